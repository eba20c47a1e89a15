# An X/Ka-band feed from its two flanges. It is our own design, and not the one that JPL built for DSS-13.
# Port 1, WR28, feeds the launcher's bore (rod.yaml). Port 2, WR112, feeds the coaxial guide round the launcher.
name: X/Ka feed from WR112 and WR28
units: mm
frequencies: [8.4GHz:8.5GHz:11, 33.6GHz:33.8GHz:11]
conductivity: aluminium
outside:
  outline: [[aperture, rim], [aperture - 1.5 * lx, rim], [neck_at, lx], [0, lx], [0, 0]]
parameters:
  lx: wavelength((8.4GHz + 8.5GHz) / 2)
  lk: wavelength((33.6GHz + 33.8GHz) / 2)
  down: [0, 0, -1]  # upright. With [0, -1, 0] or [-1, 0, 0] the feed lies level, and its rod droops
  # The WR28 transformer, into a bore that is too narrow for TM01
  bore: 0.36 * lk
  step_height: 0.52 * lk
  step_length: 0.3 * lk
  # The side arm's coaxial guide, which is too narrow for TE21 at X band
  coax: 0.325 * lx
  back: 1.07 * lx
  neck_at: 1.45 * lx
  # The throat lies behind the launcher's mouth, and so is for X band alone
  neck: 0.4 * lx
  throat_radii: [0.46 * lx, 0.52 * lx, 0.58 * lx, 0.64 * lx, 0.7 * lx, 0.76 * lx, 0.82 * lx, 0.88 * lx, 0.94 * lx]
  throat_depths: [0.42 * lx, 0.39 * lx, 0.36 * lx, 0.33 * lx, 0.3 * lx, 0.3 * lx, 0.3 * lx, 0.3 * lx, 0.3 * lx]
  # The flare's slots are too close to make a grating at Ka band, and are five quarter-waves deep there
  flare_at: neck_at + 2.275 * lx
  pitch: 0.45 * lk
  flare_radii: [lx, 1.19 * lx, 1.38 * lx, 1.57 * lx, 1.76 * lx, 1.95 * lx]  # points of a spline, evenly spaced
  mouth: 2.15 * lx
  rim: mouth + 0.45 * lx
  window_at: flare_at + 40 * pitch
  # The rod is held by a foam plug in the launcher, and at its tip by a foam window
  rod_at: flare_at + 0.0875 * pitch  # each tooth faces the gap between two disks
  plug: 1.75 * lk
transition:
  - {rectangular: WR28, length: 3}
  - {rectangular: [0.75 * lk, step_height], corner: 1, length: step_length}
  - {radius: bore, length: 3}
  - side_arm: {rectangular: WR112, back: back, front: 0.5 * lx}
sections:
  - {radius: coax, length: 3}
  - {radius: coax, length: 2, material: ptfe}  # a washer, which centres the launcher
  - {radius: coax, length: neck_at - 5}
  - {radius: neck, length: 0.25 * lx}
  - grooves: {count: 9, pitch: 0.225 * lx, slot: 0.17 * lx, radius: throat_radii, depth: throat_depths}
  - grooves: {count: 40, pitch: pitch, slot: 0.8 * pitch, radius: {through: flare_radii, to: mouth}, depth: 1.25 * lk}
  - {radius: mouth, length: 0.5 * lk, material: foam}
deviations:
  - {of: launcher, droop: {material: aluminium, gravity: down}, supports: [4]}
  - of: disk-on-rod
    droop: {material: aluminium, gravity: down}
    supports: [[rod_at, rod_at + plug - 0.4], window_at + 1]
