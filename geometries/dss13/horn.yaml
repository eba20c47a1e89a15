# The X-band horn of our own feed for the DSS-13 bands; it is not the one that JPL built.
# Its wave enters by port 2, the coaxial guide round the Ka-band launcher tube (rod.yaml).
name: X/Ka feed for the DSS-13 bands
units: mm
frequencies: [8.4GHz:8.5GHz:11, 33.6GHz:33.8GHz:11]
conductivity: aluminium
outside:
  outline: [[aperture, 94], [aperture - 70, 94], [20, 44], [-5, 44], [-5, 0]]
parameters:
  input_radius: 16.57907
  throat_radii: [16.51776, 15.29801, 20.66945, 17.77281]
  throat_depths: [15.2812, 13.69492, 15.04506, 12.35798]
  flare_radii: [22.24127, 30.31992, 44.16349, 44.9956, 53.54557, 53.77333, 61.63239, 61.66404, 70.75614]  # points of a spline, evenly spaced
  flare_depths: [12.12912, 11.81563, 5.933262, 14.74303, 15.42589, 9.310788, 5.729794, 5.767518]
sections:
  - {radius: input_radius, length: 4}
  - {radius: input_radius, length: 11.9, material: rexolite}  # a half-wave washer, which holds the launcher
  - {radius: input_radius, length: 4.1}
  - grooves: {count: 4, pitch: 8, slot: 6, radius: throat_radii, depth: throat_depths}
  - grooves: {count: 25, pitch: 8, slot: 6, radius: {through: flare_radii}, depth: {through: flare_depths}}
