# The kind of feed that Chen's program was written for: a disk-on-rod (rod.yaml) inside a corrugated horn.
# The paper gives the two frequencies and no dimensions. These are assumed, and make a hard test, not a good feed.
name: X/Ka disk-on-rod test feed
units: mm
frequencies: [8.45GHz, 33.7GHz]
parameters:
  throat: 17.385
  mouth: 62
sections:
  - {radius: throat, length: 30}
  - grooves:
      count: 36
      pitch: 6
      slot: 4.5
      radius: {from: throat + (mouth - throat) / 36, to: mouth}
      depth: [
        13.662, 12.686, 11.676, 10.639, 9.578, 8.500, 8.449, 8.403, 8.361, 8.324, 8.291,
        8.259, 8.231, 8.206, 8.181, 8.159, 8.139, 8.120, 8.102, 8.086, 8.070, 8.055, 8.042,
        8.029, 8.016, 8.005, 7.995, 7.984, 7.974, 7.965, 7.957, 7.948, 7.940, 7.933, 7.925,
        7.918
      ]
