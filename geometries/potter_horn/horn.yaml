# A dual-mode horn. The step makes TM11, and the straight length brings it into phase with TE11 at the aperture.
name: Potter horn, 8.45 GHz
units: mm
frequencies: [8.2GHz:8.7GHz:21]
outside: {wall: 1.5}
parameters:
  matching_radius: 20.6
  matching_length: 9.2
  phasing_radius: 26.4
  phasing_length: 28.1
sections:
  - {radius: 15, length: 25}
  - {radius: matching_radius, length: matching_length}
  - {radius: phasing_radius, length: phasing_length}
  - cone: {to: 45, length: 110}
