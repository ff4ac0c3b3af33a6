"""The ways in which a call can end without a result. Bad input is a plain `ValueError`."""

from ._result import Result


class Error(RuntimeError):
    """A job has failed, or genitor could not do what was asked."""


class Interrupted(KeyboardInterrupt):
    """Ctrl-C has stopped a job."""

    result: Result | None
    """The best so far, or None if not even one generation had finished."""

    def __init__(self, message: str, result: Result | None = None) -> None:
        super().__init__(message)
        self.result = result
