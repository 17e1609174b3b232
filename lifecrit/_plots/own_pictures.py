"""Telling a picture that `--plot` drew, which may be redrawn, from any other file.

Ours is a file as matplotlib left it, whose page is a whole number of our panels wide and high.
That needs no mark in the file, so it also holds for the pictures of earlier releases. A document
that includes such a picture starts otherwise, and so does one that an editor has saved.
"""

import re
import struct
from pathlib import Path

#: One panel's width and height, in inches.
PANEL_SIZE = 5.6, 4.2
DOTS_PER_INCH = 130
_POINTS_PER_INCH = 72
#: In inches. A PNG's size is cut to whole dots.
_SIZE_TOLERANCE = 1.5 / DOTS_PER_INCH
#: A larger file is taken for another's, and is not read.
_MOST_BYTES = 2**28

#: The header with the size in dots, and then the name of the software.
_PNG = re.compile(rb"\x89PNG\r\n\x1a\n.{4}IHDR(.{8}).{13}tEXtSoftware\0Matplotlib", re.DOTALL)
_SVG = re.compile(
    rb'<\?xml [^>]*>\s*<!DOCTYPE svg [^>]*>\s*<svg xmlns:xlink="[^"]*" '
    rb'width="(\d+\.?\d*)pt" height="(\d+\.?\d*)pt"[^>]*>.{0,1000}<dc:title>Matplotlib',
    re.DOTALL,
)
#: Each program has its own bytes in the second line of a PDF.
_MATPLOTLIBS_PDF = re.compile(rb"%PDF-1\.\d\n%\xac\xdc \xab\xba\n")
_PDF_PAGE = re.compile(rb"/MediaBox\s+\[\s+0\s+0\s+(\d+\.?\d*)\s+(\d+\.?\d*)\s+\]")


def is_own_picture(path: Path) -> bool:
    if not path.is_file() or path.stat().st_size > _MOST_BYTES:
        return False
    size = _inches(path.read_bytes())
    return size is not None and all(map(_is_whole_panels, size, PANEL_SIZE))


def _inches(content: bytes) -> list[float] | None:
    """The width and height of a picture, if matplotlib was the last to write it."""
    if png := _PNG.match(content):
        return [dots / DOTS_PER_INCH for dots in struct.unpack(">II", png[1])]
    if svg := _SVG.match(content):
        return [float(points) / _POINTS_PER_INCH for points in svg.groups()]
    # A reader that saves notes in a PDF leaves its start alone, and adds a second ending.
    if _MATPLOTLIBS_PDF.match(content) and content.count(b"%%EOF") == 1:
        pages = _PDF_PAGE.findall(content)
        if len(pages) == 1:
            return [float(points) / _POINTS_PER_INCH for points in pages[0]]
    return None


def _is_whole_panels(length: float, panel: float) -> bool:
    count = max(round(length / panel), 1)
    return abs(length - count * panel) < _SIZE_TOLERANCE
