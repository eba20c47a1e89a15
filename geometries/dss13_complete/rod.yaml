# The Ka-band launcher, and the disk-on-rod that it launches a surface wave onto.
units: mm
parameters:
  wall: 0.55
  tube: bore + wall
  # Four chokes in a collar stop Ka band. Steps on either side match the collar at X band
  collar: coax - 0.26 * lk
  chokes_at: 0.87 * lx
  choke_pitch: lk / 3
  steps_up: [4.086397, 6.806543, 7.118055]
  steps_down: [7.614143, 6.147518]
  # The launcher's cone. A wider mouth would scatter X band
  bores: [3.371981, 3.968902]  # inner points of a spline
  launcher: 0.62 * lk
  cone_at: rod_at - 0.4 - 2 * lk
  # The disks shrink, so that the wave spreads before it leaves the tip
  disks: 81
  disk_radii: [0.6320526, 1.70575, 1.760929, 1.64993, 1.485562, 1.468053, 1.386326, 1.31097, 1.203014, 1.181504, 1.172153, 0.926126]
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
