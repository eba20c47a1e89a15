# A corrugated horn for 10.7 to 14.5 GHz. Its slots and its profile are parameters, which ../goals.yaml lets move.
name: Ku-band horn
units: mm
frequencies: [10.7GHz:14.5GHz:39]
parameters:
  input_radius: 11.53553
  pitch: 4
  throat_radii: [11.53983, 11.97963, 12.3993, 12.47773, 12.87103, 13.7483]
  throat_depths: [10.14611, 9.566572, 8.745534, 8.075515, 7.515051, 7.399262]
  throat_slots: [2.927479, 2.923999, 3.010508, 3.016469, 3.06934, 2.909316]
  flare_radii: [14.51441, 23.57841, 34.57693, 43.26315, 53.13957, 64.31008]   # points of a spline, evenly spaced
  flare_depths: [7.169928, 6.399961, 6.329414, 5.819777]
sections:
  - {radius: input_radius, length: 20}
  - grooves: {count: 6, pitch: pitch, slot: throat_slots, radius: throat_radii, depth: throat_depths}
  - grooves:
      count: 50
      pitch: pitch
      slot: 3
      radius: {through: flare_radii}
      depth: {through: flare_depths}
