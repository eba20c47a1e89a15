"""The sizes past which input is refused."""

MAX_SECTIONS = 20_000
MAX_FREQUENCIES = 100_000
MAX_WAVELENGTHS_ACROSS = 100  # the widest section's diameter, in its own filling, at the highest frequency
