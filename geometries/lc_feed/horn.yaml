# A feed of the kind that Chen checked the method on: an L-band corrugated horn round a C-band launcher (rod.yaml).
# The paper gives the two frequencies and no dimensions, so all of these are our own.
name: L/C dual feed
units: mm
frequencies: [1.668GHz, 5.01GHz]   # by port 2, the coaxial guide, and by port 1, the launcher tube
parameters:
  input_radius: 63.1
  throat_radii: [91.1, 95.8, 77.6, 98.4]
  throat_depths: [83.5, 75.3, 56.2, 68.6]
  flare_radii: [101.4, 147, 199.4, 239.5, 273.5]
  flare_depths: [53.2, 45.6, 48.4]
  support_thickness: 29   # half a wavelength at 5.01 GHz
sections:
  - {radius: input_radius, length: 100}
  - grooves: {count: 4, pitch: 36, slot: 30, radius: throat_radii, depth: throat_depths}
  - grooves: {count: 16, pitch: 36, slot: 30, radius: {through: flare_radii}, depth: {through: flare_depths}}
parts:   # a foam disc on the last tooth but two holds the rod's far end; rod.yaml has the foam that holds its near end
  - washer: {material: foam, start: 748 - support_thickness, thickness: support_thickness}
