parameters: {middle: 10.44757, run: 9.157378}   # of the transformer
sections:
  - {radius: 10, length: 10}
  - {radius: middle, length: run}
  - {radius: 14, length: 10}
