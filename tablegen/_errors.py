"""Failures that the command line reports in one message, with no traceback."""

from collections.abc import Mapping
from typing import Any, Self


class Refusal(Exception):
    """The request is mistaken, or something outside the program stands in its way."""


class WriteError(Refusal, OSError, ValueError):
    """A table, or its checkpoint, cannot be written. Its `errno` says why, where that is known.

    It is a ValueError too, since programs have caught a full disk by that name.
    """


class StatisticError(Refusal, ValueError):
    """A statistic raised, or returned something other than one finite number.

    Attributes
    ----------
    n : int
        The sample size at which it did.
    sample : ndarray
        The sorted sample that it was given.
    failed : ndarray or None
        Which of those times were failures, if the function was given that.
    parameters : dict
        Its other arguments.

    Examples
    --------
    >>> import tablegen
    >>> try:
    ...     tablegen.tabulate(lambda x: x[5], n=(5, 9), replications=10_000, seed=1, out="no.h5")
    ... except tablegen.StatisticError as error:
    ...     print(error.n, error.sample.shape)
    5 (5,)
    """

    __module__ = "tablegen"
    n: int
    sample: Any
    failed: Any
    parameters: dict[str, Any]

    @classmethod
    def at(
        cls, name: str, did: str, parameters: Mapping[str, Any], sample: Any, failed: Any = None
    ) -> Self:
        point = ", ".join(f"{key}={x!r}" for key, x in {"n": len(sample), **parameters}.items())
        message = f"{name} {did} at {point}."
        if "censoring" in parameters and failed is not None and not failed.all():
            message += (
                f" This sample has {failed.sum()} failure(s). If the statistic needs more, "
                "give the scheme `least_failures`."
            )
        elif parameters:
            message += " If it has no meaning there, leave that out with `where`."
        message += f" The sample was {sample.tolist()}"
        if failed is not None:
            message += f", with failed={failed.tolist()}"
        error = cls(message)
        error.n, error.sample, error.parameters = len(sample), sample.copy(), dict(parameters)
        error.failed = None if failed is None else failed.copy()
        return error


class FastPathError(Refusal, ValueError):
    """Compiled, or called on a whole batch, a statistic did not give its values as written.

    No value from that path can then be trusted. Whoever began the run begins it again, with
    `statistic.in_python(error.reason)`.
    """

    def __init__(self, name: str, reason: str) -> None:
        super().__init__(name, reason)
        self.name, self.reason = name, reason

    def __str__(self) -> str:
        return f"{self.name}: {self.reason}"
