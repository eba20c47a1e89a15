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
  throat_radii: [16.5, 16.5, 18, 19]
  throat_depths: [14.3, 14.2, 13, 11.5]
  flare_radii: [21, 31, 38, 45, 50, 53, 57, 63, 70]  # points of a spline, evenly spaced
  flare_depths: [12.5, 11.5, 11.5, 12, 11.5, 10.5, 10, 10]
sections:
  - {radius: input_radius, length: 4}
  - {radius: input_radius, length: 11.9, material: rexolite}  # a half-wave washer, which holds the launcher
  - {radius: input_radius, length: 4.1}
  - grooves: {count: 4, pitch: 8, slot: 6, radius: throat_radii, depth: throat_depths}
  - grooves: {count: 25, pitch: 8, slot: 6, radius: {through: flare_radii}, depth: {through: flare_depths}}
