# The X-band horn of our own feed for the DSS-13 bands; it is not the one that JPL built.
# Its wave enters by port 2, the coaxial guide round the Ka-band launcher tube (rod.yaml).
name: X/Ka feed for the DSS-13 bands
units: mm
frequencies: [8.4GHz:8.5GHz:11, 33.6GHz:33.8GHz:11]
outside: flange
parameters:
  input_radius: 16
  throat_radii: [16.5, 17, 18, 19]
  throat_depths: [15, 14, 13, 12]
  flare_radii: [20, 29, 39, 49, 59, 69, 78]  # points of a spline, evenly spaced
  flare_depths: [11.1, 11, 10.8, 10.5, 10.3, 10]
sections:
  - {radius: input_radius, length: 20}
  - grooves: {count: 4, pitch: 8, slot: 6, radius: throat_radii, depth: throat_depths}
  - grooves: {count: 25, pitch: 8, slot: 6, radius: {through: flare_radii}, depth: {through: flare_depths}}
