# The paper's rods are 7.62 or 10.16 mm in radius, and 63.5 or 76.2 mm long. That they are centred is assumed.
units: mm
parameters:
  rod_radius: 7.62
  rod_length: 63.5
start: (guide_length - rod_length) / 2
sections:
  - {radius: rod_radius, length: rod_length}
