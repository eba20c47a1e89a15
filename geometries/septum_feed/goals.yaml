variables:
  heights: {min: heights - 1.2, max: heights + 1.2}
  lengths: {min: lengths * 0.8, max: lengths * 1.3}
  square_length: [3, 12]
  flare_length: [14, 24]
  mouth_length: [32, 46]
bands:
  x: 10.318GHz:10.418GHz:3
goals:
  - {figure: return_loss_db, min: 28}
  - {figure: isolation_db, min: 28}
  - {figure: boresight_axial_ratio_db, max: 0.3}
