"""Advice is part of the result: each piece of it is followed here, to the right totals."""

import ast
import json
import shlex
import sys
from pathlib import Path

import openpyxl
import pytest

import lifecrit
from lifecrit import _reading
from lifecrit._base import option
from lifecrit.cli import main

TYPED = Path(__file__).parent / "typed"
YEAR = "--since 2025-01-01 --until 2025-12-31"
LOG = "date,machine,downtime|2025-01-06,a,3|2025-03-18,b,1|2025-06-02,a,6"
METER = "date,hour_meter|2025-01-06,12410|2025-03-18,12980|2025-06-02,13350"

#: A file, the options first given, and for each answer to its question the failures and total
#: time. The file is one in typed/, or has "|" between its rows.
QUESTIONS = [
    # What a row is.
    (
        "failures_as_counts",
        "",
        {"--rows exposures": (14, 720), "--rows units --count fail": (14, 3440)},
    ),
    (
        "hour_meter",
        "",
        {"--rows events --time hour_meter": (4, 2000), "--rows units --time hour_meter": (4, 4740)},
    ),
    (
        "model,units,operating_hours,failures|a,10,4000,3|b,20,900,4",
        "",
        {"--rows lots": (7, 58000), "--rows exposures": (7, 4900)},
    ),
    (
        "kind,qty,operating_hours,failures|pump,12,8760,5|fan,30,8760,2",
        "",
        {"--rows exposures --count qty": (7, 42 * 8760)},
    ),
    (
        "part,flight_hours,removals,failures|valve,120000,12,3|pump,80000,5,2",
        "",
        {"--rows exposures": (5, 200_000), "--rows units": (5, 2_360_000)},
    ),
    (
        "class,failures,suspensions,operating_years|seal,38,12,94.5|bearing,16,18,93",
        "",
        {"--rows exposures": (54, 187.5)},
    ),
    ("start_hours,end_hours,failures|0,100,3|100,250,5", "", {"--rows exposures": (8, 250)}),
    ("total_hours,failures,removals|900,3,12|400,2,5", "", {"--rows exposures": (5, 1300)}),
    (
        "model,units,hours,failures|a,2,100,3|b,20,100,4",
        "",
        {"--rows exposures": (7, 200), "--rows exposures --count units": (7, 2200)},
    ),
    (
        "lot,hours,qty,failed|a,1000,77,0|b,1000,77,1",
        "",
        {"--rows lots": (1, 154000), "--rows units": (77, 154000)},
    ),
    (
        "hours,sample_size,failures|168,77,0|500,77,1|1000,76,1",
        "",
        {"--rows read-outs": (2, 76500), "--rows lots": (2, 127436)},
    ),
    ("lot,hours,qty,failures|a,168,77,0|a,1000,77,0", "", {"--rows read-outs": (0, 77000)}),
    (
        "machine,operating_hours,repairs|a,400,3|b,500,0",
        "",
        {"--rows exposures": (3, 900), "--rows units": (2, 900)},
    ),
    (
        "start,end|2025-01-06,2025-01-08|2025-03-01,2025-03-02",
        "",
        {"--rows units --start start --end end": (2, 72)},
    ),
    (
        "date,minutes|2025-01-06,30|2025-03-18,15",
        "",
        {f"--rows events ... {YEAR}": (2, 8736), "--rows units": (2, 45)},
    ),
    (
        "machine,installed,failed_on|a,2025-02-01,2025-02-11|a,2025-02-01,2025-02-21",
        "--until 2025-03-03",
        {"--rows events": (2, 720)},
    ),
    (
        "serial,failure_date|a,2025-01-11|b,2025-01-21",
        YEAR,
        {"--rows units --end failure_date": (2, 720), "--rows events": (2, 17472)},
    ),
    (
        "no,cumulative_hours|1,40|2,130|3,390",
        "",
        {"--rows events --time cumulative_hours": (3, 390)},
    ),
    ("hours,status|5,F|9,S", "--rows units --until 20", {"--rows events": (1, 20)}),
    ("hours,failures|5,2|9,3", "--rows exposures --until 20", {"--rows events": (5, 20)}),
    # Lots and totals.
    ("hours,failures,x|500,2,40", "--rows lots", {"--count=x": (2, 20000)}),
    ("hours,x|500,2|300,4", "--rows exposures", {"--failures=x": (6, 800)}),
    (
        "machine,hours,cycles_total,days,failures|a,500,9,30,2|b,300,7,20,4",
        "--ignore cycles_total",
        {"--time hours": (6, 800), "--time days": (6, 50)},
    ),
    ("machine,x,failures|a,500,2|b,300,4", "", {"--time=x": (6, 800)}),
    (
        "machine,hours,seal_failures,belt_failures|a,500,2,0|b,300,4,3",
        "",
        {"--failures seal_failures": (6, 800), "--failures belt_failures": (3, 800)},
    ),
    (
        "lot,hours,tested,inspected,failures|a,500,40,30,2|b,500,40,30,3",
        "",
        {"--count tested": (5, 40000), "--count inspected": (5, 30000)},
    ),
    (
        "week,failures|1,3|2,5|3,0",
        "",
        {
            "--failures failures ... --time week": (8, 6),
            "--count failures ... --time week": (8, 13),
        },
    ),
    (
        "machine,installed,failures|a,2025-01-01,3|b,2025-01-06,4",
        "",
        {"--until=2025-01-11": (7, 360)},
    ),
    (
        "asset,hours,failures,status|a,1200,4,Running|b,900,3,Failed",
        "",
        {"--rows exposures": (7, 2100)},
    ),
    (
        "failure_number,failure_time|1,120|2,450|3,568|4,900",
        "",
        {
            "--rows events --time failure_time": (4, 900),
            "--rows units --time failure_time": (4, 2038),
        },
    ),
    (
        "hours,failures|120,1|450,2|568,3|900,4",
        "",
        {"--rows events --time hours --event none": (4, 900)},
    ),
    # Logs.
    (
        "downtime_log",
        "",
        {
            "--since=2025-01-01 --until=2025-12-31": (4, 8736),
            "--since first --until last": (3, 260 * 24),
        },
    ),
    ("header_lost", "", {"--since=2021-01-01 --until=2022-03-01": (3, 3 * 424 * 24)}),
    (LOG, "--since 2025-01-01 --until soon", {"--until 2025-12-31": (3, 2 * 8736)}),
    (
        METER,
        "--rows events",
        {"--since first": (2, 940), "--since 0": (3, 13350), "--since=12000": (3, 1350)},
    ),
    (
        "meter,odometer|40,900|70,1500",
        "--rows events",
        {"--time meter": (2, 70), "--time odometer": (2, 1500)},
    ),
    ("x,what|40,a|70,b", "--rows events", {"--time=x": (2, 70)}),
    (
        "date,unit,machine|2025-01-06,1,a|2025-03-18,2,a",
        YEAR,
        {"--id unit": (2, 17472), "--id machine": (2, 8736)},
    ),
    (
        "date,work|2025-01-06,leak|2025-03-18,Planned stop|2025-04-01,jam",
        YEAR,
        {'--event work --censored "Planned stop"': (2, 8736), "--event none": (3, 8736)},
    ),
    (
        "date,planned|2025-01-06,0|2025-03-18,1|2025-04-01,0",
        YEAR,
        {"--event planned --censored 1": (2, 8736)},
    ),
    # Dates.
    ("dates_only", "", {"--until=2024-06-30": (2, 26520)}),
    (
        "installed,failed_on|01/02/2024,01/03/2024",
        "",
        {"--dates dmy": (1, 29 * 24), "--dates mdy": (1, 24)},
    ),
    (
        "built,installed,failed_on|2024-01-01,2024-01-05,2024-01-07",
        "",
        {"--start built": (1, 144), "--start installed": (1, 48)},
    ),
    (
        "installed,failed_on,fault_seen|2024-01-01,2024-01-05,2024-01-07",
        "",
        {"--end failed_on": (1, 96), "--end fault_seen": (1, 144)},
    ),
    ("a,b|2024-01-01,2024-01-05", "--rows units", {"--start=a --end=b": (1, 96)}),
    ("serial,failed_on|a,2024-01-05|b,", "--until 2024-01-11", {"--since=2024-01-01": (1, 336)}),
    ("serial,a,failed_on|x,2024-01-02,2024-01-05", "--rows units", {"--start=a": (1, 72)}),
    # The times.
    ("covariate_like_a_time", "", {"--time=ttr": (3, 470)}),
    ("machine,duration,reason|a,30,jam|b,55,belt|a,20,jam", "", {"--time duration": (3, 105)}),
    ("serial,price|a,410|b,95", "", {"--time=price": (2, 505)}),
    ("failures,right_censored|10,30|20,40", "", {"--survivors right_censored": (2, 100)}),
    ("failure_time,censor_time|10,30|20,40", "", {"--ignore=censor_time": (2, 30)}),
    ("failures,qty,survivors|10,1,30|20,,", "", {"--ignore qty": (2, 60)}),
    ("entry,time,status|1,10,1|3,30,0", "", {"--start entry": (1, 36), "--ignore entry": (1, 40)}),
    ("start,end|5,10|20,50", "", {"--start start": (2, 35)}),
    # Counts.
    ("time,status,weight|12,1,1|30,0,4", "", {"--count=weight": (1, 132), "--count none": (1, 42)}),
    ("time,status,count|12,F,1.5", "", {"--count none": (1, 12)}),
    ("time,n.risk,n.event,n.censor|5,10,2,1", "", {"--ignore n.risk": (2, 15)}),
    # Several rows for one unit.
    ("repairs", "", {"--id id": (3, 950), "--id none": (3, 1620)}),
    ("rows_per_visit", "", {"--id RANDID --time TIMEDTH": (1, 1510)}),
    ("rows_per_endpoint", "", {"--by endpoint": (2, 2570), "--id none": (2, 2570)}),
    # Statuses.
    (
        "time,cens|12,1|30,0|5,1",
        "",
        {"--failed=1": (2, 47), "--censored=1": (1, 47), "--event=none": (3, 47)},
    ),
    ("week,arrest|12,1|30,0", "", {"--event=arrest --failed=1": (1, 42), "--event none": (2, 42)}),
    ("hours,kesken|10,40|20,|30,", "", {"--survivors=kesken": (3, 100)}),
    ("hours,suspended|10,40|20,|30,", "", {"--survivors suspended": (3, 100)}),
    ("time,death,relapse|12,1,0|30,0,0", "", {"--event=death": (1, 42)}),
    ("time,sex|12,a|30,b", "--failed a --by sex", {"--event=sex": (1, 42)}),
    ("time,status|12,1|30,0|9,-1", "--censored 0", {"--censored=0,-1": (1, 51)}),
    ("time,status|12,1|30,0|9,NA", "", {"--censored=0,NA": (1, 51), "--failed=1,NA": (2, 51)}),
    # The file.
    ("12,5|13,25", "", {"--decimal ,": (2, 25.75), "--separator , ... --time 2": (2, 30)}),
    ("time;status|1.234;F|12.500;S", "", {"--decimal .": (1, 13.734), "--decimal ,": (1, 13734)}),
    ("time;status|1.250;F|12,5;S", "--decimal .", {"--decimal=,": (1, 1262.5)}),
    ("time:note|12:a b 1|30:c d e 2", "", {"--separator=:": (2, 42)}),
    ("durée|12|30", "--encoding ascii", {"--encoding=utf-8": (2, 42)}),
    ("two sheets", "", {"--sheet=B": (1, 7)}),
]

#: The same for files that are read, with a note or a warning that offers another reading.
OFFERS = [
    ("model,hours,failures,removals|a,900,3,12|b,400,2,5", "", {"--rows exposures": (5, 1300)}),
    ("km,breakdowns|9000,3|4000,0|7000,4", "", {"--rows units": (3, 20000)}),
    ("test,hours,ss,fails|HTOL,1000,77,0|HAST,96,77,1", "", {"--by test": (1, 77 * 1096)}),
    ("lot,temp,hours,ss,fails|a,125,1000,77,1|b,150,500,45,0", "", {"--by temp": (1, 99500)}),
    ("hours,failures,qty|100,1,2|500,0,17", "", {"--rows lots": (1, 8700)}),
    ("date,hours|2025-01-06,900|2025-03-18,150", "", {f"--rows events ... {YEAR}": (2, 8736)}),
    ("hour_meter,failed|100,1|300,0|450,1", "", {"--rows events": (2, 450)}),
    ("date,site|2025-01-06,a|2025-03-18,b", YEAR, {"--id=site": (2, 17472)}),
    ("years_smoking,x,died|5,60,1|9,70,0|7,20,1", "", {"--time=x": (2, 150)}),
    ("machine,hours,x|a,400,3|b,500,0", "", {"--failures x": (3, 900)}),
    ("machine,hours|a,10|a,20|a,40|b,30|b,50", "", {"--id machine": (5, 90)}),
]

#: Messages that say what is wrong with an option's value, and advise no other.
COMPLAINTS = (
    "must be",
    "is not a text",
    "given for",
    "is for workbooks",
    "needs at least",
    "{problem} {titles}",
)


def file_of(content, folder):
    if content == "two sheets":
        book = openpyxl.Workbook()
        for sheet, time in ((book.active, 5), (book.create_sheet("B"), 7)):
            for row in (["hours", "status"], [time, "F"], [0, "S"]):
                sheet.append(row)
        book.save(folder / "data.xlsx")
        return folder / "data.xlsx"
    if "|" not in content:
        return TYPED / f"{content}.csv"
    (folder / "data.csv").write_text(content.replace("|", "\n"), encoding="utf-8")
    return folder / "data.csv"


def describe(capsys, path, options):
    status = main(["describe", str(path), "--json", *shlex.split(options.replace("...", ""))])
    printed = capsys.readouterr()
    return status, json.loads(printed.out) if status == 0 else printed.err


def assert_is_advised(answer, message):
    """`--a b` is in the message as it is. In `--a=b` the user picks b. `...` ends the advice."""
    for words in answer.partition(" ...")[0].split("--")[1:]:
        assert f"--{words.strip().partition('=')[0]}" in message.replace('","', ",")


@pytest.mark.parametrize(("content", "given", "answers"), QUESTIONS + OFFERS)
def test_the_advice_leads_to_the_right_totals(tmp_path, capsys, content, given, answers):
    path = file_of(content, tmp_path)
    status, said = describe(capsys, path, given)
    assert status == (2 if (content, given, answers) in QUESTIONS else 0)
    message = said if status else " ".join(said["reading"])
    for answer, (failures, total_time) in answers.items():
        assert_is_advised(answer, message)
        status, found = describe(capsys, path, f"{given} {answer}")
        assert status == 0, found
        assert (found["failures"], round(found["total_time"], 6)) == (failures, total_time)
        if "more than one way" in message and "..." not in answer:
            shown = message.partition(f"{answer} if")[2].partition(";")[0]
            assert f"({failures} failure" in shown
            assert f"time of {total_time})" in shown


def places_that_name_an_option():
    for path in Path(_reading.__file__).parent.rglob("*.py"):
        source = path.read_text(encoding="utf-8")
        for node in ast.walk(ast.parse(source)):
            if isinstance(node, ast.Call) and getattr(node.func, "id", "") == "option":
                line = source.splitlines()[node.lineno - 1]
                if not any(complaint in line for complaint in COMPLAINTS):
                    yield str(path), node.lineno


def test_no_advice_is_left_untried(tmp_path, monkeypatch):
    written, shown = [], set()

    def recording(*arguments):
        caller, text = sys._getframe(1), option(*arguments)
        written.append(((caller.f_code.co_filename, caller.f_lineno), text))
        return text

    for name, module in list(sys.modules.items()):
        if name.startswith("lifecrit._reading") and hasattr(module, "option"):
            monkeypatch.setattr(module, "option", recording)
    for content, given, _ in QUESTIONS + OFFERS:
        words, written[:] = shlex.split(given), []
        options = {flag[2:]: value for flag, value in zip(words[::2], words[1::2], strict=True)}
        try:
            message = str(lifecrit.read(file_of(content, tmp_path), **options))
        except lifecrit.ReadError as error:
            message = str(error)
        shown |= {place for place, text in written if text in message}
    assert sorted(set(places_that_name_an_option()) - shown) == []
