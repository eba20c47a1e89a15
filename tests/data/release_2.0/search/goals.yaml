variables: {middle: [10.2, 13.8], run: [3, 40]}
bands: {x: 9.98GHz:10.02GHz:2}
goals:
  - {figure: return_loss_db, min: 33}
workshop: {greatest_length: 60}
