# An octave of band. Ring-loaded slots, narrow at the mouth and wide at the bottom, match the throat across it.
name: Ring-loaded horn, 8 to 16 GHz
units: mm
frequencies: [8GHz:16GHz:81]
# The slots carry a surface wave under 9 GHz. A matched guide at the mouth would send it back, and make it resonate.
outside: flange
conductivity: aluminium
sections:
  - {radius: 16.5, length: 30}
  - grooves:
      count: 70
      pitch: 3.1
      slot: 2.5
      radius: {from: 16.5, to: 56, profile: hyperbolic}
      centre: 9GHz
      output: 10.6GHz
      converter: {kind: ring_loaded, count: 12}
