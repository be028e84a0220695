"""What the package raises."""


class Error(Exception):
    """The base of all errors of slpforge."""


class InputError(Error, ValueError):
    """An option or an input is wrong. The message names the place, the value and the way out."""


class RunError(Error, RuntimeError):
    """The work failed for a reason outside its input, such as a full disk."""


class Stopped(Error):
    """The time limit was reached. With the same `output`, the same call of derive continues."""


class InputWarning(UserWarning):
    """Something about the input or the result that you should know before you rely on it."""
