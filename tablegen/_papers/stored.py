"""data/papers.json: the simulations and slow second methods, one result a printed figure."""

import hashlib
import json
import re
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from lifecrit._files import write_whole
from lookup._calls import DATA
from tablegen._build import head
from tablegen._errors import Refusal
from tablegen._papers.figures import PRINTED

SHIPPED = Path(DATA, "papers.json")
FORMAT = "lifecrit studies"
#: Raise this with any change that moves a stored result, so that old files are seen to be stale.
VERSION = 1
SEED = 20080601
#: Samples behind each of our rates: twice the most that any of the papers drew.
REPLICATIONS = 20_000

#: By "check/method", a list in the order of the check's figures. An entry is a number, or a
#: simulated rate and its number of samples.
Results = Mapping[str, list[Any]]


def specification() -> str:
    """A hash of all that the results depend on, but for the code that VERSION stands for."""
    tables = {path.name: path.read_text(encoding="utf-8") for path in PRINTED.glob("*.csv")}
    return _digest([VERSION, SEED, REPLICATIONS, tables])


def write(path: Path, results: Results) -> None:
    head = {
        "format": FORMAT,
        "version": VERSION,
        "seed": SEED,
        "replications": REPLICATIONS,
        "specification": specification(),
        "checksum": _digest(results),
    }
    text = f'{{\n{_lines(head)},\n"results": {{\n{_lines(dict(sorted(results.items())))}\n}}\n}}\n'
    write_whole(path, text.encode())


def read(path: Path) -> Results:
    """The results, or a `Refusal` if they are missing, damaged or out of date."""
    try:
        content = json.loads(path.read_bytes())
        results: Results = content["results"]
        if content["specification"] != specification():
            raise _unusable(path, "is out of date")
        if content["checksum"] != _digest(results):
            raise _unusable(path, "has been changed since it was computed")
    except FileNotFoundError as error:
        raise _unusable(path, "is missing") from error
    except (OSError, ValueError, KeyError, TypeError, RecursionError) as error:
        raise _unusable(path, "cannot be read as a file of studies") from error
    return results


def is_current(path: Path) -> bool:
    try:
        read(path)
    except Refusal:
        return False
    return True


def may_replace(path: Path) -> bool:
    """Whether `path` is absent, or starts as a file of ours does, whatever became of the rest."""
    mark = rb'\s*{\s*"format":\s*"%b"' % FORMAT.encode()
    return not path.exists() or re.match(mark, head(path)) is not None


def _unusable(path: Path, why: str) -> Refusal:
    return Refusal(
        f"{path} {why}, and the chapter on the papers needs it. Run `tablegen studies`, or "
        "`make tables` in a checkout."
    )


def _lines(entries: Mapping[str, Any]) -> str:
    """One entry a line, which keeps the file small and its changes readable."""
    return ",\n".join(
        f"{json.dumps(key)}: {json.dumps(value, separators=(',', ':'), allow_nan=False)}"
        for key, value in entries.items()
    )


def _digest(content: object) -> str:
    return hashlib.sha256(json.dumps(content, sort_keys=True).encode()).hexdigest()
