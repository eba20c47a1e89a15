# The first step: the horn alone, for X band. It is quick, and brings the second step's start close.
variables:
  input_radius: [12, 20]
  throat_radii: [13, 28]
  throat_depths: [6, 20]
  flare_radii: {min: flare_radii * 0.7, max: flare_radii * 1.3}
  flare_depths: [7, 16]
bands:
  x: {frequencies: 8.4GHz:8.5GHz:3, port: 2}
goals:
  - {figure: return_loss_db, min: 22}
  - {figure: cross_pol_db, max: -27}
  - {figure: gain_dbi, min: 20.2}
