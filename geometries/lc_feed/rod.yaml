units: mm
parameters:
  mouth: 34.9
  disk_radii: [7.2, 11.8, 9.6, 9.6, 10.3]
  support_start: 150   # where the foam begins, chosen for the match at 5.01 GHz
bodies:
  - name: launcher tube
    start: 0
    sections:
      - tube: {bore: 23, wall: 3, length: support_start}
      # Foam fills the rest of the launcher, and holds the rod by its first five disks.
      - tube: {bore: 23, wall: 3, length: 190 - support_start, material: foam}
      - cone: {to: mouth, wall: 5, length: 75, steps: 5, material: foam}
  - name: disk-on-rod
    start: 181
    sections:
      - disks: {count: 32, period: 18.4, thickness: 3, rod: 3.4, radius: {through: disk_radii}}
