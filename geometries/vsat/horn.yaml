# The feed of a 1.2 m offset VSAT, from its WR75 flange. Its transformer and its throat are those of ku_wr75.
name: 1.2 m offset VSAT
units: mm
frequencies: [10.7GHz:12.75GHz:5, 14GHz:14.5GHz:3]
conductivity: aluminium
outside:
  outline: [[aperture, aperture_radius + 9], [30, 26], [0, 26], [0, 0]]   # turned from a bar, as a cone on a cylinder
parameters:
  flare_radii: [15.99, 21.07, 25.3]   # evenly spaced points of a spline, which ends at the aperture
  flare_depths: [7.46, 6.81, 6.5]
  aperture_radius: 29.74
transition:
  - {rectangular: WR75, length: 5}   # the guide that the feed is bolted to; its field is upright
  - {rectangular: [19.5, 11.28], corner: 2, length: 6.75}
  - {rectangular: [19.6, 15.31], corner: 2, length: 6.72}
  - {rectangular: [20, 19.38], corner: 2, length: 8.56}
sections:
  - {radius: 11.3, length: 20}
  - grooves:
      count: 6
      pitch: 4
      slot: 3
      radius: [11.42, 11.74, 12.1, 12.35, 12.79, 13.52]
      depth: [10.5, 9.86, 8.96, 8.07, 7.6, 7.46]
  - grooves:
      count: 14
      pitch: 4
      slot: 3
      radius: {through: flare_radii, to: aperture_radius}
      depth: {through: flare_depths}
