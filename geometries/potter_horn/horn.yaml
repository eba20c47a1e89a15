# A dual-mode horn. The step makes TM11, and the straight length brings it into phase with TE11 at the aperture.
name: Potter horn, 8.45 GHz
units: mm
frequencies: [8.2GHz:8.7GHz:21]
outside: {wall: 1.5}
parameters:
  matching_radius: 18
  matching_length: 12
  phasing_radius: 23.3
  phasing_length: 20
sections:
  - {radius: 15, length: 25}
  - {radius: matching_radius, length: matching_length}
  - {radius: phasing_radius, length: phasing_length}
  - cone: {to: 45, length: 110}
