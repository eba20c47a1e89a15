# The X-band horn of our own feed for the DSS-13 bands; it is not the one that JPL built.
# Its wave enters by port 2, the coaxial guide round the Ka-band launcher tube (rod.yaml).
name: X/Ka feed for the DSS-13 bands
units: mm
frequencies: [8.4GHz:8.5GHz:11, 33.6GHz:33.8GHz:11]
conductivity: aluminium
outside:
  outline: [[aperture, 94], [aperture - 70, 94], [20, 44], [-5, 44], [-5, 0]]
parameters:
  input_radius: 16.65345
  throat_radii: [16.15406, 15.219, 21.17316, 18.14502]
  throat_depths: [15.00765, 13.49282, 14.76667, 11.25657]
  flare_radii: [21.30547, 30.93596, 44.59418, 44.7027, 53.79219, 53.88822, 61.50728, 61.50828, 71.00082]  # points of a spline, evenly spaced
  flare_depths: [12.56076, 11.6386, 6.397362, 14.474, 15.16543, 9.212119, 5.750974, 5.79523]
sections:
  - {radius: input_radius, length: 4}
  - {radius: input_radius, length: 11.9, material: rexolite}  # a half-wave washer, which holds the launcher
  - {radius: input_radius, length: 4.1}
  - grooves: {count: 4, pitch: 8, slot: 6, radius: throat_radii, depth: throat_depths}
  - grooves: {count: 25, pitch: 8, slot: 6, radius: {through: flare_radii}, depth: {through: flare_depths}}
