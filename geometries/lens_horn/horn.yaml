# A short, wide cone, with a lens in its mouth that flattens the wave.
name: Horn with a lens
frequencies: [11.7GHz:12.7GHz:11]
conductivity: aluminium
outside: {wall: 2}
parameters:
  input_radius: 9.5
  mouth: 50
  flare_length: 80
sections:
  - {radius: input_radius, length: 20}
  - cone: {to: mouth, length: flare_length}
parts:
  - lens: {material: ptfe, edge: 2}   # its focus is the cone's apex
