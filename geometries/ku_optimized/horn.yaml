# A corrugated horn for 10.7 to 14.5 GHz. Its slots and its profile are parameters, which goals.yaml lets move.
name: Ku-band horn
units: mm
frequencies: [10.7GHz:14.5GHz:39]
conductivity: aluminium
outside:
  outline: [[aperture, 76], [44, 28], [0, 28], [0, 0]]   # turned from a bar, as a cone on a cylinder
parameters:
  input_radius: 11.50735
  pitch: 4
  throat_radii: [11.39491, 12.05662, 12.30074, 12.34411, 12.75301, 13.62985]
  throat_depths: [10.33999, 9.674678, 8.669074, 7.919184, 7.403332, 7.240928]
  throat_slots: [2.973332, 2.992333, 3.013574, 3.004513, 2.998214, 3.000857]
  flare_radii: [14.46262, 24.15244, 33.63996, 43.95631, 54.05184, 64.26975]   # points of a spline, evenly spaced
  flare_depths: [7.047841, 6.4499, 6.257891, 6.018743]
sections:
  - {radius: input_radius, length: 20}
  - grooves: {count: 6, pitch: pitch, slot: throat_slots, radius: throat_radii, depth: throat_depths}
  - grooves:
      count: 50
      pitch: pitch
      slot: 3
      radius: {through: flare_radii}
      depth: {through: flare_depths}
