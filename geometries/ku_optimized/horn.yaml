# A corrugated horn for 10.7 to 14.5 GHz. Its slots and its profile are parameters, which goals.yaml lets move.
name: Ku-band horn
units: mm
frequencies: [10.7GHz:14.5GHz:39]
parameters:
  input_radius: 11.53548
  pitch: 4
  throat_radii: [11.53982, 11.97964, 12.39929, 12.47773, 12.87102, 13.7483]
  throat_depths: [10.14611, 9.566574, 8.745535, 8.075517, 7.515018, 7.399231]
  throat_slots: [2.927478, 2.923983, 3.010507, 3.016468, 3.06932, 2.909278]
  flare_radii: [14.5144, 23.57835, 34.57667, 43.26249, 53.13642, 64.30997]   # points of a spline, evenly spaced
  flare_depths: [7.169965, 6.400176, 6.328801, 5.82074]
sections:
  - {radius: input_radius, length: 20}
  - grooves: {count: 6, pitch: pitch, slot: throat_slots, radius: throat_radii, depth: throat_depths}
  - grooves:
      count: 50
      pitch: pitch
      slot: 3
      radius: {through: flare_radii}
      depth: {through: flare_depths}
