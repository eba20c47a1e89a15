"""`hornsim compare`: results side by side, and how they differ from the first."""
