# The last step: everything moves, and the two bands are drawn together, since they share one reflector.
variables:
  input_radius: [12, 20]
  throat_radii: [13, 28]
  throat_depths: [6, 20]
  flare_radii: {min: flare_radii * 0.75, max: flare_radii * 1.25}
  flare_depths: [7, 16]
  bores: [3.6, 7.2]
  bore_length: [2, 7]
  period: [2.3, 2.95]
  disk_radii: [0.55, 2.2]
bands:
  x: {frequencies: 8.4GHz:8.5GHz:3, port: 2}
  ka: {frequencies: 33.6GHz:33.8GHz:3, port: 1}
goals:
  - {figure: return_loss_db, min: 20}
  - {figure: cross_pol_db, max: -25}
  - {figure: boresight_gain_dbi, min: 20}  # gain_dbi alone would accept a beam with a dip on the axis
  - {figure: beamwidth_10db_deg, spread: 1.5, optional: true}
  - {figure: beamwidth_3db_deg, spread: 1, optional: true}
  - {figure: phase_centre_mm, spread: 8, optional: true}
workshop:
  thinnest_metal: 0.2
search: {rounds: 3, tol: 1e-2}  # the later rounds mend what the first misses between its frequencies
