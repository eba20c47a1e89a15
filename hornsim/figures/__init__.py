"""Every column of a result: S-parameters, the beam and the reflector."""
