"""The options for reading a file, and running a command on each of its groups."""

from collections.abc import Callable, Mapping
from typing import TYPE_CHECKING, Any

import lifecrit
from lifecrit._commands.output import Output
from lifecrit._commands.parser import Arguments, Parser, given

if TYPE_CHECKING:
    from lifecrit._reading import LifeData

READING = {
    "rows": ("KIND", "what a row is: units, lots, read-outs, exposures, or events in a log"),
    "time": ("COLUMN", "the column of times, or of a log's dates, by name or by number from 1"),
    "event": ("COLUMN", "the column that tells failures from censored units, or none"),
    "failed": ("VALUE", "the value in it that means a failure; commas separate several"),
    "censored": ("VALUE", "or the value in it that means a censored unit"),
    "count": ("COLUMN", "the column with the number of units in each row, or none"),
    "survivors": ("COLUMN", "a second list, of the censored units' times"),
    "id": ("COLUMN", "the column that names the unit, or a log's machine; or none"),
    "failures": ("COLUMN", "the column that counts each row's failures"),
    "start": ("COLUMN", "the column of dates or ages at which units entered service"),
    "end": ("COLUMN", "the column of dates or ages at which they failed or left"),
    "since": ("WHEN", "when the record began: a date, a meter reading, or first"),
    "until": ("WHEN", "when it ended: a date, a meter reading, or last"),
    "dates": ("ORDER", "the order in dates such as 01/02/2024: dmy, mdy or ymd"),
    "by": ("COLUMN", "the column that divides the units into groups"),
    "ignore": ("COLUMN", "a column to read the file without; commas separate several"),
    "sheet": ("SHEET", "the workbook's sheet"),
    "separator": ("CHAR", "the character between cells, or tab or space"),
    "decimal": ("CHAR", "the decimal mark"),
    "encoding": ("NAME", "the text's encoding, such as cp1251"),
}


def add_file(parser: Parser, **settings: Any) -> None:
    parser.add_argument(
        "file", metavar="FILE", help="lifetimes, lots, totals or a log, as text or xlsx", **settings
    )
    group = parser.add_argument_group("reading FILE (by default, worked out from it)")
    for name, (metavar, meaning) in READING.items():
        group.add_argument(f"--{name}", metavar=metavar, help=meaning)


def read(arguments: Arguments) -> "LifeData":
    lifetimes: LifeData = lifecrit.read(arguments.file, **given(arguments, *READING))
    return lifetimes


def for_each_group(arguments: Arguments, analyse: Callable[["LifeData"], Output]) -> Output:
    """How the file was read, then the analysis of it, or of each group if there are groups."""
    lifetimes = read(arguments)
    output = _by_group(lifetimes.groups, analyse) if lifetimes.groups else analyse(lifetimes)
    text = "\n".join([*lifetimes.notes, "", output.text])
    return output._replace(text=text, data=output.data | {"reading": lifetimes.notes})


def _by_group(groups: Mapping[str, "LifeData"], analyse: Callable[["LifeData"], Output]) -> Output:
    """A group that is refused does not cost the others their results."""
    outputs = {}
    for name, group in groups.items():
        try:
            outputs[name] = analyse(group)
        except ValueError as error:
            outputs[name] = Output(f"Refused: {error}", {"refused": str(error)}, str(error))
    refused = [f"group {name!r}: {each.error}" for name, each in outputs.items() if each.error]
    if len(refused) == len(groups):
        raise ValueError(refused[0])
    return Output(
        "\n\n".join(f"Group {name!r}\n{each.text}" for name, each in outputs.items()),
        {"groups": {name: each.data for name, each in outputs.items()}},
        f"{len(refused)} of {len(groups)} groups refused, first {refused[0]}" if refused else "",
        {
            f"Group {name!r}": row
            for name, each in outputs.items()
            for row in each.pictures.values()
        },
    )
