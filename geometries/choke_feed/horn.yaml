# A prime-focus feed for the hydrogen line. Its pattern comes from currents on the outside, so it needs the wall.
name: Choke feed, 1.42 GHz
units: mm
frequencies: [1.35GHz:1.5GHz:16]
conductivity: aluminium
outside: {wall: 2}
sections:
  - {radius: 80, length: 260}
  - chokes: {count: 3, wall: 2, width: 30, depth: 56}
