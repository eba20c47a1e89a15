# The third step: everything moves, and the two bands are drawn together, since they share one reflector.
# The limits lie inside those of goals.yaml by about what machining errors take.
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
  ka: {frequencies: 33.6GHz:33.8GHz:4, port: 1}
goals:
  - {figure: return_loss_db, min: 22, band: x}
  - {figure: return_loss_db, min: 31, band: ka}
  - {figure: cross_pol_db, max: -25.5, band: x}
  - {figure: cross_pol_db, max: -30.5, band: ka}
  - {figure: boresight_gain_dbi, min: 20.03, band: x}
  - {figure: boresight_gain_dbi, min: 20.7, band: ka}
  - {mask: [[27deg, -20.5dB], [180deg, -20.5dB]], band: x}
  - {mask: [[24deg, -22.5dB], [180deg, -22.5dB]], band: ka}
  - {figure: gaussian_coupling, min: 0.94, band: ka, optional: true}
  - {figure: beamwidth_10db_deg, spread: 1.5, optional: true}
  - {figure: beamwidth_3db_deg, spread: 0.9, optional: true}
  - {figure: phase_centre_mm, spread: 8, optional: true}
workshop:
  monotonic: {flare_radii: rising, bores: rising}
search: {rounds: 1}
