# An octave of band. Ring-loaded slots, narrow at the mouth and wide at the bottom, match the throat across it.
name: Ring-loaded horn, 8 to 16 GHz
units: mm
frequencies: [8GHz:16GHz:81]
sections:
  - {radius: 16.5, length: 30}
  - grooves:
      count: 70
      pitch: 3.1
      slot: 2.5
      radius: {from: 16.5, to: 56, profile: hyperbolic}
      centre: 9.6GHz
      output: 10.6GHz
      converter: {kind: ring_loaded, count: 12}
