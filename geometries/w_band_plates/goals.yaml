variables:
  step_broads: [2.3, 2.72]
  step_narrows: [1.27, 2.8]
  input_radius: [1.4, 1.56]
  throat_radii: [1.4, 2.2]
  throat_depths: [0.7, 1.7]
  flare_radii: {min: flare_radii * 0.8, max: flare_radii * 1.15}
  flare_depths: [0.7, 1.2]
bands:
  w: 75GHz:110GHz:13
goals:
  - {figure: return_loss_db, min: 20}
  - {figure: cross_pol_db, max: -30}
  - {figure: gain_dbi, min: 18}
  - {figure: gaussian_coupling, min: 0.96}
  # A margin for machining
  - {figure: return_loss_db, min: 26, optional: true}
  - {figure: cross_pol_db, max: -35, optional: true}
workshop:
  thinnest_metal: 0.2
  stock: [0.2, 0.4, 1]
