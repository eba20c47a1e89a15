variables:
  probe_length: [40, 65]
  back: [72, 130]
bands:
  moonbounce: 1286MHz:1306MHz:5
goals:
  - {figure: return_loss_db, min: 25}
