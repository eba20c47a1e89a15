# A ring focus (an axially displaced ellipse), which sends no ray back into its horn.
units: mm
parameters:
  dish_f_over_d: 0.3
  sub_diameter: 100
  sub_angle: 45deg      # of its rim, at the focus
  feed_focus: 0         # the point of the horn's axis that lies at the focus, from its mouth
main: {diameter: 600, f_over_d: dish_f_over_d, thickness: 2}
sub: {kind: ring_focus, diameter: sub_diameter, half_angle: sub_angle}
feed: {focus: feed_focus}
