"""Lots, totals and logs, in the shapes that engineers keep them."""

import contextvars
import datetime
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import lifecrit
from lifecrit import Exposures, Lifetimes, Lots, ReadError

TYPED = Path(__file__).parent / "typed"
YEAR = {"since": "2025-01-01", "until": "2025-12-31"}
HOURS = 364 * 24


@pytest.fixture
def read_rows(read_text):
    """Reads a file that has "|" between its rows."""
    return lambda rows, /, **options: read_text(rows.replace("|", "\n"), **options)


@pytest.mark.parametrize(
    ("name", "kind", "units", "failures", "total_time"),
    [
        ("read_outs", Lifetimes, 77, 1, 77_000),
        ("lots_qty", Lots, 120, 1, 60_000),
        ("lots_sample_size", Lots, 120, 1, 60_000),
        ("totals_failures", Exposures, None, 8, 12_300),
        ("totals_breakdowns", Exposures, None, 8, 12_300),
        ("totals_with_limits", Exposures, None, 14, 290_000),
        ("dates_and_cost", Lifetimes, 3, 3, 26_736),
        ("late_entry", Exposures, None, 2, 245),
        ("start_end_frequency", Lifetimes, 10, 3, 12_870),
        ("mode", Lifetimes, 5, 3, 32_800),
        ("two_kinds", Lifetimes, 4, 4, 96.2),
        ("blank_cell", Lifetimes, 3, 3, 22_500),
        ("loose_name", Lifetimes, 4, 3, 22_700),
        ("units_within_lots", Lifetimes, 6, 4, 1970),
        ("start_count", Lifetimes, 3, 2, 15_400),
    ],
)
@pytest.mark.filterwarnings("error")
def test_files_that_leave_no_doubt(name, kind, units, failures, total_time):
    data = lifecrit.read(TYPED / f"{name}.csv")
    assert type(data) is kind
    assert (getattr(data, "units", None), data.failures) == (units, failures)
    assert round(data.total_time, 9) == total_time


def test_a_stray_id_is_a_warning_and_a_note():
    with pytest.warns(UserWarning, match="'4' is in 'id' more than once"):
        data = lifecrit.read(TYPED / "stray_id.csv")
    assert (data.units, data.failures, data.total_time) == (20, 14, 9630)
    assert data.notes[-1].startswith("warning: '4'")


def test_an_empty_cell_is_noted():
    assert "1 empty cell at line 2" in lifecrit.read(TYPED / "blank_cell.csv").notes[0]


LOTS = {
    "report": (
        "Lot,Temp (C),Sample Size,Duration (hrs),Fails,Device Hours|a,125,77,1000,0,77000|"
        "b,150,45,2000,1,90000"
    ),
    "units in cells": "Test,Duration,SS,Fails|HTOL,1000 hrs,77,0|THB,2000 hrs,45,1",
    "fraction": "Lot,Hours,Result|a,1000,0/77|b,2000,1/45",
    "fraction reversed": "Lot,Hours,SS/Fails|a,1000,77/0|b,2000,45/1",
    "verdicts": "Lot,Hours,SS,Rej,Result|a,1000,77,0,Pass|b,2000,45,1,Fail",
    "tested and passed": "lot,hours,tested,passed|a,1000,77,77|b,2000,45,44",
    "passed and failed": "lot,hours,passed,failed|a,1000,77,0|b,2000,44,1",
    "with a total": "lot,hours,qty,failures|a,1000,77,0|b,2000,45,1|Total,,122,1",
}


@pytest.mark.parametrize("rows", LOTS.values(), ids=LOTS)
def test_lots(read_rows, rows):
    lots = read_rows(rows)
    assert (lots.N.tolist(), lots.m.tolist(), lots.T.tolist()) == ([0, 1], [77, 45], [1000, 2000])
    assert lots.acceleration is None


def test_a_factor_is_taken_unless_the_times_have_it_already(read_rows):
    lots = read_rows("lot,hours,ss,fails,AF,site|a,1000,77,0,78,x|b,2000,45,1,259,y", by="site")
    assert (lots.acceleration.tolist(), lots.groups["y"].acceleration.tolist()) == (
        [78, 259],
        [259],
    )
    totals = read_rows("part,equivalent device hours,fails,AF|a,6000000,2,78|b,9000000,3,259")
    assert (totals.total_time, totals.acceleration) == (15e6, None)


@pytest.mark.parametrize(
    ("rows", "survivors"),
    [
        ("hours,ss,failures|168,77,1|500,77,2|1000,77,0", {1000: 74}),
        ("hours,ss,failures|1000,74,0|500,76,2|168,77,1", {1000: 74}),
        ("hours,ss,cumulative failures|168,77,1|500,77,3|1000,77,3", {1000: 74}),
        ("hours,ss,failures|168,77,1|500,76,2|1000,40,0", {500: 34, 1000: 40}),
    ],
)
def test_read_outs_count_each_unit_once(read_rows, rows, survivors):
    data = read_rows(rows, rows="read-outs")
    assert data.at_read_outs
    assert sorted(data.times[data.failed]) == [168, 500, 500]
    assert (
        dict(zip(*np.unique(data.times[~data.failed], return_counts=True), strict=True))
        == survivors
    )


TOTALS = {
    "months": (
        "Month,Operating Hours,Number of Failures,Downtime (h),MTBF|Jan,700,2,5,350|Feb,650,0,0,|"
        "Mar,720,3,3,240"
    ),
    "Spanish": (
        "Fecha,Equipo,Horas de operación,Número de fallas,Tiempo de reparación|"
        "01/01/2025,B,700,2,5|01/02/2025,B,650,0,0|01/03/2025,B,720,3,3"
    ),
    "drives": (
        "Model,Drive Count,Avg Age (months),Drive Days,Drive Failures|a,30,50,700,2|b,9,20,650,0|"
        "c,9,7,720,3"
    ),
    "uptime": "asset,downtime,uptime,failure_count,cost|a,3,700,2,90|b,0,650,0,0|c,5,720,3,40",
    "planned time too": (
        "line,planned hours,run hours,breakdowns|a,800,700,2|b,800,650,0|c,800,720,3"
    ),
    "register": (
        "machine,install_date,last_service,operating_hours,failures|"
        "a,2020-02-01,2025-06-01,700,2|b,2021-01-01,2025-03-01,650,0|"
        "c,2021-01-01,2025-03-01,720,3"
    ),
}


@pytest.mark.parametrize("rows", TOTALS.values(), ids=TOTALS)
def test_totals(read_rows, rows):
    data = read_rows(rows)
    assert (data.N.tolist(), data.Y.tolist(), data.fixed_time) == (
        [2, 0, 3],
        [700, 650, 720],
        False,
    )


def test_a_unit_other_than_hours_is_noted(read_rows):
    assert "FIT is 24 times the true one" in str(read_rows(TOTALS["drives"]))
    assert "FIT" not in str(read_rows(TOTALS["months"]))


def test_totals_over_periods_and_running_totals(read_rows):
    periods = read_rows("from,to,failures|2025-01-01,2025-01-11,3|2025-02-01,2025-02-03,4")
    assert periods.Y.tolist() == [240, 48]
    running = read_rows("cumulative hours,cumulative failures|100,3|250,4|600,9")
    assert (running.failures, running.total_time) == (9, 600)


#: Two machines, with two failures and one.
LOGS = {
    "durations": (
        "Date,Machine,Duration (min),Reason|2025-01-06,Press,180,jam|2025-03-18,Lathe,90,belt|"
        "2025-06-02,press ,360,jam"
    ),
    "two dates": (
        "Equipment ID,Failure Start,Repair End,Cost|a,2025-01-06 08:00,2025-01-06 11:00,40|"
        "b,2025-02-06 08:00,,400|a,2025-03-06 08:00,2025-03-06 09:00,70"
    ),
    "flags": "date,machine,hours,failure|2025-01-06,a,3,1|2025-03-07,b,2,1|2025-04-07,a,5,1",
    "no number": (
        "datetime,machineID,failure|2025-01-05 06:00:00,a,belt|"
        "2025-03-06 06:00:00,b,stood for 2 hours|2025-04-20 06:00:00,a,seal"
    ),
    "services too": (
        "Data;Equipamento;Tipo;Tempo de parada (h)|05/01/2025;a;Corretiva;2,5|"
        "18/03/2025;b;Preventiva;1|19/03/2025;b;Corretiva;1|02/06/2025;a;Corretiva;4"
    ),
    "work orders": (
        "Plant 2||id,date,asset,labor_hours,status|7,6 Jan 2025,a,3,Closed|"
        "8,6 Feb 2025,b,2,Closed|9,6 Mar 2025,a,5,Open||Source: the CMMS"
    ),
    "days": (
        "date,serial_number,failure,smart_9_raw|2025-01-01,a,1,100|2025-01-01,b,0,5000|"
        "2025-01-02,a,1,124|2025-01-02,b,1,5024"
    ),
    "counts": "date,machine,failures|2025-01-01,a,2|2025-01-02,b,0|2025-01-03,b,1",
    "up and down": (
        "timestamp,host,status|2025-01-06T10:00Z,a,DOWN|2025-01-06T11:00Z,a,UP|"
        "2025-02-06T10:00Z,b,DOWN|2025-03-06T12:00Z,a,DOWN"
    ),
}


@pytest.mark.parametrize("rows", LOGS.values(), ids=LOGS)
def test_logs(read_rows, rows):
    with pytest.raises(ReadError, match=r"3 failures.*span|log of 3 failures"):
        read_rows(rows)
    data = read_rows(rows, **YEAR)
    assert (data.N.tolist(), data.Y.tolist(), data.fixed_time) == ([2, 1], [HOURS, HOURS], True)
    assert "calendar hours" in str(data)


def test_a_ticket_is_no_machine(read_rows):
    data = read_rows("id,ticket,date|1,7,2025-01-06|2,9,2025-02-06", **YEAR)
    assert data.Y.tolist() == [HOURS]


def test_the_span_keeps_its_last_day_and_says_what_it_cut(read_rows):
    with pytest.warns(UserWarning, match="left out 2 failures"):
        data = read_rows(
            "date|2024-12-31 23:00|2025-01-01 00:00|2025-12-31 17:00|2026-01-01 00:00", **YEAR
        )
    assert (data.failures, data.total_time) == (2, HOURS)


def test_a_machine_counts_from_its_installation_and_need_not_fail(read_rows):
    rows = (
        "machine,installed,failed_on|a,2024-01-01,2025-02-01|a,2024-01-01,2025-03-01|b,2025-12-21,"
    )
    data = read_rows(rows, rows="events", **YEAR)
    assert (data.N.tolist(), data.Y.tolist()) == ([2, 0], [HOURS, 240])


def test_groups_of_machines_share_out_the_time_and_kinds_of_failure_do_not(read_rows):
    rows = "date,machine,site,part|2025-01-06,a,x,seal|2025-02-06,b,y,seal|2025-03-06,a,x,belt"

    def totals(by):
        groups = read_rows(rows, by=by, **YEAR).groups
        return {label: (group.failures, group.total_time) for label, group in groups.items()}

    assert totals("site") == {"x": (2, HOURS), "y": (1, HOURS)}
    assert totals("part") == {"seal": (2, 2 * HOURS), "belt": (1, 2 * HOURS)}


def test_each_machine_has_its_own_meter(read_rows):
    rows = "truck,odometer,type|a,120,breakdown|b,90,breakdown|a,300,breakdown|b,410,inspection"
    data = read_rows(rows, rows="events")
    assert (data.N.tolist(), data.Y.tolist(), data.fixed_time) == ([2, 1], [300, 410], False)
    assert read_rows(rows, until=500).Y.tolist() == [500, 500]


@pytest.mark.parametrize(
    ("start", "end"),
    [
        ("2024-02-03", "2024-02-13 06:00"),
        ("2024/2/3", "2024/2/13 6:00:00"),
        ("03/02/2024", "13/02/2024 06:00"),
        ("2/3/24", "2/13/24 6:00 AM"),
        ("03.02.2024", "13.02.2024 06:00"),
        ("3-Feb-24", "13-Feb-24 06:00"),
        ('"Feb 3, 2024"', '"Tuesday, February 13th, 2024 6:00 am"'),
        ("03FEB2024", "13FEB2024 06:00"),
        ("2024-02-03T00:00:00+01:00", "2024-02-13T06:00:00+01:00"),
        ("45325", "45335.25"),
        ("20240203", "1707804000"),
        ("1706918400000", "1707804000000"),
    ],
)
def test_spellings_of_dates(read_rows, start, end):
    data = read_rows(f"install_date,failure_date|{start},{end}")
    assert data.times.tolist() == [246]
    assert read_rows(f"date|{end}", since="2024-02-13", until="last").total_time == 6


def test_time_zones_are_made_one(read_rows):
    data = read_rows("installed,failed_on|2024-02-03T00:00+01:00,2024-02-03T05:00Z")
    assert data.times.tolist() == [6]


def test_the_time_of_day_may_have_its_own_column(read_rows):
    rows = "installed,at,failed_on,time|2024-02-03,8:30 PM,2024-02-04,07:00"
    assert read_rows(rows).times.tolist() == [10.5]


@pytest.mark.parametrize(
    "until",
    [
        "30 June 2024",
        "30/06/2024",
        datetime.date(2024, 6, 30),
        datetime.datetime(2024, 6, 30),
        np.datetime64("2024-06-30"),
        pd.Timestamp("2024-06-30"),
    ],
)
def test_the_end_of_observation(until):
    data = lifecrit.read(TYPED / "dates_only.csv", until=until)
    assert (data.failed.tolist(), data.total_time) == ([True, False, True], 26_520)


def test_dated_units(read_rows):
    rows = (
        "installed,failed_on,removed,qty|2024-01-01,2024-01-03,2024-01-09,1|"
        "2024-01-01,,2024-01-05,2|2024-01-02,running,,1"
    )
    data = read_rows(rows, until="2024-01-12")
    assert (data.times.tolist(), data.failures) == ([48, 96, 96, 240], 1)
    with pytest.warns(UserWarning, match="left out 1 row"):
        late = read_rows(rows, since="2024-01-04", until="2024-01-12")
    assert (late.failures, late.Y.tolist()) == (0, [48, 192])


def test_a_date_of_failure_is_a_status(read_rows):
    assert read_rows("hours,failure_date|500,2024-01-03|900,").failed.tolist() == [True, False]


@pytest.mark.parametrize(
    ("rows", "options", "message"),
    [
        ("machine,downtime_hours,cause|a,3,x|b,5,y", {}, "A row may be a unit"),
        ("component,failure_rate,quantity|a,0.5,3|b,1.2,10", {}, "A row may be a unit"),
        ("component,failures,mttr,cost|a,3,2.5,100|b,1,4,50", {}, "A row may be a unit"),
        ("machine,breakdown_hours,cause|a,3,x|b,5,y|a,2,z", {}, "how long each stop lasted"),
        ("Operating hours,12000|Number of failures,4", {}, "transpose"),
        ("Lot,SS,168 h,500 h|a,77,0,1|b,77,0,0", {}, "times in the header"),
        ("L,U,T|40,48,5|30,inf,8", {}, "interval-censored"),
        ("Start,End,Frequency|410,500,1|1500,*,7", {}, "interval-censored"),
        ("lot,hours,result|a,1000,77/77|b,1000,76/77", {}, "line 2: .*that passed"),
        ("lot,hours,ss,fails|a,1000,7,9", {"rows": "lots"}, "line 2: .*more than the units"),
        ("machine,hours,failures|a,10,3|b,20,4|All,30,7", {}, "line 4: .*sums the others"),
        ("machine,hours,failures|a,10,3|b,20,", {}, "line 3: .*missing"),
        ("installed,failed_on|2024-02-01,2024-01-05", {}, "line 2: .*before its start"),
        ("installed,failed_on|2024-02-01,2024-02-30", {}, "line 2: .*not a date"),
        ("installed,failed_on|2024-02-01,9999-12-31", {}, "line 2: .*no real date"),
        ("installed,failed_on|13/01/2024,02/14/2024", {}, "line 2: '02/14/2024'.*day first"),
        ("date|2025-01-06|March 2025|2025-04-01", YEAR, "line 3: .*not a date"),
        ("date,what|2025-01-06,a|,b|2025-04-01,c", YEAR, "line 3: .*missing"),
        ("date|2025-01-06", {"since": "01/02/2025", "until": "last"}, "no clear date"),
        ("date|2025-01-06", {"since": "2025-02-01", "until": "2025-01-01"}, "before it starts"),
        ("entry,exit,status|50,40,1", {}, "line 2: .*after the unit's exit"),
        ("hours|5", {"rows": "things"}, "must be one of"),
    ],
)
def test_refusals(read_rows, rows, options, message):
    with pytest.raises(ReadError, match=message):
        read_rows(rows, **options)


@pytest.mark.parametrize("name", ["lots_qty", "totals_failures", "late_entry"])
@pytest.mark.parametrize(
    "test", [lifecrit.rimrl_test, lifecrit.lilliefors_test, lifecrit.qstar_test]
)
def test_a_test_of_lifetimes_refuses_totals(name, test):
    with pytest.raises(ValueError, match="needs each unit's lifetime, but the data are totals"):
        test(lifecrit.read(TYPED / f"{name}.csv"))


def test_python_is_told_of_keywords():
    with pytest.raises(ReadError, match=r"since='first' until='last'") as refusal:
        contextvars.Context().run(lifecrit.read, TYPED / "downtime_log.csv")
    assert "--" not in str(refusal.value)
