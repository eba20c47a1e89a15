"""Mode-matching analysis and design of circular feed horns."""
