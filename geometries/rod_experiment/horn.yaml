# Chen's test piece: a circular WC137 guide. The paper gives its length; the bore of 34.77 mm is assumed.
name: Rod in a WC137 guide
units: mm
frequencies: [7GHz:10GHz:301]
outside: guide
parameters:
  guide_length: 203.32
sections:
  - {radius: 17.385, length: guide_length}
