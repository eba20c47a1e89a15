# A tapered rod that plugs an open guide. Its point, inside the guide, is the match.
name: Dielectric-rod feed
frequencies: [11.7GHz:12.7GHz:11]
conductivity: aluminium
outside: {wall: 1}
parameters:
  input_radius: 8.5
  rod_length: 90
  tip_radius: 4.5
  taper_length: 50
  point_length: 36
sections:
  - {radius: input_radius, length: 55}
parts:
  - dielectric_rod: {material: ptfe, point: point_length, plug: 10, length: rod_length, tip: tip_radius, taper: taper_length}
