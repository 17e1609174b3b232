"""The document model in each format.

    text, csv, markdown, latex   a table
    html, site                   blocks as HTML, and the pages around them
    typst, book                  blocks as Typst, and the PDF set from them
    drawing                      a figure's panels
    layout                       what the formats share

`site`, `book` and `drawing` need the extra `publish`. The rest need nothing.
"""

from tablegen._publish.document import Table
from tablegen._publish.formats import csv, latex, markdown, text

_RENDERERS = {
    "text": text.render,
    "csv": csv.render,
    "markdown": markdown.render,
    "latex": latex.render,
}


def written(table: Table, form: str) -> str:
    """A table on its own, as "text", "csv", "markdown" or "latex"."""
    return _RENDERERS[form](table, {})
