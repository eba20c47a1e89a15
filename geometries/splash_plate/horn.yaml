# A guide comes through the middle of a small dish, and a plate on a plastic support turns the wave back.
# The dish is a part, so the pattern is that of the whole antenna.
name: Splash-plate feed in its dish
frequencies: [12.1GHz:12.3GHz:3]
conductivity: aluminium
outside: {wall: 1}
parameters:
  input_radius: 8.5
  distance: 16.0
  plate_radius: 23.5
  cone_height: 9.4
  cone_radius: 16.1
  plug_length: 6.3
  point_length: 20.4
  focus_offset: 10.6   # of the dish's focus, beyond the mouth
  dish_diameter: 200
sections:
  - {radius: input_radius, length: 0.3 * dish_diameter + 6}
parts:
  - splash_plate:
      material: ptfe
      distance: distance
      radius: plate_radius
      thickness: 2
      cone: cone_height
      cone_radius: cone_radius
      plug: plug_length
      point: point_length
  - paraboloid: {diameter: dish_diameter, f_over_d: 0.3, facing: forward, focus: aperture + focus_offset, thickness: 2}
