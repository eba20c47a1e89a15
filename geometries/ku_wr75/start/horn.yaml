# A corrugated feed for an offset VSAT dish, 10.7 to 14.5 GHz, with a milled transformer from WR75.
name: Ku-band feed from WR75
units: mm
frequencies: [10.7GHz:14.5GHz:39]
conductivity: aluminium
outside:
  outline: [[aperture, 32], [30, 26], [0, 26], [0, 0]]   # turned from a bar, as a cone on a cylinder
parameters:
  cutter: 2   # the radius of the steps' corners
  step_broads: [19.5, 19.6, 20]
  step_narrows: [11.1, 15.4, 19.5]
  step_lengths: [6.6, 6.7, 8.5]
  input_radius: 11.3
  throat_radii: [11.5, 11.7, 12, 12.4, 12.9, 13.5]
  throat_depths: [10.4, 9.7, 9, 8.3, 7.7, 7.3]
  flare_radii: [14.1, 16.8, 19.8]   # evenly spaced points of a spline, which ends at the aperture
  flare_depths: [7.1, 6.8, 6.6]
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
