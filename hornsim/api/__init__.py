"""The functions behind the commands. They are public only by the names that `hornsim` itself exports."""
