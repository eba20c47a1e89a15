"""The walls of a guide: their profiles, the parabolas that stand for them, and paths along them."""
