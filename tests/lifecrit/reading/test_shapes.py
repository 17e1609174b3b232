"""Small files in the shapes of public ones. Each is read rightly, or its question has an answer."""

import doctest
import json
from pathlib import Path

import pytest

from lifecrit import Lifetimes, ReadError, read
from lifecrit.cli import main

TYPED = Path(__file__).parent / "typed"


def case(name, totals, rows=None, *, asks=None, **options):
    """`rows` has spaces between rows; without it the file is in typed/. The file is refused with
    `asks`, if given, and with the options it gives `totals`: units, failures and total time."""
    return pytest.param(name, rows, asks, options, totals, id=name)


READ = [
    case("two_lists", (7, 4, 1536)),
    case("two_lists", (7, 4, 1536), time=1),
    case("two_lists", (7, 4, 1536), event="none"),
    case("two_lists", (4, 4, 526), ignore=2),
    case("two_lists_with_counts", (8, 4, 1664)),
    case("two_lists_with_counts", (5, 3, 976), count="none"),
    case("mostly_open_bounds", (5, 2, 405)),
    case("mostly_open_bounds", (5, 2, 405), time="left"),
    case("covariate_like_a_status", (5, 3, 950), asks="--event", event="reinfected", failed=1),
    case("covariate_like_a_time", (5, 3, 470), asks="--time", time="ttr"),
    case("several_rows_a_unit", (2, 1, 65), asks="--id id", id="id"),
    case("repairs", (5, 3, 950), asks="ages.*--id id", id="id"),
    case("repairs", (5, 3, 1620), asks="--id none", id="none"),
    case("number_of_events", (6, 3, 1113)),
    case("open_bound_as_minus_one", (6, 3, 1113)),
    case("device_number", (4, 2, 2200)),
    case("start_year", (3, 2, 13)),
    case("time_beside_t5", (3, 2, 365)),
    case("failure_modes", (4, 2, 90)),
    case("failures_as_counts", (14, 14, 3440), asks="--count fail", count="fail"),
    case("left_censored_code", (4, 1, 190), time="x", event="c", failed=0, censored=-1),
    # Two lists.
    case("more survivors", (5, 2, 120), "failures,right_censored 10,30 20,30 ,30"),
    case("no survivors", (2, 2, 30), "failures,right_censored 10, 20,"),
    case("no failures", (2, 0, 60), "failures,right_censored ,30 ,30"),
    case("survivors first", (3, 1, 70), "Suspensions,Failure_times 30,10 30,NA"),
    case("either cell", (3, 2, 60), "lot,failed_at,censored_at a,10, b,,30 a,20,", by="lot"),
    case("counts first", (5, 3, 100), "n,failures,n,suspensions 2,10,2,30 1,20,,"),
    case("one count", (6, 2, 150), "failures,survivors,qty 10,30,4 20,,"),
    case(
        "stresses",
        (3, 2, 60),
        "failures,failure_stresses,right_censored,right_censored_stresses 10,80,30,40 20,60,,",
    ),
    case(
        "equal lists",
        (4, 2, 100),
        "failures,right_censored 10,30 20,40",
        asks="--survivors",
        survivors=2,
    ),
    case(
        "equal named lists",
        (4, 2, 100),
        "ttf,survivors 10,30 20,40",
        asks="--survivors",
        survivors=2,
    ),
    case(
        "hours and a list",
        (4, 3, 100),
        "hours,suspended 10,40 20, 30,",
        asks="--survivors",
        survivors=2,
    ),
    case(
        "unknown list", (4, 3, 100), "hours,kesken 10,40 20, 30,", asks="--survivors", survivors=2
    ),
    case(
        "latent times",
        (2, 1, 30),
        "failure_time,censor_time,time,status 10,15,10,1 25,20,20,0",
        asks="--time",
        time="time",
    ),
    # Life tables.
    case("removals", (9, 3, 140), "hours,failures,removed 10,2,2 20,1,4"),
    case(
        "with limits",
        (3, 2, 40),
        "time,n.risk,n.event,n.censor,surv,lower,upper 10,3,2,0,.3,.1,.9 20,1,0,1,.3,.1,.9",
    ),
    case("two ways to leave", (9, 3, 140), "hours,deaths,censored,lost 10,2,2,0 20,1,1,3"),
    case("running count", (10, 6, 260), "hours,failed,alive 10,1,9 20,2,7 30,3,4"),
    case("count before", (10, 3, 170), "hours,failed,withdrawn,alive 10,1,2,10 20,2,0,7"),
    # Bounds.
    case("spelt apart", (2, 1, 40.5), "HoursL,HoursU 10.5,10.50 30,inf"),
    case("stars", (2, 1, 40), "lower_bound_days,upper_bound_days 10,10 30,*"),
    case("all open", (2, 0, 60), "left,right 30,Inf 30,Inf"),
    case("limits of a stress", (2, 1, 40), "hours,status,lower_temp,upper_temp 10,1,5,9 30,0,5,9"),
    # Entries.
    case("age at entry", (2, 1, 40), "entry,time,status 61,10,1 45,30,0"),
    case("durations", (2, 1, 1500), "entry,exit,time,status 100,600,500,1 0,1000,1000,0"),
    case(
        "staggered",
        (2, 1, 40),
        "entry,time,status 1,10,1 3,30,0",
        asks="--ignore entry",
        ignore="entry",
    ),
    case("second outcome", (2, 1, 40), "time,death,time2,death2 10,1,10,1 30,0,45,1"),
    case("numbered from 0", (2, 1, 40), "t0,t1,status 0,10,1 0,30,0", asks="--time", time="t1"),
    # Units.
    case("two eyes", (4, 2, 100), "id,eye,time,status 5,l,10,1 5,r,30,0 7,l,40,0 7,r,20,1"),
    case("numbers in each lot", (4, 4, 100), "unit,lot,hours 1,a,10 2,a,30 1,b,20 2,b,40"),
    case("kinds of machine", (4, 4, 100), "machine,hours a,10 a,20 b,30 b,40"),
    case(
        "repaired machines",
        (4, 2, 70),
        "machine,hours,status a,10,F b,15,F a,30,S b,40,S",
        asks="--id machine",
        id=1,
    ),
    case(
        "visits",
        (2, 1, 40),
        "id,futime,status,bili 1,10,1,.5 1,10,1,.7 2,30,0,.2 2,30,0,.4",
        asks="--id",
        id="id",
    ),
    case(
        "two outcomes",
        (4, 3, 90),
        "id,time,status,etype 1,20,1,b 1,10,1,a 2,30,0,b 2,30,1,a",
        asks="--id",
        by="etype",
    ),
    case(
        "gaps beside ages",
        (3, 2, 55),
        "ID,Status,Start(days),Stop(days),T a,1,0,20,20 a,0,20,25,5 b,1,0,30,30",
        asks="--id",
        id="ID",
    ),
    case("same day", (3, 2, 30), "id,time,status 1,10,1 1,10,1 1,30,0", asks="--id", id="id"),
    case("unit of measure", (2, 2, 40), "time,unit 10,h 30,h"),
    case("blank serials", (3, 3, 60), "serial,hours ,10 ,20 x,30"),
    # Loose names.
    case("loose alone", (2, 1, 40), "diff_days,observed,province 10,True,a 30,False,b"),
    case("loose and a stress", (4, 4, 100), "breakdown_time,field 10,26 20,26 30,38 40,38"),
    case("time to", (2, 2, 40), "time_to_rust,thickness 10,2.5 30,2.7"),
    case("numbered status", (2, 1, 40), "time,status1 10,1 30,0"),
    case("exact status", (2, 1, 40), "time,d1,status 10,0,1 30,1,0"),
    case("flight hours", (2, 2, 40), "flight_hours,thrust 10,2.5 30,2.7"),
    case(
        "a unit's flag",
        (2, 1, 40),
        "hours,sample_failed 10,1 30,0",
        asks="--event",
        event=2,
        failed=1,
    ),
    case(
        "week",
        (2, 1, 40),
        "week,arrest,age,prio 10,1,27,3 30,0,18,8",
        asks="--event",
        event=2,
        failed=1,
    ),
    # Modes.
    case(
        "modes",
        (3, 2, 60),
        "time,mode 10,wear 30,Censored 20,shock",
    ),
    case("codes of causes", (3, 2, 60), "time,status 10,1 30,0 20,2", asks="--failed", censored=0),
    case(
        "two ways out",
        (3, 1, 60),
        "time,failure_mode 10,wear 30,Censored 20,removed",
        asks="--censored",
        censored="censored,removed",
    ),
    case("minus one", (2, 1, 40), "time,status 10,1 30,-1", asks="--failed", failed=1),
]

REFUSED = [
    case("mostly_open_intervals", None, asks="line 2: .*interval-censored"),
    case("mostly_open_intervals", None, asks="interval", time="upper", event="none"),
    case("late_entry", None, asks="other end", time="entry"),
    case("several_rows_a_unit", None, asks="late entry", id="none"),
    case("long_bound_names", None, asks="interval"),
    case("long_bound_names", None, asks="interval", time=1),
    case("left_censored_code", None, asks="left-censored", time="x", event="c", failed=0),
    case("left_censored_code", None, asks="left-censored", time="x", event="c", censored=1),
    case("lots", None, "lot,failures,survivors a,10,30 b,20,", asks="two lists", by=1),
    case("unknown unit", None, "Flights_Lower,Flights_Upper 1,2 3,", asks="interval", time=1),
    case("Surv", None, "time,time2,event 1,2,1 3,5,0", asks="other end"),
    case("Surv, chosen", None, "time1,time2,event 1,2,1 3,5,0", asks="other end", time=2),
    case("midpoints", None, "hours,upper_hours,status 1,2,1 3,5,0", asks="other end"),
    case("inspected", None, "last_inspected,time,status 1,2,F 3,5,S", asks="other end"),
    case("cracked", None, "hours,inspected,failed 4,39,0 9,53,4", asks="53", count="failed"),
    case("least and most", None, "min_time,max_time 1,2 3,5", asks="other end"),
    case("open in words", None, "left,right 4,4 9,never 9,never", asks="line 3: 'never'"),
    case("ages", None, "ageentry,age,death 60,70,1 65,80,0", asks="late entry", time="age"),
    case(
        "truncated", None, "hours,status,truncation_time 9,F,0 8,S,5", asks="line 3: .*late entry"
    ),
    case("truncated table", None, "entry,time,failures,suspensions 2,9,3,4", asks="late entry"),
    case("unwatched gap", None, "id,start,stop,event 1,0,5,0 1,7,9,1", asks="line 3: .*late", id=1),
    case("no ages", None, "id,time,status 1,5,1 1,9,1 1,7,0", asks="rises and falls", id=1),
    case("stray count", None, "failures,qty,survivors 10,1,30 20,,", asks="--ignore qty"),
    case("both", None, "time,status 1,F 2,S", asks="both", failed="F", censored="F"),
]


def file_of(name, rows, folder):
    if rows is None:
        return TYPED / f"{name}.csv"
    (folder / "data.csv").write_text(rows.replace(" ", "\n"))
    return folder / "data.csv"


@pytest.mark.parametrize(("name", "rows", "asks", "options", "totals"), READ)
def test_read(tmp_path, capsys, name, rows, asks, options, totals):
    path = file_of(name, rows, tmp_path)
    if asks:
        with pytest.raises(ReadError, match=asks):
            read(path)
    data = read(path, **options)
    assert (data.units, data.failures, data.total_time) == totals
    main(["describe", str(path), "--json", *(f"--{k}={v}" for k, v in options.items())])
    found = json.loads(capsys.readouterr().out)
    assert (found["units"], found["failures"], found["total_time"]) == totals


@pytest.mark.parametrize(("name", "rows", "asks", "options", "totals"), REFUSED)
def test_refused(tmp_path, name, rows, asks, options, totals):
    with pytest.raises(ReadError, match=asks):
        read(file_of(name, rows, tmp_path), **options)


def test_a_history_gives_the_times_between_failures(read_text):
    data = read_text("id,time,status\nb,9,0\na,7,1\nb,4,1\na,5,0\nb,3,0\na,2,1\n", id="id")
    assert data.times.tolist() == [5, 5, 4, 2]
    assert data.failed.tolist() == [False, True, True, True]


def test_says_whether_failures_are_assumed(read_text):
    assert read_text("hours\n3\n5\n").failures_assumed
    assert not read_text("hours\n3\n5+\n").failures_assumed


@pytest.mark.parametrize("public", [read, Lifetimes, ReadError])
def test_docstrings(public, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    tests = doctest.DocTestFinder().find(public, globs={})
    results = [doctest.DocTestRunner().run(test) for test in tests]
    assert sum(result.attempted for result in results)
    assert not sum(result.failed for result in results)


def test_describe_draws_each_group_that_has_a_failure(tmp_path):
    path = file_of("", "time,status,lot 5,1,a 9,0,a 7,0,b", tmp_path)
    main(["describe", str(path), "--by", "lot", "--plot", str(tmp_path / "data.svg")])
    picture = (tmp_path / "data.svg").read_text()
    assert "Group 'a'" in picture
    assert "Group 'b'" not in picture
