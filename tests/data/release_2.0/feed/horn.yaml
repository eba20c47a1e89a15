name: Cone with a window and an iris
frequencies: [11GHz, 12GHz]
conductivity: brass
outside: {wall: 2}
parameters: {mouth: 16, flare: 20}
sections:
  - {radius: 10, length: 12}
  - cone: {to: mouth, length: flare}
  - grooves: {count: 2, pitch: 4, slot: 3, radius: mouth, depth: 6.5}
parts:
  - window: {material: ptfe, start: 3, thickness: 2}
  - {metal: true, outline: [[8, 9], {via: [9, 8.6]}, [10, 9], [10, 11], [8, 11]]}
