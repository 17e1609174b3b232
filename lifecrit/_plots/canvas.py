"""Where a picture is drawn: on the user's axes, on new ones, or in a file."""

import importlib
import io
import os
from collections.abc import Callable, Mapping, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any, TypeAlias

from lifecrit._files import write_whole
from lifecrit._plots.own_pictures import DOTS_PER_INCH, PANEL_SIZE, is_own_picture

if TYPE_CHECKING:
    from matplotlib.axes import Axes

#: Draws on the axes that it is given, as a result's `plot` does.
Picture: TypeAlias = Callable[["Axes"], object]

FORMATS = (".png", ".svg", ".pdf")
#: More rows than this make a file that nobody can read, and take minutes.
_MOST_ROWS = 40


def _matplotlib(module: str) -> Any:
    try:
        return importlib.import_module(f"matplotlib.{module}")
    except ImportError as error:
        raise ImportError('pictures need matplotlib: pip install "lifecrit[plot]"') from error


def axes(ax: "Axes | None") -> "Axes":
    """`ax`, or else the axes of a new pyplot figure."""
    if ax is None:
        _, ax = _matplotlib("pyplot").subplots(figsize=PANEL_SIZE, layout="constrained")
    if not isinstance(ax, _matplotlib("axes").Axes):
        raise TypeError(f"ax must be one matplotlib Axes, not {ax!r:.60}")
    found: Axes = ax
    return found


def check_can_save(path: str) -> None:
    """Refuse now what `save` would refuse, before any work is done."""
    if Path(path).suffix.lower() not in FORMATS:
        raise ValueError(f"a picture's name must end in {', '.join(FORMATS)}, not {path!r}")
    if not Path(path).parent.is_dir():
        raise ValueError(f"the folder for the picture {path!r} does not exist")
    _check_may_replace(path)
    _matplotlib("figure")


def _check_may_replace(path: str) -> None:
    file = Path(path)
    if not file.exists():
        return
    is_empty = file.is_file() and file.stat().st_size == 0
    if not (is_empty or is_own_picture(file)):
        raise ValueError(
            f"{path!r} is not a picture that lifecrit drew, so it is kept: choose another name"
        )
    if not os.access(file, os.W_OK):  # renaming would pay no heed to that
        raise ValueError(f"the picture {path!r} is read-only, so it is kept: choose another name")


def save(path: str, rows: Mapping[str, Sequence[Picture]]) -> None:
    """Write a row of pictures under each heading. It needs no display."""
    if len(rows) > _MOST_ROWS:
        raise ValueError(f"a picture holds at most {_MOST_ROWS} groups, not {len(rows):,}")
    width, height = PANEL_SIZE
    size = width * max(map(len, rows.values())), height * len(rows)
    figure = _matplotlib("figure").Figure(figsize=size, layout="constrained")
    bands = figure.subfigures(len(rows), squeeze=False).flat
    for band, (heading, pictures) in zip(bands, rows.items(), strict=True):
        if heading:  # it is the user's text, in which $ starts no formula
            band.suptitle(heading, parse_math=False, fontweight="bold")
        for ax, draw in zip(
            band.subplots(1, len(pictures), squeeze=False).flat, pictures, strict=True
        ):
            draw(ax)
    drawn = io.BytesIO()
    # A picture is known for ours by its size, so no matplotlibrc may crop it.
    with _matplotlib("style").context({"savefig.bbox": "standard"}):
        figure.savefig(drawn, format=Path(path).suffix[1:].lower(), dpi=DOTS_PER_INCH)
    _check_may_replace(path)
    try:
        write_whole(Path(os.path.realpath(path)), drawn.getvalue())  # a link stays a link
    except OSError as error:
        raise OSError(f"the picture {path!r} cannot be written: {error.strerror}") from error
