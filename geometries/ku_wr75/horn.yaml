# A corrugated feed for an offset VSAT dish, 10.7 to 14.5 GHz, with a milled transformer from WR75.
name: Ku-band feed from WR75
units: mm
frequencies: [10.7GHz:14.5GHz:39]
conductivity: aluminium
outside:
  outline: [[aperture, 32], [30, 26], [0, 26], [0, 0]]   # turned from a bar, as a cone on a cylinder
parameters:
  cutter: 2   # the radius of the steps' corners
  step_broads: [19.49548, 19.60384, 20.00297]
  step_narrows: [11.28454, 15.30557, 19.37512]
  step_lengths: [6.745008, 6.718154, 8.563446]
  input_radius: 11.30349
  throat_radii: [11.42331, 11.74412, 12.09549, 12.35388, 12.78822, 13.51864]
  throat_depths: [10.50399, 9.856226, 8.95837, 8.070471, 7.598955, 7.457499]
  flare_radii: [14.04637, 17.2084, 19.97407]   # evenly spaced points of a spline, which ends at the aperture
  flare_depths: [7.039092, 7.089965, 6.875655]
  aperture_radius: 23
transition:
  - {rectangular: WR75, length: 5}   # the guide that the feed is bolted to
  - {rectangular: ["step_broads[1]", "step_narrows[1]"], corner: cutter, length: "step_lengths[1]"}
  - {rectangular: ["step_broads[2]", "step_narrows[2]"], corner: cutter, length: "step_lengths[2]"}
  - {rectangular: ["step_broads[3]", "step_narrows[3]"], corner: cutter, length: "step_lengths[3]"}
sections:
  - {radius: input_radius, length: 20}
  - grooves: {count: 6, pitch: 4, slot: 3, radius: throat_radii, depth: throat_depths}
  - grooves:
      count: 14
      pitch: 4
      slot: 3
      radius: {through: flare_radii, to: aperture_radius}
      depth: {through: flare_depths}
