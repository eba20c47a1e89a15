name: Nested feed, with a window
units: in
frequencies: [8.4GHz:8.5GHz:3, 24GHz]
conductivity: brass
outside: {wall: 2mm}
parameters: {mouth: 1.1, depths: [0.55, 0.48, 0.42]}
sections:
  - {radius: 0.68, length: 0.8}
  - {radius: 0.68, length: 0.1, eps_r: 1.06, loss_tangent: 4e-4}
  - grooves: {count: 3, pitch: 0.25, slot: 0.2, radius: {to: mouth}, depth: depths}
