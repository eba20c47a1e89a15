# The horn, from its coaxial guide. X band hardly feels the disks, and is solved far sooner without them.
variables:
  steps_up: [tube + 0.1, collar]
  steps_down: [tube + 0.1, collar]
  neck: [coax + 0.1, 0.55 * lx]
  throat_radii: {min: throat_radii - 0.12 * lx, max: throat_radii + 0.12 * lx}
  throat_depths: [0.18 * lx, 0.46 * lx]
  flare_radii: {min: flare_radii - 0.2 * lx, max: flare_radii + 0.15 * lx}
bands:
  x: {frequencies: 8.4GHz:8.5GHz:2, port: 2}
  round_x: {frequencies: 8.232GHz:8.67GHz:2, port: 2}
goals:
  - {figure: return_loss_db, min: 23, band: x, weight: 0.3}
  - {figure: return_loss_db, min: 15, band: round_x, weight: 0.3}
  - {figure: cross_pol_db, max: -29, band: x}
  - {figure: boresight_gain_dbi, min: 20.2, band: x}
  - {mask: [[28deg, -22dB], [90deg, -22dB]], band: x}
  - {figure: beamwidth_10db_deg, min: 30.5, max: 31.9, band: x, weight: 0.5}
  - {figure: phase_centre_mm, min: -63, max: -55, band: x, weight: 0.2}
workshop: {monotonic: {flare_radii: rising}}
search: {rounds: 1}
