"""The errors that fadeout raises on purpose. Each message is one line for a person."""

from symbolic.errors import FadeoutError, InputError

__all__ = ["ConvergenceError", "FadeoutError", "InputError"]


class ConvergenceError(FadeoutError, RuntimeError):
    """A computation did not reach a result that passes its checks."""

    title = "No trustworthy result"
