"""Files whose total time is easily taken too high or too low."""

import warnings

import pytest

from lifecrit import ReadError, lilliefors_test, rimrl_test

YEAR = {"since": "2025-01-01", "until": "2025-12-31"}
DAYS = "|".join(f"2025-01-0{day},a,{int(day == 5)}" for day in range(1, 6))


@pytest.mark.parametrize(
    ("rows", "options", "failures", "total_time"),
    [
        ("machine,uptime %,hours,failures|a,98,8760,3|b,95,8760,7", {}, 10, 17520),
        ("machine,start hours,end hours,failures|a,8000,9000,3|b,16000,18000,5", {}, 8, 3000),
        ("x,y,z|8000,9000,3|100,2100,5", {"start": "x", "end": "y", "failures": "z"}, 8, 3000),
        ("lot,hours at 85% RH,units,failures|a,1000,77,2|b,500,77,0", {}, 2, 115_500),
        ("lot,hours,failures,survivors|a,1000,3,74|b,2000,2,43", {}, 5, 167_000),
        ("hours,lots,ss/lot,fails|1000,3,77,0|1000,2,45,2", {}, 2, 321_000),
        ("lot,read point,ss,rejects|a,168,77,0|a,500,77,1", {"rows": "read-outs"}, 1, 38500),
        ("hours,failures,suspensions|100,3,12|400,2,5", {}, 5, 4300),
        (
            "asset,date,event|a,2025-12-01,commissioned|a,2025-12-09,failure|b,2025-03-04,failure",
            YEAR,
            2,
            (30 + 364) * 24,
        ),
        ("asset,date,event|a,2025-03-01,failure|a,2025-03-09,installed", YEAR, 1, 364 * 24),
        ("date,machine,downtime|2025-01-06,press 1,3|2025-03-18,press 11,8", YEAR, 2, 2 * 8736),
    ],
)
def test_read_without_a_doubt(read_text, rows, options, failures, total_time):
    with warnings.catch_warnings(action="error"):
        data = read_text(rows.replace("|", "\n"), **options)
    assert (data.failures, data.total_time) == (failures, total_time)


@pytest.mark.parametrize(
    ("rows", "options", "doubt"),
    [
        ("site,operating hours (thousands),failures|a,120,3|b,80,1", {}, "not multiplied out"),
        ("site,device hours (x1000),failures|a,120,3|b,80,1", {}, "not multiplied out"),
        ("hours,lots,sample size,failures|1000,3,77,2|1000,1,45,0", {}, "add 'per lot'"),
        ("date,machine|2025-01-06,Press 1|2025-03-18,press-01", YEAR, "count as two machines"),
        ("machine,failed_on,repaired_on|a,2025-02-01,2025-08-02", YEAR, "stops fill 50%"),
        ("date,machine,downtime_days|2025-02-01,a,91", YEAR, "stops fill 25%"),
        ("date,machine|2025-01-06,a", YEAR | {"until": "2095-12-31"}, "still to come"),
        (f"date,serial,failure|{DAYS}", YEAR, "cover only 120 hours"),
    ],
)
def test_read_with_a_warning(read_text, rows, options, doubt):
    with pytest.warns(UserWarning, match=doubt):
        read_text(rows.replace("|", "\n"), **options)


@pytest.mark.parametrize(
    ("rows", "reason"),
    [
        ("machine,breakdowns|a,4|b,6|c,12", "named as the time that their units ran"),
        ("week,breakdowns|1,4|2,0|3,5", "named as the time that their units ran"),
        ("machine,hours/day,failures|a,8,3|b,16,5", "named as the time that their units ran"),
        ("installed,failed_on|1900-01-01,2023-08-14", "stands for no real date"),
        ("machine,start hours,end hours,failures|a,9000,800,3", "is after the row's end"),
    ],
)
def test_refused(read_text, rows, reason):
    with pytest.raises(ReadError, match=reason):
        read_text(rows.replace("|", "\n"))


@pytest.mark.parametrize("test", [rimrl_test, lilliefors_test])
def test_read_outs_are_no_lifetimes_for_a_test_of_exponentiality(read_text, test):
    data = read_text("hours,units,failures\n168,20,2\n500,18,5\n1000,13,13", rows="read-outs")
    with pytest.raises(ValueError, match="found at read-outs"):
        test(data)
