"""The whole handbook: its chapters, and every file that is published."""

import hashlib
import json
from collections.abc import Callable, Sequence
from dataclasses import replace
from importlib.metadata import version
from pathlib import Path
from typing import Any

from lookup import __version__
from tablegen._errors import Refusal
from tablegen._publish.chapters import credible, factors, sequential
from tablegen._publish.chapters.family import family_chapter
from tablegen._publish.chapters.preface import preface
from tablegen._publish.critical.subject import Subject, subjects, users_words
from tablegen._publish.document import Chapter, Figure, Handbook, Table, walk
from tablegen._publish.folder import GENERATOR, MANIFEST
from tablegen._publish.formats import book, csv, drawing, latex, layout, markdown, site
from tablegen._publish.formats.layout import Targets

TITLE = "Tables for exponential life tests"
_TABLE_FORMATS = {"csv": csv.render, "tex": latex.render, "md": markdown.render}
_LIBRARIES = ("numpy", "scipy", "h5py", "jinja2", "matplotlib", "typst")


def publish(
    source: Path | None,
    title: str,
    appendix: Callable[[], Chapter],
    report: Callable[[str], None],
    *,
    has_formulas: bool,
) -> dict[str, bytes]:
    """The content of every file, by its path: from a user's table file, or the shipped ones."""
    if not (families := subjects(source)):
        raise Refusal(f"{source} holds no table")
    heading = users_words(title, has_formulas=has_formulas) or TITLE
    book.check_fonts(heading)  # now, and not only after the work
    chapters = []
    for subject in families:
        report(subject.family.name)
        chapters.append(family_chapter(replace(subject, has_formulas=has_formulas)))
    if source is None:
        report("the factors, the plans and the papers")
        chapters += [credible.chapter(), factors.chapter(), sequential.chapter(), appendix()]
    report("the plots, the site and the PDF")
    return files(Handbook(heading, __version__, preface(), chapters), families)


def files(handbook: Handbook, families: Sequence[Subject]) -> dict[str, bytes]:
    known = layout.targets(handbook.chapters)
    found = {}
    for block in (block for chapter in handbook.chapters for block in walk(chapter.blocks)):
        if isinstance(block, Table):
            for suffix, render in _TABLE_FORMATS.items():
                found[f"tables/{block.name}.{suffix}"] = render(block, known).encode()
        elif isinstance(block, Figure):
            for path, panel in zip(layout.panel_paths(block), block.panels, strict=True):
                found[path] = drawing.svg(panel)
    found[site.PDF] = book.pdf(handbook, known, found)
    found |= site.files(handbook, known)
    manifest = _manifest(handbook, families, known, found)
    return found | {MANIFEST: (json.dumps(manifest, indent=1, ensure_ascii=False) + "\n").encode()}


def _manifest(
    handbook: Handbook, families: Sequence[Subject], known: Targets, found: dict[str, bytes]
) -> dict[str, Any]:
    return {
        "generator": GENERATOR,
        "title": layout.plain(handbook.title, known),
        "versions": {"lifecrit": __version__} | {name: version(name) for name in _LIBRARIES},
        "sources": {subject.family.name: _source(subject) for subject in families},
        "tables": {
            table.name: {
                "number": known[table.name].label,
                "title": layout.plain(table.title, known),
                "caption": layout.plain(table.caption, known),
                "notes": [layout.note_line(note, known) for note in table.notes],
                "citation": table.citation,
                "files": [f"tables/{table.name}.{suffix}" for suffix in _TABLE_FORMATS],
            }
            for table in _tables(handbook.chapters)
        },
        "sha256": {path: hashlib.sha256(found[path]).hexdigest() for path in sorted(found)},
    }


def _tables(chapters: Sequence[Chapter]) -> list[Table]:
    return [b for chapter in chapters for b in walk(chapter.blocks) if isinstance(b, Table)]


def _source(subject: Subject) -> dict[str, Any]:
    about = subject.table.about
    recorded = ("method", "kernel_version", "builder_version", "grid_hash", "libraries")
    simulation = ("seed", "replications") if subject.family.simulated else ()
    return {
        "file": subject.path.name,
        "sha256": hashlib.sha256(subject.path.read_bytes()).hexdigest(),
        "citation": subject.family.citation,
        "seed": None,
    } | {key: about.get(key) for key in (*recorded, *simulation)}
