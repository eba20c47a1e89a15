# A septum polariser in a square guide, behind a dual-mode horn. Each of its two ports gives one hand.
name: Septum feed, 10.368 GHz
units: mm
frequencies: [10.318GHz:10.418GHz:5]
conductivity: aluminium
outside: {wall: 2}
parameters:
  side: 18.4
  sheet: 1
  heights: [12.99491, 10.52851, 7.969276, 3.538786]
  lengths: [2.501561, 9.529919, 6.5277, 7.016844]
  square_length: 5.999071
  flare_length: 18.99906
  mouth_radius: 18.7
  mouth_length: 39.49967
transition:
  - {square: side, septum: {thickness: sheet, height: side}, length: 10}
  - {square: side, septum: {thickness: sheet, height: "heights[1]"}, length: "lengths[1]"}
  - {square: side, septum: {thickness: sheet, height: "heights[2]"}, length: "lengths[2]"}
  - {square: side, septum: {thickness: sheet, height: "heights[3]"}, length: "lengths[3]"}
  - {square: side, septum: {thickness: sheet, height: "heights[4]"}, length: "lengths[4]"}
  - {square: side, length: square_length}
sections:
  - {radius: 10.6, length: 30}   # too narrow for TM01, which dies out along it
  - cone: {to: mouth_radius, length: flare_length}
  - {radius: mouth_radius, length: mouth_length}
