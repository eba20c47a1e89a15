"""The space outside the aperture, as an admittance that closes the linear system."""
