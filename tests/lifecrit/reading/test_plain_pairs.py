"""The first promise: a time, a status and one more column read as they did in every release."""

import itertools

import numpy as np
import pytest

TIMES = [
    "hours",
    "power_on_hours",
    "engine_hours",
    "days_in_service",
    "mileage",
    "duration",
    "uptime",
    "x",
]
NUMBERS = [
    "cost",
    "weight_kg",
    "rpm",
    "age",
    "start_count",
    "starts",
    "downtime",
    "ttr",
    "mtbf",
    "lower_spec",
    "entry_fee",
    "population",
    "units_sold",
    "last_value",
]
SMALL_NUMBERS = ["repairs", "prior_failures", "breakdowns", "severity", "position"]
LABELS = ["machine", "system", "lot", "battery_type", "mode", "cause", "fluid"]
DATES = ["date", "install_date", "failure_date", "timestamp"]
HOURS = [4100, 9811, 1503, 7300, 652, 2990, 8025, 3377]
FAILED = [1, 0, 1, 1, 0, 1, 0, 1]
OTHERS = dict.fromkeys(NUMBERS, (410, 95, 220, 130, 18, 640, 77, 301))
OTHERS |= dict.fromkeys(SMALL_NUMBERS, (0, 3, 1, 0, 5, 2, 0, 1))
OTHERS |= dict.fromkeys(LABELS, ("aa", "bb", "dd", "aa", "bb", "dd", "aa", "bb"))
OTHERS |= dict.fromkeys(DATES, tuple(f"2024-0{month}-15" for month in (3, 1, 7, 2, 9, 4, 8, 6)))


@pytest.mark.parametrize("time", TIMES)
@pytest.mark.filterwarnings("ignore::UserWarning")
def test_one_more_column_changes_nothing(read_text, time):
    # Where neither name says that it is the time, no release chose between two numbers.
    names = LABELS + DATES if time == "x" else OTHERS
    for name, order in itertools.product(names, (np.arange(8), np.argsort(HOURS))):
        rows = [f"{HOURS[i]},{FAILED[i]},{OTHERS[name][i]}" for i in order]
        data = read_text("\n".join([f"{time},failed,{name}", *rows]))
        assert (data.units, data.failures, data.total_time) == (8, 5, sum(HOURS)), name


@pytest.mark.parametrize("name", DATES)
def test_times_to_repair_with_a_status_are_lifetimes_beside_a_date(read_text, name):
    rows = [",".join(map(str, row)) for row in zip(HOURS, FAILED, OTHERS[name], strict=True)]
    with pytest.warns(UserWarning, match="'repair_time' was taken for"):
        data = read_text("\n".join([f"repair_time,failed,{name}", *rows]))
    assert (data.units, data.failures, data.total_time) == (8, 5, sum(HOURS))


@pytest.mark.parametrize("time", ["ttf", "hours_to_failure", "age_at_failure"])
@pytest.mark.filterwarnings("ignore::UserWarning")
def test_a_time_to_failure_is_no_total_beside_earlier_faults(read_text, time):
    rows = [f"{hours},{faults}" for hours, faults in zip(HOURS, OTHERS["repairs"], strict=True)]
    data = read_text("\n".join([f"{time},faults", *rows]))
    assert (data.units, data.failures, data.total_time) == (8, 8, sum(HOURS))
