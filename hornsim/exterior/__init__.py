"""The space outside the feed, as an aperture admittance matrix that closes the linear system."""
