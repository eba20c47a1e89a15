# The launcher and the disks, in a plain pipe, which is quick and sends none of their wave back.
# A beam that is nearly Gaussian leaves little to light the horn's wall, which would put ripples on it.
variables:
  bores: [bore, launcher]
  disk_radii: [0.55, 0.2 * lk]  # larger ones reflect too much when they are off size
bands:
  ka: {frequencies: 33.7GHz, port: 1}
goals:
  - {figure: return_loss_db, min: 30, weight: 0.3}
  - {figure: cross_pol_db, max: -32}
  - {figure: boresight_gain_dbi, min: 20.4}
  - {figure: gaussian_coupling, min: 0.97}
  - {figure: phase_centre_mm, min: -60, max: -50, weight: 0.2}
workshop: {thinnest_metal: 0.31}
search: {rounds: 1}
