variables: {middle: [10.2, 13.8], run: [3, 20]}
bands: {x: 9.9GHz:10.1GHz:3}
goals:
  - {figure: return_loss_db, min: 33}
workshop: {greatest_length: 40}
