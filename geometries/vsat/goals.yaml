variables:
  flare_radii: {min: flare_radii * 0.9, max: flare_radii * 1.25}
  flare_depths: [5.5, 7.5]
  aperture_radius: [24, 36]
  place: [-40, 0]
  aim: [-4deg, 6deg]
bands:
  receive: 10.7GHz:12.75GHz:3
  transmit: 14GHz:14.5GHz:2
dish: {elevation: 30deg, receiver_temperature: 50K}   # the antenna is that of dish.yaml
goals:
  - {figure: return_loss_db, min: 27}
  - {figure: xpd_db, min: 27.5}
  - {figure: dish_gain_dbi, min: 42.8, band: transmit}
  - {mask: fcc, band: transmit}
  - {mask: fcc_cross, band: transmit}
  - {mask: itu_580, band: transmit}
  - {figure: g_over_t_db, maximize: worst, band: receive}
