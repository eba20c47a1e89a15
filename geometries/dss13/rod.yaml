# The Ka-band launcher, fed by port 1, and the disk-on-rod that it launches a surface wave onto.
units: mm
parameters:
  launcher_radius: 7.5
  bores: [4.008896, 4.874435, 5.610103, 6.003483, 6.523321]
  bore_length: 4.280754
  rod_start: 79.36328
  period: 2.702824
  disk_radii: [0.7199002, 1.676764, 1.642955, 1.595704, 1.529787, 1.390739, 1.354207, 1.347916, 1.28472]   # points of a spline, evenly spaced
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
