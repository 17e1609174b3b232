"""The PDF, set by Typst with its own fonts and no packages."""

import tempfile
from collections.abc import Mapping, Sequence
from contextlib import suppress
from functools import cache
from importlib.resources import files
from pathlib import Path
from typing import Any

import typst

from tablegen._errors import Refusal
from tablegen._publish.document import Handbook, Table, formula
from tablegen._publish.formats import layout
from tablegen._publish.formats.layout import Targets
from tablegen._publish.formats.typst import blocks, string

#: A lone table with more columns is set on a wider page, and not in smaller type.
_COLUMNS_OF_A4, _COLUMN_MM = 9, 22


def pdf(handbook: Handbook, known: Targets, published: Mapping[str, bytes]) -> bytes:
    """`published` holds the plots, by their paths."""
    chapters = [
        f"chapter({string(chapter.name)}, {string(chapter.title)})\n{blocks(chapter.blocks, known)}"
        for chapter in handbook.chapters
    ]
    preface, body = blocks(handbook.preface, known), "\n".join(chapters)
    source = (
        f"#book({string(handbook.title)}, {string(handbook.version)}, {{{preface}}}, {{{body}}})"
    )
    plots = {path: content for path, content in published.items() if path.endswith(".svg")}
    return bytes(_compile(source, plots, handbook.title, "pdf"))


def lone_table(table: Table) -> bytes:
    title = layout.plain(table.title, {})
    width = 210 + _COLUMN_MM * max(len(table.columns) - _COLUMNS_OF_A4, 0)
    source = f"#pages({string(title)}, {{set page(width: {width}mm)\n{blocks([table], {})}}})"
    words = title + (table.caption if isinstance(table.caption, str) else "")
    return bytes(_compile(source, {}, words, "pdf"))


def formulas(texs: Sequence[str]) -> list[bytes]:
    """Each formula as an SVG image, in type of 13 points."""
    if not texs:
        return []
    pages = [f"#page($display({formula.as_typst(tex)})$)" for tex in texs]
    look = (
        "#set page(width: auto, height: auto, margin: 3pt, fill: none)\n"
        '#set text(size: 13pt, top-edge: "bounds", bottom-edge: "bounds")\n'
    )
    images = _compile(look + "\n".join(pages), {}, "", "svg")
    return images if isinstance(images, list) else [images]


def _compile(source: str, images: Mapping[str, bytes], users_words: str, form: Any) -> Any:
    template = files(__package__).joinpath("templates/book.typ").read_text(encoding="utf-8")
    with tempfile.TemporaryDirectory() as folder:
        for name, content in {**images, "main.typ": f"{template}\n{source}".encode()}.items():
            (path := Path(folder, name)).parent.mkdir(exist_ok=True)
            path.write_bytes(content)
        # Tags for every cell would treble the file's size. The site is the accessible edition.
        built_in = not needs_system_fonts(users_words)
        return typst.compile(str(path), format=form, ignore_system_fonts=built_in, pdf_tags=False)


@cache
def needs_system_fonts(words: str) -> bool:
    """They differ between machines, so they serve only for a script that Typst's own lack."""
    if words.isascii():
        return False
    # A character that no font has is left blank in silence, but is an error in PDF/A.
    trial = f"#set document(date: datetime(year: 2000, month: 1, day: 1))\n#{string(words)}"
    for needed in (False, True):
        with suppress(typst.TypstError):
            typst.compile(trial.encode(), ignore_system_fonts=not needed, pdf_standards=["a-2b"])
            return needed
    raise Refusal(f"no font on this machine has every character of {words!r}, for the PDF")
