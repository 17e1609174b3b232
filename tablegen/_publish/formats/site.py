"""The static site: one page a chapter, with no script and nothing from outside its folder."""

from functools import cache, partial
from importlib.resources import files as resources
from typing import Any

import jinja2

from tablegen._publish.document import Formula, Handbook, Section, Table, walk
from tablegen._publish.formats import book, html, layout
from tablegen._publish.formats.layout import Targets

INDEX = "index.html"
PDF = "handbook.pdf"
STYLE = "style.css"


def files(handbook: Handbook, known: Targets) -> dict[str, bytes]:
    page = partial(_page, known, handbook=handbook, pdf=PDF)
    found = {INDEX: page("index.html"), STYLE: _style().encode()}
    pieces: dict[str, str] = {}
    for number, chapter in enumerate(handbook.chapters, 1):
        sections = [
            (section, [block for block in walk(section.blocks) if isinstance(block, Table)])
            for section in chapter.blocks
            if isinstance(section, Section)
        ]
        found[f"{chapter.name}.html"] = page(
            "chapter.html", chapter=chapter, number=number, sections=sections
        )
        for block in walk(chapter.blocks):
            if isinstance(block, Formula):
                pieces |= html.pieces(block)
    return found | dict(zip(pieces, book.formulas(list(pieces.values())), strict=True))


def lone_table(table: Table) -> bytes:
    """One file, which carries its own style."""
    return _page({}, "table.html", table=table, style=_style())


def _style() -> str:
    return resources(__package__).joinpath("templates", STYLE).read_text(encoding="utf-8")


@cache
def _templates() -> jinja2.Environment:
    return jinja2.Environment(
        loader=jinja2.PackageLoader(__package__),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
        keep_trailing_newline=True,
    )


def _page(known: Targets, template: str, **context: Any) -> bytes:
    calls = (html.blocks, html.text, html.anchor, layout.plain)
    context |= {call.__name__: partial(call, known=known) for call in calls}
    return _templates().get_template(template).render(known=known, **context).encode()
