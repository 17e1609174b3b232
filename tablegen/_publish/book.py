"""The PDF, set by Typst with its own fonts and no packages."""

import re
import tempfile
from collections.abc import Mapping, Sequence
from importlib.resources import files
from pathlib import Path
from typing import Any

import typst

from tablegen._publish import formula
from tablegen._publish.document import Handbook, Table
from tablegen._publish.formats import layout
from tablegen._publish.formats.layout import Targets
from tablegen._publish.formats.typst import blocks, string

#: What the built-in fonts lack: all but Latin, Greek, Cyrillic, punctuation and common signs.
_OTHER_SCRIPTS = re.compile("[^\u0020-\u04ff\u1e00-\u22ff]")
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
        # The system's fonts differ between machines, so they serve only for a user's own script.
        needs_system = _OTHER_SCRIPTS.search(users_words)
        # Tags for every cell would treble the file's size. The site is the accessible edition.
        return typst.compile(
            str(path), format=form, ignore_system_fonts=not needs_system, pdf_tags=False
        )
