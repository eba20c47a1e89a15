variables:
  mouth: {min: mouth * 0.8, max: mouth * 1.2}
  depth: [5, 9]
bands:
  low: 11GHz
  high: {frequencies: 11.9GHz:12GHz:2, port: 1}
goals:
  - {figure: return_loss_db, min: 10}
  - {figure: gain_dbi, min: 8, max: 16, band: high, weight: 2}
  - {figure: phase_centre_mm, spread: 8, band: [low, high], optional: true}
  - {figure: edge_taper_db, max: -3}
  - {mask: [[60deg, -6dB], [90deg, -10dB]], band: low}
  - {figure: dish_gain_dbi, min: 30, band: low}
  - {figure: cross_pol_db, minimize: worst}
workshop: {thinnest_metal: 0.3, narrowest_slot: 1, deepest_slot: 10, greatest_length: 50}
machining: {radius: 0.02, length: 0.02, yield: 90%}
reflector: {half_angle: 50deg}
dish: {diameter: 1m, f_over_d: 0.5}
search: {rounds: 1}
