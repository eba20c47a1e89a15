variables:
  throat_radii: [3.334, 12]
  flare_radii: {min: flare_radii * 0.6, max: 22}
bands:
  q: 33GHz:45GHz:25
goals:
  - {figure: return_loss_db, min: 30}
  - {figure: cross_pol_db, max: -30}
  - {figure: gain_dbi, min: 20}
workshop:
  greatest_length: 150
  monotonic: profile
