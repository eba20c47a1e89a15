# The second step: the launcher's bore and the disks, for Ka band. They hardly touch X band.
variables:
  bores: [3.6, 7.2]
  bore_length: [2, 7]
  rod_start: [72, 84]
  period: [2.3, 2.95]
  disk_radii: [0.55, 2.2]
bands:
  ka: {frequencies: 33.6GHz:33.8GHz:3, port: 1}
goals:
  - {figure: return_loss_db, min: 21}
  - {figure: cross_pol_db, max: -26}
  - {figure: boresight_gain_dbi, min: 20.1}
search: {rounds: 2, tol: 1e-2}
