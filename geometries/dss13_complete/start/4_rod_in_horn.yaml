# The launcher and the disks again, in the horn, for the beam that X band has.
# The chokes hide the side arm from Ka band, so it is left out.
variables:
  bores: [bore, launcher]
  disk_radii: [0.55, 0.2 * lk]  # larger ones reflect too much when they are off size
bands:
  ka: {frequencies: 33.6GHz:33.8GHz:2, port: 1}
goals:
  - {figure: return_loss_db, min: 30, weight: 0.3}
  - {figure: cross_pol_db, max: -31}
  - {figure: boresight_gain_dbi, min: 20.6}
  - {figure: gaussian_coupling, min: 0.95}
  - {figure: sidelobe_or_shoulder_db, max: -22}
  - {figure: beamwidth_10db_deg, min: 30.8, max: 31.6}
  - {figure: phase_centre_mm, min: -61, max: -57, weight: 0.3}
workshop: {thinnest_metal: 0.31}
search: {rounds: 1}
