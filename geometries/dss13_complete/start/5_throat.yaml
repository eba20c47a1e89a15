# The throat again, with the disks in place. Ka band does not feel it.
variables:
  throat_radii: {min: throat_radii - 0.03 * lx, max: throat_radii + 0.03 * lx}
  throat_depths: {min: throat_depths - 0.03 * lx, max: throat_depths + 0.03 * lx}
bands:
  x: {frequencies: 8.4GHz:8.5GHz:2, port: 2}
goals:
  - {figure: return_loss_db, min: 20, weight: 0.3}
  - {figure: cross_pol_db, max: -28}
  - {figure: boresight_gain_dbi, min: 20.15}
  - {mask: [[28deg, -21.5dB], [90deg, -21.5dB]]}
  - {figure: beamwidth_10db_deg, min: 30.5, max: 31.9, weight: 0.5}
  - {figure: phase_centre_mm, min: -63, max: -55, weight: 0.2}
search: {rounds: 1}
