"""Several azimuthal orders at once: transitions, the round feed behind them, and what is connected to its ports."""
