"""The linear system: assembly and elimination."""
