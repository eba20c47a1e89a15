units: mm
parameters:
  disk_radii: [3.2, 6.6, 6.5, 6, 5.4]
start: aperture - 47
sections:
  - disks: {count: 14, period: 11, thickness: 1.5, rod: 2, radius: {through: disk_radii}}
