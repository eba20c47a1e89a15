"""The one exception and the one warning that hornsim raises on purpose."""


class InputError(ValueError):
    """Bad input. The message names the file, the place and the cure; the command line exits 2."""


class HornsimWarning(UserWarning):
    """Something that the user should know about a result that is still delivered."""
