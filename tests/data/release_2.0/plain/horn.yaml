frequencies: [11GHz]
conductivity: copper
outside: flange
parameters: {mouth: 18, depth: 7}
sections:
  - {radius: 10, length: 10}
  - grooves: {count: 3, pitch: 5, slot: 4, radius: {to: mouth}, depth: depth}
