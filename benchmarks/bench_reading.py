"""A million rows read from a file, beside pandas.read_csv; and a workbook with a stray cell."""

import tempfile
from pathlib import Path

import numpy as np
import openpyxl
from harness import in_fresh_python, report

UNITS = 1_000_000
MOST_SECONDS = 3
MOST_MEGABYTES = 500
ROUNDS = 2
WORKBOOK_ROWS = 20_000


def samples() -> dict[str, tuple[str, str, str]]:
    """Each file's text and encoding, and the arguments that pandas needs for it."""
    times = np.random.default_rng(1).exponential(1000, UNITS).tolist()
    flags = "".join(f"{time!r},{int(time < 1500)}\n" for time in times)
    words = "".join(
        f"{row};{time:.2f};{'Failed' if time < 1500 else 'Censored'};1;lot {row % 7}\r\n"
        for row, time in enumerate(times, 1)
    )
    bounds = "".join(f"{time:.2f},{f'{time:.2f}' if time < 1500 else 'Inf'}\n" for time in times)
    seconds = np.sort(np.random.default_rng(2).integers(0, 10 * 365 * 86400, UNITS))
    moments = (np.datetime64("2015-01-01T00:00:00") + seconds).astype(str).tolist()
    log = "".join(f"{at},M{row % 500},{row % 9}.5\n" for row, at in enumerate(moments))
    day_first = "".join(
        f"{at[8:10]}/{at[5:7]}/{at[:4]} {at[11:16]},M{row % 500},{row % 9}.5\n"
        for row, at in enumerate(moments)
    )
    service = "".join(
        f"S{row},2014-{row % 12 + 1:02}-15,{at[:10] if row % 5 == 0 else ''}\n"
        for row, at in enumerate(moments)
    )
    totals = "".join(f"M{row},{time:.1f},{row % 4}\n" for row, time in enumerate(times))
    return {
        "lower and upper bounds": ("left,right\n" + bounds, "utf-8", ""),
        "times and 0/1": ("time,status\n" + flags, "utf-8", ""),
        "five columns, decimal commas, UTF-16": (
            "id;hours;status;count;lot\r\n" + words.replace(".", ","),
            "utf-16",
            "sep=';', decimal=',', encoding='utf-16'",
        ),
        "totals": ("machine,operating_hours,failures\n" + totals, "utf-8", ""),
        "a log, ISO dates": ("date,machine,downtime\n" + log, "utf-8", "parse_dates=[0]"),
        "a log, day first": (
            "date,machine,downtime\n" + day_first,
            "utf-8",
            "parse_dates=[0], date_format='%d/%m/%Y %H:%M'",
        ),
        "dates of service": (
            "serial,installed,failed_on\n" + service,
            "utf-8",
            "parse_dates=[1, 2]",
        ),
    }


def stray_cell(folder: str) -> None:
    """The memory for a workbook with one cell in its last column, beside that without it."""
    book, path, megabytes = openpyxl.Workbook(), Path(folder, "book.xlsx"), []
    book.active.append(["hours", "failed"])
    for row in range(WORKBOOK_ROWS):
        book.active.append([row + 0.5, row % 2])
    for stray in (None, "checked"):
        book.active["XFD1"] = stray
        book.save(path)
        megabytes.append(in_fresh_python(f"import lifecrit; lifecrit.read({str(path)!r})")[1])
    report(
        f"read a workbook of {WORKBOOK_ROWS:,} rows with a stray cell at XFD1",
        f"{megabytes[1]:.0f} MB, and {megabytes[0]:.0f} MB without it",
        "within 10%",
        megabytes[1] < 1.1 * megabytes[0],
    )


def main() -> None:
    with tempfile.TemporaryDirectory() as folder:
        stray_cell(folder)
        path = Path(folder, "lifetimes.csv")
        for name, (text, encoding, arguments) in samples().items():
            path.write_bytes(text.encode(encoding))
            span = "since='2014-01-01', until='2025-01-01'" if "parse_dates" in arguments else ""
            ours = f"import lifecrit; assert lifecrit.read({str(path)!r}, {span}).failures > 1e5"
            peer = f"import pandas; pandas.read_csv({str(path)!r}, {arguments})"
            runs = [(in_fresh_python(ours), in_fresh_python(peer)) for _ in range(ROUNDS)]
            seconds, megabytes = min(run for run, _ in runs)
            peer_seconds, _ = min(run for _, run in runs)
            report(
                f"read 1e6 rows, start-up included: {name}",
                f"{seconds:.2f} s ({seconds / peer_seconds:.1f}x pandas), {megabytes:.0f} MB",
                f"{MOST_SECONDS} s, {MOST_MEGABYTES} MB",
                seconds < MOST_SECONDS and megabytes < MOST_MEGABYTES,
            )


if __name__ == "__main__":
    main()
