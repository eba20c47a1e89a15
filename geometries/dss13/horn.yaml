# The X-band horn. Its wave enters by port 2, the coaxial guide round the Ka-band launcher tube.
name: X/Ka feed for the DSS-13 bands
units: mm
frequencies: [8.4GHz:8.5GHz:11, 33.6GHz:33.8GHz:11]
outside: flange
parameters:
  input_radius: 15.95286
  throat_radii: [16.20458, 19.0792, 20.61337, 17.72033]
  throat_depths: [13.78883, 14.72233, 11.83746, 11.90715]
  flare_radii: [17.35108, 35.77896, 41.10986, 58.4817, 46.8818, 61.48612, 67.9623]  # points of a spline, evenly spaced
  flare_depths: [12.81202, 11.14767, 15.04276, 11.39856, 8.359055, 11.11869]
sections:
  - {radius: input_radius, length: 20}
  - grooves: {count: 4, pitch: 8, slot: 6, radius: throat_radii, depth: throat_depths}
  - grooves: {count: 25, pitch: 8, slot: 6, radius: {through: flare_radii}, depth: {through: flare_depths}}
