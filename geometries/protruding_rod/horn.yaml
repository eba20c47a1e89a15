# A launcher for the disk-on-rod that stands out of it (rod.yaml). A rod can pass the aperture only with an outside wall.
name: Disk-on-rod antenna, 8.45 GHz
units: mm
frequencies: [8.2GHz:8.7GHz:6]
outside: {wall: 1.5}
sections:
  - {radius: 14, length: 40}
  - cone: {to: 24, length: 36, steps: 12}
