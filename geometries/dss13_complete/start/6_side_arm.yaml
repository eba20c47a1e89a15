# The match at the WR112 flange, on the whole feed. Neither beam feels it.
variables:
  back: [0.9 * lx, 1.25 * lx]
  steps_up: [tube + 0.1, collar]
  steps_down: [tube + 0.1, collar]
bands:
  x: 8.4GHz:8.5GHz:2
  round_x: 8.232GHz:8.67GHz:2
goals:
  - {figure: return_loss_db, min: 23, band: x}
  - {figure: return_loss_db, min: 11, band: round_x}
search: {rounds: 2}
