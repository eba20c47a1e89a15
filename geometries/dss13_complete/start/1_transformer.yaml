# The WR28 transformer, alone.
variables:
  step_height: [0.42 * lk, 0.68 * lk]
  step_length: [0.15 * lk, 0.5 * lk]
bands: {ka: 33.6GHz:33.8GHz:2}
goals: [{figure: return_loss_db, min: 38}]
