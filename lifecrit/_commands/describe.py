"""`lifecrit describe`: what a file holds, and how it was read."""

from typing import TYPE_CHECKING, Any

import lifecrit
from lifecrit._base import Exposures, Lots, sample
from lifecrit._commands import files
from lifecrit._commands.output import Output, data_pictures
from lifecrit._commands.parser import Arguments, Subparsers, add_parser, add_plot, set_command

if TYPE_CHECKING:
    from lifecrit._reading import LifeData


def add(subparsers: Subparsers) -> None:
    parser = add_parser(
        subparsers,
        "describe",
        "show a file's totals, and the columns and coding that were used",
        "describe lifetimes.csv",
        "describe trial.csv --event cens --failed 1 --by treatment",
    )
    files.add_file(parser)
    add_plot(parser, "the data")
    set_command(parser, _run)


def _run(arguments: Arguments) -> Output:
    data = files.read(arguments)
    facts = _totals(data) | {"reading": data.notes}
    if data.groups:
        facts["groups"] = {name: _totals(group) for name, group in data.groups.items()}
    samples: dict[str, LifeData] = {f"Group {name!r}": each for name, each in data.groups.items()}
    pictures = {
        heading: data_pictures(each.plot)
        for heading, each in (samples or {"": data}).items()
        if isinstance(each, lifecrit.Lifetimes) and each.times[each.failed].any()
    }
    text = f"{data}\ncensoring: {facts['censoring']}" if "censoring" in facts else str(data)
    return Output(text, facts, pictures=pictures)


def _totals(data: "LifeData") -> dict[str, Any]:
    totals = {"failures": data.failures, "total_time": data.total_time}
    if isinstance(data, Exposures):
        return {"exposures": len(data.N), "units": None, **totals}
    if isinstance(data, Lots):
        return {"lots": len(data.N), "units": data.units, **totals}
    return {"units": data.units, **totals, "censoring": sample(data, None).censoring}
