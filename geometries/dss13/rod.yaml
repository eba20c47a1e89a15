# The Ka-band launcher, fed by port 1, and the disk-on-rod that it launches a surface wave onto.
units: mm
parameters:
  launcher_radius: 8.3
  bores: [3.600001, 5.238036, 6.775727, 7.200858, 7.257479]  # points of a spline, bore_length apart
  bore_length: 6.670349
  rod_start: 88.75
  period: 2  # many small disks scatter less, when they are off size, than a few large ones
  disk_count: 81
  disk_radii: [0.55, 1.527366, 1.504499, 1.541217, 1.366229, 1.302613, 1.210529, 1.083968, 1.12598]  # points of a spline, evenly spaced
bodies:
  - name: launcher
    start: 0
    sections:
      - tube: {bore: 3.6, wall: 0.6, length: rod_start - 0.4 - 5 * bore_length, material: air}
      - cone:
          through: [4.6, "bores[1] + 1", "bores[2] + 1", "bores[3] + 1", "bores[4] + 1", "bores[5] + 1"]
          wall: 1
          length: 5 * bore_length
          steps: 14
      - {radius: launcher_radius, bore: "bores[5]", length: 15.6, material: foam}  # a plug, which holds the rod's root
  - name: disk-on-rod
    start: rod_start
    sections:
      - disks: {count: disk_count, period: period, thickness: 0.5, rod: 0.5, radius: {through: disk_radii}}
