# A corrugated horn for 75 to 110 GHz from WR10. It is a stack of brass plates, its transformer too.
name: W-band platelet horn from WR10
units: mm
frequencies: [75GHz:110GHz:36]
conductivity: brass
outside:
  outline: [[aperture, 12], [0, 12], [0, 0]]   # the plates are disks, with room for their bolts and dowels
parameters:
  corner: 0.15   # the radius that wire erosion leaves
  step_broads: [2.518814, 2.551503, 2.640656]
  step_narrows: [1.497947, 2.096509, 2.691931]
  input_radius: 1.530237
  throat_radii: [1.542533, 1.581731, 1.627467, 1.677427, 1.750729, 1.862728]
  throat_depths: [1.456994, 1.370293, 1.266591, 1.161811, 1.091411, 1.055396]
  flare_radii: [1.972924, 2.999085, 4.100449, 5.249813]   # evenly spaced points of a spline, which ends at the aperture
  flare_depths: [1.020527, 0.9598653, 0.9200284]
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
