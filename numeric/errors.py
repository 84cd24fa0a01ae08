"""The errors that fadeout raises on purpose. Each message is one line for a person."""


class FadeoutError(Exception):
    """Base of every error that is not a bug."""

    title = "Error"


class InputError(FadeoutError, ValueError):
    """The request cannot be met as given: a bad file, spec or rate."""

    title = "Bad input"


class ConvergenceError(FadeoutError, RuntimeError):
    """A computation did not reach a result that passes its checks."""

    title = "No trustworthy result"
