# The Ka-band launcher, fed by port 1, and the disk-on-rod that it launches a surface wave onto.
units: mm
parameters:
  launcher_radius: 8.3
  bores: [4.054787, 5.749195, 6.927883, 7.251386, 7.252386]  # points of a spline, bore_length apart
  bore_length: 6.116211
  rod_start: 88.08
  period: 8/3  # three to a groove, so that no face of a disk lies close to one of a tooth
  disk_count: 61
  disk_radii: [0.7385671, 1.614518, 1.54721, 1.563605, 1.440619, 1.372411, 1.286409, 1.159822, 1.086694]  # points of a spline, evenly spaced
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
      - {radius: launcher_radius, bore: "bores[5]", length: 15, material: foam}  # a plug, which holds the rod's root
  - name: disk-on-rod
    start: rod_start
    sections:
      - disks: {count: disk_count, period: period, thickness: 0.5, rod: 0.5, radius: {through: disk_radii}}
