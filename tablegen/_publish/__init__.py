"""The publisher. From the ground up:

    document/         the model: tables, figures and prose, in no format
    formats/          the model as text, CSV, Markdown, LaTeX, a site, a PDF and pictures
    critical/         tables of critical values
    chapters/         the chapters of the handbook
    request, single   one table, as a user asks for it
    handbook, folder  every published file, and how they replace an earlier output

None of these loads with this package, since some are slow to load or need the extra `publish`.
"""

from collections.abc import Callable
from pathlib import Path

from tablegen._publish.document import Chapter
from tablegen._publish.request import Request

__all__ = ["Request", "render_table", "write_handbook"]


def render_table(family: str, source: Path | None, request: Request, form: str) -> bytes:
    """One table of critical values, from a user's table file or else the shipped ones."""
    from tablegen._publish import single
    from tablegen._publish.critical import subject

    return single.render(subject.subject(family, source), request, form)


def write_handbook(
    out: Path,
    source: Path | None,
    title: str | None,
    appendix: Callable[[], Chapter],
    report: Callable[[str], None],
    *,
    has_formulas: bool,
) -> str:
    """Write the handbook into `out`, and say what to open. Only the shipped one has `appendix`."""
    from tablegen._publish import extra, folder, single

    extra.require("publish")
    title = single.one_line("--title", title)
    folder.check(out)  # before the work, as well as after it

    from tablegen._publish import handbook
    from tablegen._publish.formats import site

    files = handbook.publish(source, title, appendix, report, has_formulas=has_formulas)
    folder.write(out, files)
    return f"Wrote {len(files)} files. Open {out / site.INDEX}, or {out / site.PDF}."
