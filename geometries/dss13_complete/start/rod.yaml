# The Ka-band launcher, and the disk-on-rod that it launches a surface wave onto.
units: mm
parameters:
  wall: 0.55
  tube: bore + wall
  # Four chokes in a collar stop Ka band. Steps on either side match the collar at X band
  collar: coax - 0.26 * lk
  chokes_at: 0.87 * lx
  choke_pitch: lk / 3
  steps_up: [0.13 * lx, 0.17 * lx, 0.22 * lx]
  steps_down: [0.21 * lx, 0.15 * lx]
  # The launcher's cone. A wider mouth would scatter X band
  bores: [0.4 * lk, 0.51 * lk]  # inner points of a spline
  launcher: 0.62 * lk
  cone_at: rod_at - 0.4 - 2 * lk
  # The disks shrink, so that the wave spreads before it leaves the tip
  disks: 81
  disk_radii: [0.08 * lk, 0.19 * lk, 0.183 * lk, 0.176 * lk, 0.169 * lk, 0.162 * lk, 0.155 * lk, 0.148 * lk, 0.141 * lk, 0.134 * lk, 0.127 * lk, 0.12 * lk]
bodies:
  - name: launcher
    start: 0
    sections:
      - {radius: tube, bore: bore, length: chokes_at - 0.69 * lx, material: air}
      - {radius: "steps_up[1]", bore: bore, length: 0.23 * lx}
      - {radius: "steps_up[2]", bore: bore, length: 0.23 * lx}
      - {radius: "steps_up[3]", bore: bore, length: 0.23 * lx}
      - disks: {count: 4, period: choke_pitch, thickness: 0.4 * choke_pitch, radius: collar, rod: collar - 0.19 * lk, bore: bore}
      - {radius: collar, bore: bore, length: 0.4 * choke_pitch}
      - {radius: "steps_down[1]", bore: bore, length: 0.16 * lx}
      - {radius: "steps_down[2]", bore: bore, length: 0.2 * lx}
      - {radius: tube, bore: bore, length: cone_at - chokes_at - 4.4 * choke_pitch - 0.36 * lx}
      - cone: {through: [tube, "bores[1] + wall", "bores[2] + wall", launcher + wall], wall: wall, length: 2 * lk, steps: 22}
      - {radius: launcher + wall, bore: launcher, length: plug, material: foam}
  - name: disk-on-rod
    start: rod_at
    sections:
      - disks: {count: disks, period: pitch / 2, thickness: pitch / 8, rod: 0.5, radius: {through: disk_radii}}
