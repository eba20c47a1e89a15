# A ground station's horn. Its input is wide enough for TE21, whose null on the axis steers the antenna; TE11 carries the signal.
# The coupler that takes TE21 out of the guide is not part of it. dish.sh puts both beams on a 5.4 m Cassegrain antenna.
name: TE21 tracking horn
frequencies: [8.025GHz:8.4GHz:6]
conductivity: aluminium
outside: {wall: 3}
parameters:
  input_radius: 21.5   # TE21 passes from 6.78 GHz, and TM11 not until 8.50 GHz
  mouth: 70
  first_depth: 0.42
sections:
  - {radius: input_radius, length: 40}
  - grooves:
      count: 30
      pitch: 8
      slot: 6
      radius: {to: mouth}
      centre: 8.2GHz
      converter: {kind: variable_depth, count: 8, first_depth: first_depth}
