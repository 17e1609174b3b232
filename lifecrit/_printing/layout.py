"""How a result is laid out on a terminal."""

import re
import textwrap

WIDTH = 96
#: Holds a comparison together while its line is wrapped: textwrap breaks at ASCII spaces alone.
_TIE = "\N{NO-BREAK SPACE}"


def counted(count: int, noun: str) -> str:
    return f"1 {noun}" if count == 1 else f"{count:,} {noun}s"


def paragraph(text: str, first: str = "") -> str:
    """`text` wrapped, and hanging from `first`."""
    tied = re.sub(r" ([<>]?=) ", rf"{_TIE}\1{_TIE}", text)
    wrapped = textwrap.fill(
        tied,
        WIDTH,
        initial_indent=first,
        subsequent_indent=" " * len(first),
        break_on_hyphens=False,
    )
    return wrapped.replace(_TIE, " ")


def summary(
    title: str, rows: list[tuple[str, str]], conclusion: str, table: list[list[str]] | None = None
) -> str:
    """A title, labelled rows, perhaps a table, and a closing sentence."""
    indent = max(len(label) for label, _ in rows) + 4
    lines = [paragraph(text, f"  {label}".ljust(indent)) for label, text in rows]
    if table:
        lines += ["", textwrap.indent(aligned(table), "  "), ""]
    return "\n".join([title, *lines, paragraph(conclusion)])


def aligned(rows: list[list[str]]) -> str:
    """Rows of cells, in columns."""
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    return "\n".join("  ".join(map(str.ljust, row, widths)).rstrip() for row in rows)
