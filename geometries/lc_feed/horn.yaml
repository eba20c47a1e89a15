# A feed of the kind that Chen checked the method on: an L-band corrugated horn round a C-band launcher (rod.yaml).
# The paper gives the two frequencies and no dimensions, so all of these are our own.
name: L/C dual feed
units: mm
frequencies: [1.668GHz, 5.01GHz]   # by port 2, the coaxial guide, and by port 1, the launcher tube
parameters:
  input_radius: 80
  throat_radii: [83, 86, 90, 95]
  throat_depths: [76, 70, 64, 58]
  flare_radii: [101, 150, 200, 250, 300]
  flare_depths: [54, 50, 48]
sections:
  - {radius: input_radius, length: 100}
  - grooves: {count: 4, pitch: 36, slot: 30, radius: throat_radii, depth: throat_depths}
  - grooves: {count: 16, pitch: 36, slot: 30, radius: {through: flare_radii}, depth: {through: flare_depths}}
