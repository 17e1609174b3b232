"""The reader's error, and the pieces of its messages."""

from collections.abc import Iterable

#: Characters of the user's text that a message shows, so that it stays one readable line.
LONGEST_QUOTE = 40
#: Items of a list that a message shows.
LONGEST_LIST = 12
ONLY_RIGHT_CENSORING = "lifecrit's methods need exact failure times, with right censoring only"
SHAPES_READ = (
    "A row may be a unit (a time or two dates, and a status), a lot (units, hours and failures), "
    "an exposure (a total time and its failures), or an event in a log (a date or a meter reading)"
)


class ReadError(ValueError):
    """A file cannot be read, or not without a guess. The message says what to do.

    Examples
    --------
    >>> import lifecrit
    >>> lifecrit.read("absent.csv")
    Traceback (most recent call last):
    lifecrit.ReadError: absent.csv: No such file or directory
    """

    __module__ = "lifecrit"


class SpanNeeded(ReadError):
    """The failures are known, but not when the record began or ended."""

    def __init__(self, message: str, failures: int) -> None:
        super().__init__(message)
        self.failures = failures


def quoted(text: str) -> str:
    """The user's text, shortened, with its control characters escaped."""
    return repr(text if len(text) <= LONGEST_QUOTE else text[:LONGEST_QUOTE] + "...")


def listed(items: Iterable[object]) -> str:
    every = list(map(str, items))
    more = len(every) - LONGEST_LIST
    return ", ".join(every[:LONGEST_LIST]) + (f" and {more} more" if more > 0 else "")
