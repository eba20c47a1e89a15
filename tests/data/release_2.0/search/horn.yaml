parameters: {middle: 12, run: 5}   # of the transformer
sections:
  - {radius: 10, length: 10}
  - {radius: middle, length: run}
  - {radius: 14, length: 10}
