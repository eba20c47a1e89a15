units: mm
parameters:
  mouth: 36
  disk_radii: [5, 11.6, 11, 10, 8.5]
bodies:
  - name: launcher tube
    start: 0
    sections:
      - tube: {bore: 23, wall: 3, length: 190}
      - cone: {to: mouth, wall: 5, length: 75, steps: 5}
  - name: disk-on-rod
    start: 181
    sections:
      - disks: {count: 32, period: 18.4, thickness: 3, rod: 3.4, radius: {through: disk_radii}}
