# A 60-slot horn for the Ku satellite bands, with its slots by the rules of Granet and James.
name: Ku-band corrugated horn
units: mm
frequencies: [10.7GHz:14.5GHz:77]
sections:
  - {radius: 11.5, length: 20}
  - grooves:
      count: 60
      pitch: 3
      slot: 2.4
      radius: {from: 11.5, to: 47, profile: hyperbolic}
      centre: 12.46GHz
      output: 12.7GHz
      converter: {kind: variable_depth, count: 8, first_depth: 0.45}
