# A 1.2 m offset paraboloid, with its feed below the beam.
units: mm
parameters:
  place: -13.4   # the point of the horn's axis that lies at the focus, from its aperture
  aim: 1.1deg    # upward from the ray to the middle of the aperture
main: {diameter: 1200, f_over_d: 0.8, clearance: 40, roughness: 0.3}
feed: {focus: place, tilt: aim}
