# What the feed must do, at its flanges. Each band enters by its own.
bands:
  x: 8.4GHz:8.5GHz:2
  ka: 33.6GHz:33.8GHz:2
  round_x: 8.232GHz:8.67GHz:3
  round_ka: 32.928GHz:34.476GHz:3
goals:
  - {figure: return_loss_db, min: 20, band: [x, ka]}
  - {figure: return_loss_db, min: 10, band: [round_x, round_ka]}
  - {figure: isolation_db, min: 30, band: ka}
  - {figure: boresight_gain_dbi, min: 20, band: [x, ka]}  # gain_dbi would accept a beam with a dip on the axis
  - {figure: cross_pol_db, max: -25, band: [x, ka]}
  - {figure: sidelobe_db, max: -20, band: [x, ka]}
  - {figure: beamwidth_10db_deg, spread: 2, band: [x, ka]}
  - {figure: phase_centre_mm, spread: 10, band: [x, ka]}
workshop: {thinnest_metal: 0.3}
machining: {radius: 0.02, length: 0.02, concentricity: 0.05, yield: 90%}
