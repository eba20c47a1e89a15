"""The set-up: a structure as guides between apertures, and each guide's block of the linear system."""
