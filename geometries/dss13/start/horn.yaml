# The X-band horn of our own feed for the DSS-13 bands; it is not the one that JPL built.
# Its wave enters by port 2, the coaxial guide round the Ka-band launcher tube (rod.yaml).
name: X/Ka feed for the DSS-13 bands
units: mm
frequencies: [8.4GHz:8.5GHz:11, 33.6GHz:33.8GHz:11]
conductivity: aluminium
outside:
  outline: [[aperture, 94], [aperture - 70, 94], [20, 44], [-5, 44], [-5, 0]]
parameters:
  input_radius: 16.5
  throat_radii: [16, 15, 21, 18]
  throat_depths: [15, 13.5, 15, 11.5]
  flare_radii: [21.5, 31, 44.5, 44.5, 54, 54, 61.5, 61.5, 71]  # points of a spline, evenly spaced
  flare_depths: [12.5, 11.5, 6.5, 14.5, 15, 9, 6, 6]
sections:
  - {radius: input_radius, length: 4}
  - {radius: input_radius, length: 11.9, material: rexolite}  # a half-wave washer, which holds the launcher
  - {radius: input_radius, length: 4.1}
  - grooves: {count: 4, pitch: 8, slot: 6, radius: throat_radii, depth: throat_depths}
  - grooves: {count: 25, pitch: 8, slot: 6, radius: {through: flare_radii}, depth: {through: flare_depths}}
