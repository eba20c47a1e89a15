"""What lies between a feed's connector and z = 0, as data."""
