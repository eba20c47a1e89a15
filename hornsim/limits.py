"""The sizes past which input is refused."""

MAX_SECTIONS = 20_000
MAX_TRANSITION_BLOCKS = 400
MAX_PRISM_POINTS = 200  # of the outline of one block of a transition
MAX_NETWORK_POINTS = 20_001  # frequencies of all the networks on a feed's ports: a section list holds them in 4 MB
MAX_FREQUENCIES = 100_000
MAX_WAVELENGTHS_ACROSS = 100  # the widest section's diameter, in its own filling, at the highest frequency
MAX_WIDTH_RATIO = 20_000  # of a guide's radius to an opening in its face: the guide's list of modes grows with it
MAX_MODES = 4_000  # for the modal method
MAX_LENGTH = 1e7  # mm: ten kilometres is a slip in an exponent
MAX_ROWS = 3 * MAX_SECTIONS  # regions, over all the sections
MAX_YAML_VALUES = 200_000  # keys count too: a plain section is five
MAX_YAML_DEPTH = 16  # of lists and mappings, and of brackets in an expression
MAX_EXPRESSION_LENGTH = 1_000
MAX_MAGNITUDE = 1e18  # of any number, on the way to a value too
MAX_OPERATIONS = 1_000_000  # characters of arithmetic in one file, and ten for each entry of a list that it uses
MAX_OUTSIDE_UNKNOWNS = 6_000  # currents on the outside of the body; their matrix takes 0.6 GB
MAX_ANGLES = 40_000
MAX_PATTERN_ROWS = 40_000_000  # frequencies times angles; pattern.csv is then 5 GB
MAX_VARIABLES = 500
MAX_GRADIENT_PARAMETERS = 2_000
MAX_DERIVATIVES = 1_000_000  # frequencies times parameters
MAX_SEARCH_POINTS = 1_000  # frequencies in one band of a goal file
MAX_SAMPLES = 100_000
MAX_MAIN_WAVELENGTHS = 600  # across a main reflector, for physical optics: its whole sphere then takes minutes
MAX_SUB_WAVELENGTHS = 100
MAX_STRUTS = 16
