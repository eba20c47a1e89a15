# The Ka-band launcher, fed by port 1, and the disk-on-rod that it launches a surface wave onto.
units: mm
parameters:
  launcher_radius: 7.5
  bores: [3.644439, 4.789173, 5.553039, 6.138816, 6.717409]
  bore_length: 4.130806
  rod_start: 78.98595
  period: 2.69861
  disk_radii: [0.7098602, 1.721817, 1.686824, 1.58735, 1.48518, 1.445349, 1.395558, 1.403446, 1.104441]   # points of a spline, evenly spaced
bodies:
  - name: launcher
    start: 0
    sections:
      - tube: {bore: 3.6, wall: 0.6, length: 64.5}
      - cone: {to: launcher_radius, bore: 3.6, length: 16, steps: 2}
      - {radius: launcher_radius, bore: "bores[1]", length: bore_length}
      - {radius: launcher_radius, bore: "bores[2]", length: bore_length}
      - {radius: launcher_radius, bore: "bores[3]", length: bore_length}
      - {radius: launcher_radius, bore: "bores[4]", length: bore_length}
      - {radius: launcher_radius, bore: "bores[5]", length: bore_length}
  - name: disk-on-rod
    start: rod_start
    sections:
      - disks: {count: 56, period: period, thickness: 0.5, rod: 0.5, radius: {through: disk_radii}}
