frequencies: [12GHz]
outside: flange
sections:
  - {radius: 10, length: 10}
  - cone: {to: 16, length: 20}
