# A corrugated horn for 10.7 to 14.5 GHz. Its slots and its profile are parameters, which goals.yaml lets move.
name: Ku-band horn
units: mm
frequencies: [10.7GHz:14.5GHz:39]
conductivity: aluminium
outside:
  outline: [[aperture, 76], [44, 28], [0, 28], [0, 0]]   # turned from a bar, as a cone on a cylinder
parameters:
  input_radius: 11.50582
  pitch: 4
  throat_radii: [11.39005, 12.0364, 12.31124, 12.31321, 12.75192, 13.62808]
  throat_depths: [10.33067, 9.656072, 8.674783, 7.906745, 7.396731, 7.224079]
  throat_slots: [2.973364, 2.992511, 3.013193, 3.004024, 2.997506, 3.001116]
  flare_radii: [14.45124, 24.15519, 33.64353, 43.95679, 54.05292, 64.26419]   # points of a spline, evenly spaced
  flare_depths: [7.04734, 6.450766, 6.257048, 6.018469]
sections:
  - {radius: input_radius, length: 20}
  - grooves: {count: 6, pitch: pitch, slot: throat_slots, radius: throat_radii, depth: throat_depths}
  - grooves:
      count: 50
      pitch: pitch
      slot: 3
      radius: {through: flare_radii}
      depth: {through: flare_depths}
