"""Far fields of several azimuthal harmonics: their sum, their polarisation, and their figures in every plane."""
