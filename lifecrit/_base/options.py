"""An option's name in a message: a keyword in Python, and a flag on the command line."""

import re
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar

_ON_COMMAND_LINE = ContextVar("on_command_line", default=False)
#: A word that sh, cmd and PowerShell all pass on as it is.
_NEEDS_NO_QUOTES = re.compile(r"[\w.:/+-]+")
#: What sh or PowerShell would expand between double quotes.
_NEEDS_SINGLE_QUOTES = re.compile(r'["$`\\!]')


@contextmanager
def on_command_line() -> Iterator[None]:
    """Within this, `option` writes flags."""
    token = _ON_COMMAND_LINE.set(True)
    try:
        yield
    finally:
        _ON_COMMAND_LINE.reset(token)


def option(name: str, value: object = None) -> str:
    """An option as whoever reads the message would type it.

    ======================== ==================== ===================
    arguments                in Python            on the command line
    ======================== ==================== ===================
    "T"                      T=                   --T
    "r", 3                   r=3                  --r 3
    "method", "counts"       method='counts'      --method counts
    "replacement", True      replacement=True     --replacement
    ======================== ==================== ===================
    """
    if isinstance(value, float):
        value = int(value) if value.is_integer() else float(value)  # NumPy's repr names its type
    if not _ON_COMMAND_LINE.get():
        if value is None:
            return f"{name}="
        return f"{name}={value!r}" if isinstance(value, str) else f"{name}={value}"
    flag = "--" + name.replace("_", "-")
    if value is None or value is True:
        return flag
    word = _shell_word(str(value))
    return f"{flag}={word}" if str(value).startswith("-") else f"{flag} {word}"


def _shell_word(text: str) -> str:
    """Double quotes where they will do, since Windows' cmd knows no others."""
    if _NEEDS_NO_QUOTES.fullmatch(text):
        return text
    if _NEEDS_SINGLE_QUOTES.search(text):
        return "'" + text.replace("'", "'\"'\"'") + "'"
    return f'"{text}"'
