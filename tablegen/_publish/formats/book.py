"""The PDF, set by Typst with its own fonts and no packages."""

import tempfile
from collections.abc import Mapping, Sequence
from functools import cache
from importlib.resources import files
from pathlib import Path
from typing import Any, Literal

import typst

from tablegen._errors import Refusal
from tablegen._publish.document import Handbook, Paragraph, Table, Text, formula, spans, walk
from tablegen._publish.formats import layout
from tablegen._publish.formats.layout import Targets
from tablegen._publish.formats.typst import blocks, string, text

_A4_WIDTH_MM = 210
#: A lone table with more columns is set on a wider page, and not in smaller type.
_COLUMNS_OF_A4 = 9
#: What each further column adds to the page.
_COLUMN_MM = 22


def pdf(handbook: Handbook, known: Targets, published: Mapping[str, bytes]) -> bytes:
    """`published` holds the plots, by their paths."""
    chapters = [
        f"chapter({string(each.name)}, {text(each.title, known)})\n{blocks(each.blocks, known)}"
        for each in handbook.chapters
    ]
    preface, body = blocks(handbook.preface, known), "\n".join(chapters)
    titles = f"{string(layout.plain(handbook.title, known))}, {text(handbook.title, known)}"
    source = f"#book({titles}, {string(handbook.version)}, {{{preface}}}, {{{body}}})"
    plots = {path: content for path, content in published.items() if path.endswith(".svg")}
    words = [_words(handbook.title), *(_words(each.title) for each in handbook.chapters)]
    for block in walk([block for each in handbook.chapters for block in each.blocks]):
        if isinstance(block, Paragraph):  # a statistic's docstring stands in one
            words.append(_words(block.text))
    return bytes(_compile(source, "pdf", images=plots, users_words=words))


def check_fonts(content: Text) -> None:
    """Words that were typed for this very PDF are refused, and not printed as codes."""
    words = _words(content)
    if not _can_set(words, built_in=True) and not _can_set(words, built_in=False):
        raise Refusal(f"no font on this machine has every character of {words!r}, for the PDF")


def _words(content: Text) -> str:
    """What is set in the text's font, which formulas are not."""
    return "".join(span for span in spans(content) if isinstance(span, str))


def lone_table(table: Table) -> bytes:
    check_fonts(table.title)
    check_fonts(table.caption)
    title = layout.plain(table.title, {})
    width = _A4_WIDTH_MM + _COLUMN_MM * max(len(table.columns) - _COLUMNS_OF_A4, 0)
    source = f"#pages({string(title)}, {{set page(width: {width}mm)\n{blocks([table], {})}}})"
    return bytes(_compile(source, "pdf", users_words=[_words(table.title), _words(table.caption)]))


def formulas(texs: Sequence[str]) -> list[bytes]:
    """Each formula as an SVG image, in type of 13 points."""
    if not texs:
        return []
    pages = [f"#page($display({formula.as_typst(tex)})$)" for tex in texs]
    look = (
        "#set page(width: auto, height: auto, margin: 3pt, fill: none)\n"
        '#set text(size: 13pt, top-edge: "bounds", bottom-edge: "bounds")\n'
    )
    images = _compile(look + "\n".join(pages), "svg")
    return images if isinstance(images, list) else [images]


def _compile(
    source: str,
    form: Literal["pdf", "svg"],
    *,
    images: Mapping[str, bytes] | None = None,
    users_words: Sequence[str] = (),
) -> Any:
    unusual = {character for words in users_words for character in words if not character.isascii()}
    # The system's fonts differ between machines, so they serve only where Typst's own will not.
    built_in = _can_set("".join(sorted(unusual)), built_in=True)
    if not built_in and not _can_set("".join(sorted(unusual)), built_in=False):
        for character in unusual:
            if not _can_set(character, built_in=False):
                source = source.replace(character, f"[U+{ord(character):04X}]")
    template = files(__package__).joinpath("templates/book.typ").read_text(encoding="utf-8")
    with tempfile.TemporaryDirectory() as folder:
        for name, content in {
            **(images or {}),
            "main.typ": f"{template}\n{source}".encode(),
        }.items():
            (path := Path(folder, name)).parent.mkdir(exist_ok=True)
            path.write_bytes(content)
        # Tags for every cell would treble the file's size. The site is the accessible edition.
        return typst.compile(str(path), format=form, ignore_system_fonts=built_in, pdf_tags=False)


@cache
def _can_set(words: str, *, built_in: bool) -> bool:
    """Whether the fonts have every character: Typst's own alone, or the system's too."""
    if words.isascii():
        return True
    # A character that no font has is left blank in silence, but is an error in PDF/A.
    trial = f"#set document(date: datetime(year: 2000, month: 1, day: 1))\n#{string(words)}"
    try:
        typst.compile(trial.encode(), ignore_system_fonts=built_in, pdf_standards=["a-2b"])
    except typst.TypstError:
        return False
    return True
