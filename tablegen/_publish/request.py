"""What a user asks of a table of their own."""

from collections.abc import Sequence
from dataclasses import dataclass


@dataclass(frozen=True, kw_only=True)
class Request:
    """The options of `tablegen table`, as typed."""

    rows: Sequence[str]
    columns: Sequence[str]
    levels: str | None
    alternative: str | None
    decimals: int | None
    title: str | None
    caption: str | None
    has_formulas: bool = False
