"""Errors whose message is meant for the user. Any other exception is a fault in the program."""

OUT_OF_MEMORY = "There is not enough memory for this. Close other programs, or use a shorter period or fewer columns."


class InputError(Exception):
    """A file, a cell or an option cannot be used. The message names the cause."""

    def __init__(self, message: str, *, flag: str = "") -> None:
        """`flag` solves the problem on the command line, such as "--date-order dmy". Only the terminal shows it."""
        super().__init__(message)
        self.flag = flag


class NoFailuresError(InputError):
    """The log is valid, but the chosen scope holds none of its failures."""


class UnsuitableError(InputError):
    """The question does not suit this log. The message says what it needs."""


class FitError(InputError):
    """A model has no trustworthy answer on this data, such as a likelihood with no maximum."""


class CancelledError(Exception):
    """The user stopped the work."""
