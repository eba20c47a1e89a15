# A prime-focus feed for 23 cm: a can with one choke ring, driven by a probe on a 50-ohm connector.
name: Probe-fed can, 1296 MHz
units: mm
frequencies: [1286MHz:1306MHz:5]
conductivity: aluminium
outside: {wall: 2}
parameters:
  probe_length: 52   # from the can's wall to its tip
  back: 81           # from its centre line to the bottom of the can
transition:
  - probe: {diameter: 4, hole_diameter: 9.2, length: probe_length, back: back, front: 82}
sections:
  - {radius: 82, length: 190}
  - chokes: {count: 1, wall: 2, width: 80, depth: 75}
