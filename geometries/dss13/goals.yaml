# What the feed must do. hornsim tolerance reads this file, and a search with it holds the yield.
variables:
  input_radius: [14, 18]
  throat_radii: [13, 28]
  throat_depths: [6, 18]
  flare_radii: {min: flare_radii * 0.8, max: [27, 39, 50, 56, 63, 68, 73, 76, 77]}
  flare_depths: [5, 16]
  bores: [3.6, 7.3]
  bore_length: [4, 9]
  disk_radii: [0.55, 1.7]
bands:
  x: {frequencies: 8.4GHz:8.5GHz:2, port: 2}
  ka: {frequencies: 33.6GHz:33.8GHz:3, port: 1}
goals:
  - {figure: return_loss_db, min: 20}
  - {figure: cross_pol_db, max: -25}
  - {figure: boresight_gain_dbi, min: 20}  # gain_dbi alone would accept a beam with a dip on the axis
  - {figure: sidelobe_db, max: -20}
  - {figure: beamwidth_10db_deg, spread: 1.7, optional: true}
  - {figure: beamwidth_3db_deg, spread: 1, optional: true}
  - {figure: phase_centre_mm, spread: 8.4, optional: true}
workshop:
  thinnest_metal: 0.3
  monotonic: {flare_radii: rising, bores: rising}
machining: {radius: 0.02, length: 0.02, yield: 90%}
search: {rounds: 2}
