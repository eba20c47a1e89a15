# A corrugated horn for 10.7 to 12.75 GHz, 16 dBi at the centre of the band.
# Try another value of any parameter with --set NAME=VALUE, or let hornsim optimize move it.
name: Corrugated horn, 10.7 to 12.75 GHz
units: mm
frequencies: [10.7GHz:12.75GHz:41]
outside: {wall: 2.6}  # the true body: back lobes, and the aperture's own reflection
# conductivity: aluminium  # wall loss and noise temperature
parameters:
  centre: 11.68GHz          # the slots are tuned to this frequency
  input_radius: 12.83       # carries TE11 alone
  aperture_radius: 31.04    # sets the gain
  grooves: 32               # a longer horn has less phase error
  pitch: 3.67
  slot_share: 0.8           # of the pitch; the rest is tooth
  first_depth: 0.45         # in wavelengths: a deep first slot matches the plain guide
sections:
  - {radius: input_radius, length: 26}
  - grooves:
      count: grooves
      pitch: pitch
      slot: slot_share * pitch
      radius: {from: input_radius, to: aperture_radius, profile: hyperbolic}
      centre: centre  # sets the depths by rule
      output: 1.02 * centre
      converter: {kind: variable_depth, count: 10, first_depth: first_depth}  # turns TE11 into HE11
