# A corrugated horn for 10.7 to 14.5 GHz. Its slots and its profile are parameters, which goals.yaml lets move.
name: Ku-band horn
units: mm
frequencies: [10.7GHz:14.5GHz:39]
conductivity: aluminium
outside:
  outline: [[aperture, 76], [44, 28], [0, 28], [0, 0]]   # turned from a bar, as a cone on a cylinder
parameters:
  input_radius: 11.50583
  pitch: 4
  throat_radii: [11.3898, 12.03664, 12.31085, 12.3133, 12.75188, 13.62814]
  throat_depths: [10.33059, 9.65606, 8.674833, 7.906744, 7.396776, 7.224114]
  throat_slots: [2.973368, 2.992508, 3.013192, 3.004027, 2.997505, 3.001112]
  flare_radii: [14.45124, 24.15523, 33.64349, 43.95685, 54.05295, 64.26423]   # points of a spline, evenly spaced
  flare_depths: [7.047326, 6.450773, 6.257036, 6.018467]
sections:
  - {radius: input_radius, length: 20}
  - grooves: {count: 6, pitch: pitch, slot: throat_slots, radius: throat_radii, depth: throat_depths}
  - grooves:
      count: 50
      pitch: pitch
      slot: 3
      radius: {through: flare_radii}
      depth: {through: flare_depths}
