variables:
  step_broads: [19.05, 20.6]
  step_narrows: [9.6, 20.6]
  step_lengths: [4, 12]
  input_radius: [10.5, 11.8]
  throat_radii: [10.5, 16]
  throat_depths: [5, 12]
  flare_radii: {min: flare_radii * 0.8, max: flare_radii * 1.15}
  flare_depths: [5, 7.5]
bands:
  ku: 10.7GHz:14.5GHz:11
reflector: {half_angle: 38deg}   # an offset dish of f/D 0.6
goals:
  - {figure: return_loss_db, min: 25}
  - {figure: cross_pol_db, max: -30}
  - {figure: edge_taper_db, min: 8.5}
  - {figure: reflector_efficiency, min: 0.7}
  # A margin for machining
  - {figure: return_loss_db, min: 30, optional: true}
  - {figure: cross_pol_db, max: -31, optional: true}
workshop:
  thinnest_metal: 1
  narrowest_slot: 3
  deepest_slot: 12
  monotonic: [step_broads, step_narrows]   # so that the transformer is milled from one side
