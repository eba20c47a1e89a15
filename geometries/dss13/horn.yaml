# The X-band horn of our own feed for the DSS-13 bands; it is not the one that JPL built.
# Its wave enters by port 2, the coaxial guide round the Ka-band launcher tube (rod.yaml).
name: X/Ka feed for the DSS-13 bands
units: mm
frequencies: [8.4GHz:8.5GHz:11, 33.6GHz:33.8GHz:11]
outside: flange
parameters:
  input_radius: 16.58833
  throat_radii: [16.47199, 15.67754, 19.53177, 18.56583]
  throat_depths: [14.29852, 14.22024, 13.07674, 11.1878]
  flare_radii: [20.66598, 34.64397, 42.10463, 56.92857, 46.61822, 61.321, 69.63599]  # points of a spline, evenly spaced
  flare_depths: [13.87125, 11.17678, 14.58689, 11.95384, 8.34006, 10.61136]
sections:
  - {radius: input_radius, length: 20}
  - grooves: {count: 4, pitch: 8, slot: 6, radius: throat_radii, depth: throat_depths}
  - grooves: {count: 25, pitch: 8, slot: 6, radius: {through: flare_radii}, depth: {through: flare_depths}}
