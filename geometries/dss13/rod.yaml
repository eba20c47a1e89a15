# The Ka-band launcher, fed by port 1, and the disk-on-rod that it launches a surface wave onto.
units: mm
parameters:
  launcher_radius: 7.5
  bores: [4.178128, 4.954021, 5.616813, 6.185609, 6.504533]
  bore_length: 4.089796
  rod_start: 78.93963
  period: 2.726349
  disk_radii: [0.598157, 1.682392, 1.720169, 1.630162, 1.528135, 1.456234, 1.411815, 1.379518, 1.308501]   # points of a spline, evenly spaced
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
