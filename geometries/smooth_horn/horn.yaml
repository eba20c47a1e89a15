# A smooth-walled horn for 33 to 45 GHz. Its radius never falls, so it can be drilled, or drawn off a mandrel.
name: Smooth Q-band horn
units: mm
frequencies: [33GHz:45GHz:25]
conductivity: aluminium
outside:
  outline: [[aperture, 24], [0, 24], [0, 0]]   # bored in a round bar
parameters:
  # Points of two splines, evenly spaced. They lie closer in the throat, where the higher modes begin.
  throat_radii: [4.101958, 4.331741, 4.586521, 5.057549, 5.766133, 6.445572, 7.672712, 9.300108]
  flare_radii: [10.40024, 10.96593, 11.08161, 11.29867, 12.74813, 15.45753, 17.73362, 18.06916, 19.72063, 21.36276]
sections:
  - {radius: 3.334, length: 5}
  - cone: {from: 3.334, through: throat_radii, length: 32}
  - cone: {from: "throat_radii[8]", through: flare_radii, to: 22, length: 110}
