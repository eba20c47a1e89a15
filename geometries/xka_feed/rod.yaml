# Forty disks that guide the Ka-band wave. They taper at both ends; each point is [disk number, radius].
units: mm
start: 12.2
sections:
  - {radius: 0.6, length: 1.7}
  - disks:
      count: 40
      period: 1.7
      thickness: 0.5
      rod: 0.6
      radius: {profile: table, through: [[1, 1.0], [5, 1.6], [31, 1.6], [40, 1.1]]}
