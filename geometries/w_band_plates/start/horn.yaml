# A corrugated horn for 75 to 110 GHz from WR10. It is a stack of brass plates, its transformer too.
name: W-band platelet horn from WR10
units: mm
frequencies: [75GHz:110GHz:36]
conductivity: brass
outside:
  outline: [[aperture, 12], [0, 12], [0, 0]]   # the plates are disks, with room for their bolts and dowels
parameters:
  corner: 0.15   # the radius that wire erosion leaves
  step_broads: [2.52, 2.55, 2.64]
  step_narrows: [1.5, 2.1, 2.7]
  input_radius: 1.53
  throat_radii: [1.55, 1.58, 1.62, 1.68, 1.76, 1.86]
  throat_depths: [1.45, 1.36, 1.27, 1.18, 1.1, 1.04]
  flare_radii: [1.97, 3, 4.1, 5.25]   # evenly spaced points of a spline, which ends at the aperture
  flare_depths: [1.02, 0.96, 0.92]
  aperture_radius: 6.4
transition:
  - {rectangular: WR10, length: 1}
  - {rectangular: ["step_broads[1]", "step_narrows[1]"], corner: corner, length: 1}
  - {rectangular: ["step_broads[2]", "step_narrows[2]"], corner: corner, length: 1}
  - {rectangular: ["step_broads[3]", "step_narrows[3]"], corner: corner, length: 1.4}
sections:
  - {radius: input_radius, length: 3}
  - grooves: {count: 6, pitch: 0.6, slot: 0.4, radius: throat_radii, depth: throat_depths}
  - grooves:
      count: 32
      pitch: 0.6
      slot: 0.4
      radius: {through: flare_radii, to: aperture_radius}
      depth: {through: flare_depths}
