# A 60-slot horn for the Ku satellite bands, with its slots by the rules of Granet and James.
name: Ku-band corrugated horn
units: mm
frequencies: [10.7GHz:14.5GHz:77]
sections:
  - {radius: 12, length: 20}
  - grooves:
      count: 60
      pitch: 3
      slot: 2.4
      radius: {from: 12, to: 47, profile: hyperbolic}
      centre: 11.9GHz
      output: 12.1GHz
      converter: {kind: variable_depth, count: 10, first_depth: 0.43}
