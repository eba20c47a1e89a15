variables:
  input_radius: [10.5, 13]
  throat_radii: [10, 20]
  throat_depths: [5, 14]
  throat_slots: [1, 3.4]
  flare_radii: {min: flare_radii * 0.6, max: flare_radii * 1.4}
  flare_depths: [4.5, 9]
bands:
  ku: 10.7GHz:14.5GHz:8
goals:
  - {figure: return_loss_db, min: 35}
  - {figure: cross_pol_db, max: -42}
  - {figure: gain_dbi, min: 20}
workshop:
  greatest_length: 250
  thinnest_metal: 0.5
  narrowest_slot: 1
  deepest_slot: 14
