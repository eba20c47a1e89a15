# A guide comes through the middle of a small dish, and a plate on a plastic support turns the wave back.
# The dish is a part, so the pattern is that of the whole antenna.
name: Splash-plate feed in its dish
frequencies: [12.2GHz]
conductivity: aluminium
outside: {wall: 1}
parameters:
  input_radius: 8.5
  distance: 12
  plate_radius: 24
  cone_height: 8
  cone_radius: 14
  plug_length: 8
  focus_offset: 4   # of the dish's focus, beyond the mouth
sections:
  - {radius: input_radius, length: 66}
parts:
  - splash_plate: {material: ptfe, distance: distance, radius: plate_radius, thickness: 2, cone: cone_height, cone_radius: cone_radius, plug: plug_length, point: 20}
  - paraboloid: {diameter: 200, f_over_d: 0.3, facing: forward, focus: aperture + focus_offset, thickness: 2}
