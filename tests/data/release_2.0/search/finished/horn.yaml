parameters: {middle: 10.43632, run: 10.35388}   # of the transformer
sections:
  - {radius: 10, length: 10}
  - {radius: middle, length: run}
  - {radius: 14, length: 10}
