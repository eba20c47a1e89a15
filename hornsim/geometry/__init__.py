"""What the user describes: horn and rod files, section lists, and the structure that they make."""
