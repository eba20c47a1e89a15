# The second step: the horn, for X band, with its beam drawn towards that of the rod.
variables:
  input_radius: [14, 18]
  throat_radii: [13, 28]
  throat_depths: [6, 18]
  flare_radii: {min: flare_radii * 0.8, max: [27, 39, 48, 56, 63, 68, 73, 76, 77]}
  flare_depths: [6, 16]
bands:
  x: {frequencies: 8.4GHz:8.5GHz:2, port: 2}
goals:
  - {figure: return_loss_db, min: 22}
  - {figure: cross_pol_db, max: -26}
  - {figure: boresight_gain_dbi, min: 20.1}
  - {mask: [[27deg, -21dB], [180deg, -21dB]]}
  - {figure: phase_centre_mm, min: -51, weight: 0.3}
  - {figure: phase_centre_mm, max: -44, weight: 0.3}
workshop:
  monotonic: {flare_radii: rising}
search: {rounds: 1}
