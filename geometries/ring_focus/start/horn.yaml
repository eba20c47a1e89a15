# A dual-mode horn for a ring focus at the amateurs' 3 cm band. Its guide comes through the hole in the main reflector.
name: Dual-mode horn for a 600 mm ring focus
units: mm
frequencies: [10.318GHz:10.418GHz:5]
conductivity: aluminium
outside: {wall: 1.5}
parameters:
  match_radius: 13      # a step that cancels the reflections of the horn and the subreflector
  match_length: 8
  step_radius: 16       # from which the step to the mouth's radius makes TM11
  step_length: 8
  mouth_radius: 19.5
  phasing_length: 36    # brings TM11 and TE11 into phase at the mouth
sections:
  - {radius: 10, length: 125}
  - {radius: match_radius, length: match_length}
  - {radius: step_radius, length: step_length}
  - {radius: mouth_radius, length: phasing_length}
