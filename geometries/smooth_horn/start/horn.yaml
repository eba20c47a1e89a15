# A smooth-walled horn for 33 to 45 GHz. Its radius never falls, so it can be drilled, or drawn off a mandrel.
name: Smooth Q-band horn
units: mm
frequencies: [33GHz:45GHz:25]
conductivity: aluminium
outside:
  outline: [[aperture, 24], [0, 24], [0, 0]]   # bored in a round bar
parameters:
  # Points of two splines, evenly spaced. They lie closer in the throat, where the higher modes begin.
  throat_radii: [3.7, 4.3, 4.9, 5.5, 6.1, 6.7, 7.3, 7.9]
  flare_radii: [9.2, 10.5, 11.8, 13.1, 14.4, 15.7, 17, 18.3, 19.6, 20.8]
sections:
  - {radius: 3.334, length: 5}
  - cone: {from: 3.334, through: throat_radii, length: 32}
  - cone: {from: "throat_radii[8]", through: flare_radii, to: 22, length: 110}
