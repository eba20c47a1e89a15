# The first step: the launcher and the disks, for Ka band, in a plain pipe.
# A beam that is nearly Gaussian leaves little to light the horn's wall, which would put ripples on it.
variables:
  bores: [3.6, 7.3]
  bore_length: [4, 9]
  disk_radii: [0.55, 1.7]
bands:
  ka: {frequencies: 33.7GHz, port: 1}
goals:
  - {figure: return_loss_db, min: 34}
  - {figure: cross_pol_db, max: -32}
  - {figure: gain_dbi, min: 20.8}
  - {figure: gaussian_coupling, min: 0.965}
workshop:
  monotonic: {bores: rising}
search: {rounds: 1}
