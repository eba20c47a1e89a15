"""The sizes past which input is refused."""

MAX_SECTIONS = 20_000
MAX_FREQUENCIES = 100_000
MAX_WAVELENGTHS_ACROSS = 100  # the widest section's diameter, in its own filling, at the highest frequency
MAX_WIDTH_RATIO = 20_000  # of a guide's radius to an opening in its face: the guide's list of modes grows with it
MAX_MODES = 4_000  # for the modal method
