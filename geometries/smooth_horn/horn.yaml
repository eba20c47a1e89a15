# A smooth-walled horn for 33 to 45 GHz. Its radius never falls, so it can be drilled, or drawn off a mandrel.
name: Smooth Q-band horn
units: mm
frequencies: [33GHz:45GHz:25]
conductivity: aluminium
outside:
  outline: [[aperture, 24], [0, 24], [0, 0]]   # bored in a round bar
parameters:
  # Points of two splines, evenly spaced. They lie closer in the throat, where the higher modes begin.
  throat_radii: [4.139354, 4.373357, 4.598899, 4.999771, 5.658901, 6.348481, 7.641, 9.407894]
  flare_radii: [10.39079, 10.93719, 11.00744, 11.33451, 12.95284, 15.57869, 17.7658, 18.17847, 19.36898, 21.40399]
sections:
  - {radius: 3.334, length: 5}
  - cone: {from: 3.334, through: throat_radii, length: 32}
  - cone: {from: "throat_radii[8]", through: flare_radii, to: 22, length: 110}
