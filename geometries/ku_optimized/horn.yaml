# A corrugated horn for 10.7 to 14.5 GHz. Its slots and its profile are parameters, which goals.yaml lets move.
name: Ku-band horn
units: mm
frequencies: [10.7GHz:14.5GHz:39]
parameters:
  input_radius: 11.53548
  pitch: 4
  throat_radii: [11.53982, 11.97964, 12.39929, 12.47773, 12.87101, 13.7483]
  throat_depths: [10.14611, 9.566575, 8.745535, 8.075517, 7.515017, 7.39923]
  throat_slots: [2.927478, 2.923984, 3.010507, 3.016468, 3.069319, 2.909279]
  flare_radii: [14.51439, 23.57835, 34.5768, 43.26255, 53.13683, 64.30982]   # points of a spline, evenly spaced
  flare_depths: [7.169964, 6.400135, 6.328665, 5.820276]
sections:
  - {radius: input_radius, length: 20}
  - grooves: {count: 6, pitch: pitch, slot: throat_slots, radius: throat_radii, depth: throat_depths}
  - grooves:
      count: 50
      pitch: pitch
      slot: 3
      radius: {through: flare_radii}
      depth: {through: flare_depths}
