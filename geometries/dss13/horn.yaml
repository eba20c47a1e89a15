# The X-band horn of our own feed for the DSS-13 bands; it is not the one that JPL built.
# Its wave enters by port 2, the coaxial guide round the Ka-band launcher tube (rod.yaml).
name: X/Ka feed for the DSS-13 bands
units: mm
frequencies: [8.4GHz:8.5GHz:11, 33.6GHz:33.8GHz:11]
outside: flange
parameters:
  input_radius: 16.78824
  throat_radii: [15.75484, 15.72809, 19.04077, 18.53597]
  throat_depths: [13.52636, 14.47443, 13.93187, 11.24889]
  flare_radii: [20.4484, 34.76067, 42.62449, 58.4527, 46.49096, 60.1558, 69.12713]  # points of a spline, evenly spaced
  flare_depths: [14.30749, 11.22162, 14.36697, 11.60017, 9.107417, 10.9184]
sections:
  - {radius: input_radius, length: 20}
  - grooves: {count: 4, pitch: 8, slot: 6, radius: throat_radii, depth: throat_depths}
  - grooves: {count: 25, pitch: 8, slot: 6, radius: {through: flare_radii}, depth: {through: flare_depths}}
