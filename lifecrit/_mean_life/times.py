"""Units' times, checked against how the test ended. An error names the design that they do fit."""

from dataclasses import replace
from typing import Any

import numpy as np

from lifecrit._base import Sample, option, same_time, sample
from lifecrit._mean_life.arguments import POSITIVE_TOTAL, UNITS, with_replacement
from lifecrit._mean_life.designs import AnyCensoring, Design, FixedFailures, FixedTime
from lifecrit._mean_life.observed import Ending, Observed, Timing
from lifecrit._mean_life.read_outs import Tally
from lifecrit._mean_life.totals import counts_alone, fills_the_time, from_totals, timed_design
from lifecrit._printing import counted
from lookup._base import Mask

_LENGTH = replace(UNITS, name="the length of times")


def from_times(times: Any, failed: Any, ending: Ending, timing: Timing) -> Observed:
    """Without a stated ending, the design is the one that the data fit."""
    data = sample(times, failed)
    if ending.replacement:
        return _times_with_replacement(data, ending)
    observed = _as_stated(data, ending) if ending.is_stated else _as_they_fit(data, ending)
    assert observed.data is not None
    if not observed.N:
        return observed
    if timing == "exact":
        return _with_doubt_about_the_end(observed, observed.data)
    tally = Tally(observed.data)
    if ending.r == observed.N:  # whoever stops at a failure is watching for it
        return _with_note_on_ties(observed, tally)
    if timing == "read-outs":
        return _found_at_read_outs(observed, tally)
    if sign := tally.sign_of_read_outs(ending.T):
        return _with_reason(_found_at_read_outs(observed, tally), tally, sign)
    return observed


def _as_stated(data: Sample, ending: Ending) -> Observed:
    seen, notes = (data, []) if ending.T is None else _cut_at_time(data, ending.T)
    if ending.r is not None and not data.flagged and seen.failures >= ending.r:
        seen, notes = _cut_at_failure(seen, ending.r)
    _check_ending(seen, ending, data)
    m, N = len(seen.times), seen.failures
    if ending.T is None:
        POSITIVE_TOTAL.single(seen.total_time)
        return Observed(FixedFailures(r=N), ending, m, N, seen.total_time, seen, tuple(notes))
    design = timed_design(int(_LENGTH.single(m)), ending.T, ending.r)
    observed = Observed(design, ending, m, N, seen.total_time, seen, tuple(notes))
    return observed if ending.r == N else _with_what_was_cut(observed, data, ending.T)


def _as_they_fit(data: Sample, ending: Ending) -> Observed:
    m, N, Y = len(data.times), data.failures, POSITIVE_TOTAL.single(data.total_time)
    design = FixedFailures(r=N) if data.ends_at_failure else _at_set_times(data)
    return Observed(design, ending, m, N, Y, data)


def _at_set_times(data: Sample) -> Design:
    """The design of a test whose survivors left at times that no failure decided."""
    m = len(data.times)
    if data.censoring in ("type-I", "type-II") and UNITS.admits(m):
        return FixedTime(m, float(data.times.max()))
    return AnyCensoring(total=data.total_time)


def _found_at_read_outs(observed: Observed, tally: Tally) -> Observed:
    """The same data, with no trust in the failures' times."""
    design = observed.design
    if isinstance(design, FixedFailures) and tally.survivors:
        design = _at_set_times(tally.data)
    observed = replace(
        observed, design=design, least_Y=tally.least_total_time, fitted_mean=tally.fitted_mean()
    )
    if not isinstance(design, FixedTime) or not tally.survivors:
        return observed
    return counts_alone(observed) if tally.count_will_do() else replace(observed, basis="both")


def _with_reason(observed: Observed, tally: Tally, sign: str) -> Observed:
    """Say why read-outs were assumed, and how to say otherwise."""
    reason = (
        f"Counted {sign}. So failures may have been found at read-outs, later than they happened, "
        "and that safer reading was taken."
    )
    if not _may_end_at_its_last_failure(tally):
        remedy = option("exact_times", value=True)
        note = f"{reason} If they were timed as they happened, give {remedy}."
        return replace(observed, notes=(*observed.notes, note))
    note = (
        f"{reason} The data also fit a test that ends at a failure ({option('r', observed.N)}, "
        "and no T)."
    )
    if observed.ending.T is None:
        return replace(observed, notes=(*observed.notes, note))
    return replace(observed, doubts=(*observed.doubts, note))


def _with_note_on_ties(observed: Observed, tally: Tally) -> Observed:
    if (ties := tally.ties()) is None:
        return observed
    note = (
        f"Counted {ties}. A test that ends at a failure needs exact times. If failures were found "
        f"at read-outs, it may show too long a life: leave out {option('r', observed.N)}."
    )
    return replace(observed, notes=(*observed.notes, note))


def _may_end_at_its_last_failure(tally: Tally) -> bool:
    """Whether survivors left only as units failed, and no two of those at once."""
    return bool(tally.survivors and tally.data.ends_at_failure and tally.failures.max() == 1)


def _with_doubt_about_the_end(observed: Observed, data: Sample) -> Observed:
    """For times that are said to be exact, among which a failure at T has no chance."""
    at_end = int(np.count_nonzero(data.times[data.failed] == observed.ending.T))
    if not at_end or observed.ending.r == observed.N:
        return observed
    doubt = (
        f"Counted {counted(at_end, 'failure')} at exactly T, which fits a test that ends at a "
        f"failure ({option('r', observed.N)}, and no T), or failures found at read-outs. This "
        "result is valid only if T was fixed beforehand, and the times are exact."
    )
    return replace(observed, doubts=(*observed.doubts, doubt))


def what_they_fit(data: Sample) -> str:
    """The end of an error message."""
    N, end = data.failures, float(data.times.max())
    at_a_time = f"a test that ends at a fixed time ({option('T', end)}, and no r)"
    at_a_failure = f"a test that ends at failure {N} ({option('r', N)}, and no T)"
    if data.censoring == "type-I":
        return f"These data fit {at_a_time}"
    at_random = "no test is exact: mtbf, with no T or r, gives limits on the safe side"
    if not data.ends_at_failure:
        return f"These data fit random censoring, for which {at_random}"
    if data.failed.all() or not Tally(data).sign_of_read_outs(None):
        return f"These data fit {at_a_failure}"
    safer = at_a_time if data.censoring == "type-II" else f"a test for which {at_random}"
    return (
        f"If failures were found at read-outs, which is the safer reading, these data fit {safer}. "
        f"Only if units were stopped as one failed do they fit {at_a_failure}"
    )


def _cut_at_time(data: Sample, T: float) -> tuple[Sample, list[str]]:
    """The sample as it stood at T, and what was decided about the times that equal T."""
    before, after = _before_and_after(data, T)
    notes = []
    if not data.flagged and (at_end := int(np.count_nonzero(~before & ~after))):
        notes.append(
            f"Took {counted(at_end, 'unit')} with a time of exactly T to have survived, since "
            "nothing says which units failed."
        )
    failed = data.failed & ~after if data.flagged else before
    return data._replace(times=np.where(before, data.times, T), failed=failed), notes


def _before_and_after(data: Sample, T: float) -> tuple[Mask, Mask]:
    near = max(data.same_time, same_time(T))
    return data.times < T * (1 - near), data.times > T * (1 + near)


def _with_what_was_cut(observed: Observed, given: Sample, T: float) -> Observed:
    """Say what the stated end left out. If that is most failures, T may be a slip."""
    _, after = _before_and_after(given, T)
    if not after.any():
        return observed
    units, lost = int(np.count_nonzero(after)), int(np.count_nonzero(after & given.failed))
    note = f"Cut {counted(units, 'time')} beyond T = {T:.10g} back to T"
    if not lost:
        return replace(observed, notes=(f"{note}. No failure was left out.", *observed.notes))
    note += (
        f", which leaves out {lost:,} of {counted(observed.N + lost, 'failure')}. That is right "
        "only if the test was to end at T, and every unit was checked then."
    )
    observed = replace(observed, lost_failures=True)
    if given.flagged and lost > observed.N:
        return replace(observed, doubts=(note,))
    return replace(observed, notes=(note, *observed.notes))


def _cut_at_failure(data: Sample, r: int) -> tuple[Sample, list[str]]:
    """For times without flags: the r shortest failed, and the rest were running then."""
    first = np.argsort(data.times, kind="stable")[:r]
    failed = np.isin(np.arange(len(data.times)), first)
    note = (
        f"Took the {counted(r, 'shortest time')} for the failures, and the other units to have "
        "survived until the last of them, since nothing says which units failed."
    )
    cut = data._replace(times=np.minimum(data.times, data.times[first[-1]]), failed=failed)
    return cut, [] if failed.all() else [note]


def _check_ending(seen: Sample, ending: Ending, given: Sample) -> None:
    """`seen` is what is left of the `given` sample at the stated end."""
    T, r, N = ending.T, ending.r, seen.failures
    survivors = seen.times[~seen.failed]
    if r is not None and (r < N or (r > N and T is None)):
        problem = f"a test that ends at failure r = {r} cannot have {counted(N, 'failure')}"
    elif r == N and survivors.max(initial=0.0) > seen.times[seen.failed].max():
        problem = f"a test that ends at failure r = {r} cannot have units running after it"
    elif T is None:
        if seen.ends_at_failure:
            return
        problem = f"a test that ends at failure r = {r} takes units off only as others fail"
    else:
        end = seen.times[seen.failed].max() if r == N else T
        withdrawn = survivors[survivors < end]
        if not withdrawn.size:
            return
        problem = (
            f"a test that ends at T = {T:.15g}{'' if r is None else f' or at failure {r}'} needs "
            f"every unit watched until it fails or the test ends, but censoring withdrew "
            f"{counted(withdrawn.size, 'unit')} before then, the first at {withdrawn.min():.15g}"
        )
    advice = what_they_fit(given)
    if given.censoring == "random":
        advice += f". If failed units were replaced, give {with_replacement()}"
    raise ValueError(f"{problem}. {advice}")


def _times_with_replacement(data: Sample, ending: Ending) -> Observed:
    """Each time is how long one unit ran: from when it was put on, or last repaired."""
    N = data.failures
    if ending.r != N and data.failed.all():
        raise ValueError(
            "with replacement, a test that ends at a time has units running then, but no time here "
            f"is censored. Add those units' times, censored. {what_they_fit(data)}"
        )
    m, Y = _positions(data, ending), data.total_time
    if m and ending.T and not fills_the_time(m * ending.T, Y, ending.T, is_cut_short=ending.r == N):
        raise ValueError(
            f"with replacement, the {counted(m, 'unit')} running at the end and those they "
            f"replaced would run for {m * ending.T:.10g} by T = {ending.T:.10g}, but the times add "
            f"up to {Y:.10g}. Each must be one unit's run, from when it was put on or repaired. "
            f"{what_they_fit(data)}"
        )
    observed = from_totals(N, Y, m, ending, "exact")
    return replace(observed, m=len(data.times), data=data)


def _positions(data: Sample, ending: Ending) -> int | None:
    """How many units ran at once: those running at the end, and any whose failure ended it."""
    if ending.T is None:
        return None
    survivors = len(data.times) - data.failures
    return survivors + 1 if ending.r == data.failures else survivors
