"""The feed on a reflector: the antenna's beam, gain and noise."""
