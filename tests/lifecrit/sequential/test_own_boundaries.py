"""Boundaries that a user types in, or keeps in a file."""

import math
import pickle
from functools import partial

import numpy as np
import openpyxl
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import stats
from sequential_oracle import by_matrix_exponential
from tolerance import approx

import lifecrit

own = partial(lifecrit.sequential_plan, theta0=2, theta1=1)
ACCEPT, REJECT = (2.8, 4.18, 5.58, 5.58), (0, 0, 0.7, 2.08)
CSV = "failures,reject,accept\n0,N/A,2.8\n1,,4.18\n2,0.7,5.58\n3,2.08,5.58\n4,5.58,-\n"


@settings(max_examples=60, deadline=None, derandomize=True)
@given(st.lists(st.tuples(st.integers(0, 30), st.integers(0, 30)), max_size=10), st.floats(0.3, 30))
def test_any_boundaries_have_the_law_of_the_markov_chain(rises, theta):
    accept, reject = np.cumsum([(10, 0), *rises], axis=0).T / 10
    reject = np.minimum(reject, accept)
    plan = own(accept=accept, reject=reject)
    passes, _, time = by_matrix_exponential(accept, reject, theta)
    assert plan.pass_probability(theta) == approx(passes, rel=1e-11)
    assert plan.expected_time(theta) == approx(time, rel=1e-11)
    assert plan.alpha == approx(by_matrix_exponential(accept, reject, 2)[1], rel=1e-11)


def test_a_fixed_plan_has_poisson_risks_even_in_thin_tails():
    plan = own(accept=[700] * 500)
    assert plan.alpha == approx(stats.poisson.sf(499, 350), rel=1e-10, abs=0)
    assert plan.beta == approx(stats.poisson.cdf(499, 700), rel=1e-10, abs=0)
    assert (plan.fixed_failures, plan.fixed_time) == (499, approx(700))


def test_walds_truncated_lines_miss_their_risks():
    counts, slope, offset = np.arange(15), 2 * math.log(2), 2 * math.log(9)
    accept = np.minimum(offset + slope * counts, 15 * slope)
    plan = own(accept=accept, reject=np.maximum(slope * counts - offset, 0))
    assert (plan.alpha, plan.beta) == approx((0.1134, 0.1159), abs=5e-5)
    assert plan.beta == approx(by_matrix_exponential(plan.accept, plan.reject, 1)[0])


def test_scale_is_decimal_and_its_absence_is_noticed():
    typed = {"theta0": 2000, "theta1": 1000, "accept": [1.1, 4.4], "reject": [0, 0.07, 4.4]}
    plan = lifecrit.sequential_plan(**typed, scale=1000)
    assert (plan.accept, plan.reject) == ((1100, 4400), (0, 70))
    assert "give a scale of 1000" in lifecrit.sequential_plan(**typed).notes[0]
    assert lifecrit.sequential_plan(**typed, scale=1e6).notes[0].endswith("as the means?")
    assert own(accept=ACCEPT, reject=REJECT).notes == ()


def test_rows_that_no_test_reaches_are_noted():
    plan = own(accept=[2, 3, 9], reject=[0, 0, 3])
    assert (plan.max_time, plan.alpha) == (3, own(accept=[2, 3]).alpha)
    assert "Failure 2 always rejects" in str(plan)


def test_means_broadcast_and_a_plan_pickles():
    plan = pickle.loads(pickle.dumps(own(accept=ACCEPT, reject=REJECT)))
    assert type(plan.expected_time(1)) is float
    assert plan.pass_probability([[1], [2]]) == approx(np.c_[[plan.beta, 1 - plan.alpha]])


@pytest.mark.parametrize(
    ("accept", "reject", "complaint"),
    [
        ([3, 4, 5], [0, 4.5, 4.6], r"row 1 \(1 failure\): the boundaries cross"),
        ([3, 5, 4], None, "row 2 .* accept boundary runs backwards, from 5 to 4"),
        ([3, 4, 5], [0, 1, 0], "row 2 .* reject boundary runs backwards"),
        ([3, 4], [1, 2], "row 0 .* must start with 0"),
        ([3, 4], [0, 1, 2], "row 2 .* must always reject"),
        ([3, math.inf], None, "row 1 .* finite"),
        ([3, 4], [0, math.nan], "row 1 .* finite"),
        ([3, 4], [0], "accept has 2 times and reject has 1"),
        ([], None, "must be a list"),
        (range(1, 1002), None, "the most is 1,000"),
    ],
)
def test_bad_boundaries_are_refused_with_their_row(accept, reject, complaint):
    with pytest.raises(ValueError, match=complaint):
        own(accept=accept, reject=reject)


@pytest.mark.parametrize(
    "content",
    [
        CSV.encode(),
        CSV.replace("\n", "\r\n").encode("utf-16"),
        CSV.replace(",", ";").replace(".", ",").replace("N/A", "\N{EN DASH}").encode("cp1252"),
        b"Accept/reject criteria\n\n" + CSV.removesuffix("4,5.58,-\n").encode() + b"\nNote: in h\n",
        b"Accept (h)\tReject (h)\n2.8\t0\n4.18\t0\n5.58\t0.7\n5.58\t2.08\n",
        b"No. of failures,Failures reject by,Accept at" + CSV[CSV.index("\n") :].encode(),
    ],
)
def test_a_file_is_read_as_people_keep_it(tmp_path, content):
    (path := tmp_path / "plan.csv").write_bytes(content)
    plan = own(file=path)
    assert (plan.accept, plan.reject) == (ACCEPT, REJECT)


def test_a_workbook_is_read(tmp_path):
    book = openpyxl.Workbook()
    for row in [("Failures", "Reject", "Accept"), *zip(range(4), REJECT, ACCEPT, strict=True)]:
        book.active.append(row)
    book.save(tmp_path / "plan.xlsx")
    assert own(file=tmp_path / "plan.xlsx").accept == ACCEPT


@pytest.mark.parametrize("theta1", [1, 1000])
def test_a_printed_table_reads_back(tmp_path, theta1):
    means = {"theta0": 3 * theta1, "theta1": theta1}
    plan = lifecrit.sequential_plan(**means, alpha=0.2, beta=0.2)
    (path := tmp_path / "plan.txt").write_text(str(plan)[str(plan).index("failures  ") :])
    again = lifecrit.sequential_plan(**means, file=path)
    assert (again.accept, again.reject) == (plan.accept, plan.reject)


@pytest.mark.parametrize(
    ("old", "new", "complaint"),
    [
        ("2,0.7,5.58\n", "", "line 4: '3' in 'failures' should be 2"),
        ("0,N/A,2.8\n", "", "line 2: '1' in 'failures' should be 0"),
        ("0.7,5.58", "6.7,5.58", r"line 4 \(2 failures\): the boundaries cross"),
        ("4.18", "N/A", "line 3: 'N/A' in 'accept' is no time"),
        ("2.08", "2.O8", "line 5: '2.O8' in 'reject' is not a number"),
        (CSV.partition("\n")[2], "", "found"),
        ("reject", "lower", "no column has 'reject'"),
        ("failures", "accept B", "could both be the times to accept"),
    ],
)
def test_a_faulty_file_is_refused_with_its_line(tmp_path, old, new, complaint):
    (path := tmp_path / "plan.csv").write_text(CSV.replace(old, new))
    with pytest.raises(lifecrit.ReadError, match=f"plan.csv: .*{complaint}"):
        own(file=path)
