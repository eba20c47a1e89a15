# A corrugated horn for 10.7 to 14.5 GHz. Its slots and its profile are parameters, which goals.yaml lets move.
name: Ku-band horn
units: mm
frequencies: [10.7GHz:14.5GHz:39]
conductivity: aluminium
outside:
  outline: [[aperture, 76], [44, 28], [0, 28], [0, 0]]   # turned from a bar, as a cone on a cylinder
parameters:
  input_radius: 11.5
  pitch: 4
  throat_radii: [11.6, 11.8, 12.1, 12.5, 13, 13.6]
  throat_depths: [10, 9.4, 8.8, 8.2, 7.6, 7.1]
  throat_slots: [3, 3, 3, 3, 3, 3]
  flare_radii: [14.3, 24, 34, 44, 54, 64]   # points of a spline, evenly spaced
  flare_depths: [7, 6.5, 6.2, 6]
sections:
  - {radius: input_radius, length: 20}
  - grooves: {count: 6, pitch: pitch, slot: throat_slots, radius: throat_radii, depth: throat_depths}
  - grooves:
      count: 50
      pitch: pitch
      slot: 3
      radius: {through: flare_radii}
      depth: {through: flare_depths}
