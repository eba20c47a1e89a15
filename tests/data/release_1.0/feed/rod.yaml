units: in
sections:
  - tube: {bore: 0.16, wall: 0.02, length: 1.0}
