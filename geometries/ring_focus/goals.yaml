variables:
  match_radius: [10, 17]
  match_length: [3, 20]
  step_radius: [11, 20]
  step_length: [3, 25]
  mouth_radius: [18, 27]
  phasing_length: [15, 70]
  dish_f_over_d: [0.24, 0.36]
  sub_diameter: [75, 130]
  sub_angle: [32deg, 58deg]
  feed_focus: [-15, 15]
bands:
  x: 10.318GHz:10.418GHz:3
dish: {model: whole}
goals:
  - {figure: dish_efficiency, min: 0.76}
  - {figure: return_loss_db, min: 26}
