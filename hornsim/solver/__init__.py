"""From a structure to its scattering matrix, with an error estimate."""
