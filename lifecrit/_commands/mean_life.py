"""`lifecrit mtbf` and `lifecrit test mean-life`."""

from functools import partial
from typing import TYPE_CHECKING, Any

import numpy as np

import lifecrit
from lifecrit._base import UnitTimes
from lifecrit._commands import acceleration, outcome
from lifecrit._commands.output import Output, data_pictures, public_fields
from lifecrit._commands.parser import (
    ALTERNATIVES,
    MEAN_LIFE_METHODS,
    Arguments,
    Subparsers,
    add_alpha,
    add_method,
    add_number,
    add_parser,
    add_plot,
    given,
    set_command,
)
from lifecrit._printing import outwards, paragraph, per_cent, span

if TYPE_CHECKING:
    from lifecrit import MTBF, MeanLifeResult
    from lifecrit._mean_life import Limits

_CONFIDENCE = 0.95
_FACTS = (
    "design",
    "method",
    "exact",
    "units",
    "failures",
    "total_time",
    "equivalent_time",
    "notes",
)
_DRAWN = "the data, and the reliability with its limits,"


def add(subparsers: Subparsers) -> None:
    parser = add_parser(
        subparsers,
        "mtbf",
        "estimate the MTBF, failure rate, FIT and B10 life, with confidence limits",
        "mtbf lifetimes.csv --T 500 --t 100",
        "mtbf --N 7 --Y 19520 --replacement --confidence 0.8",
        "mtbf --N 1 --m 77 --T 1000 --confidence 0.6 --energy 0.7 --use 55 --stress 125",
        "mtbf --N 0 1 --m 77 45 --T 1000 2000 --acceleration 78 259 --method chi_square",
    )
    add_method(parser, ("auto", "counts", "chi_square"))
    add_number(parser, "confidence", "the level of the limits", default=_CONFIDENCE)
    add_number(parser, "t", "also give the reliability at this time")
    add_plot(parser, _DRAWN)
    acceleration.add_options(parser, outcome.add_numbers)
    outcome.add_options(parser)
    set_command(parser, _mtbf)


def add_test(tests: Subparsers) -> None:
    parser = add_parser(
        tests,
        "mean-life",
        "test the mean of exponential lifetimes, however the life test ended",
        "test mean-life lifetimes.csv --theta0 1000 --T 500",
        "test mean-life --m 20 --N 3 --Y 9200 --theta0 1000 --T 500 --alternative greater",
        "test mean-life --N 5 --Y 9200 --theta0 1000 --r 5 --alternative greater",
        "test mean-life --N 1 --m 77 --T 1000 --theta0 15000 --alternative greater",
    )
    add_number(parser, "theta0", "the mean life under the null hypothesis", required=True)
    add_alpha(parser)
    parser.add_argument(
        "--alternative",
        choices=ALTERNATIVES,
        help="what is to be shown: that the mean is less than theta0 (default), or greater",
    )
    add_method(parser, (*MEAN_LIFE_METHODS, "bayes"))
    add_number(parser, "theta1", "for likelihood_ratio, the mean life to test against")
    add_number(parser, "prior", "for bayes, b failures in a time a", nargs=2, metavar=("A", "B"))
    add_number(parser, "confidence", "also give confidence limits at this level")
    add_plot(parser, _DRAWN)
    outcome.add_options(parser)
    set_command(parser, _test)


def _mtbf(arguments: Arguments) -> Output:
    def run(factor: Any, data: object = None, **seen: Any) -> Output:
        result = lifecrit.mtbf(data, **seen, method=arguments.method, acceleration=factor)
        level, t = arguments.confidence, arguments.t
        text = result.summary(level, t)
        answer = {
            **{name: getattr(result, name) for name in _FACTS},
            "acceleration": np.asarray(result.acceleration).tolist(),
            **given(arguments, "confidence", "t"),
            **_figures(result, level, t),
            "chi_square": _figures(result.chi_square, level, t) if result.total_time else None,
        }
        return Output(text, answer, pictures=_pictures(result, data, level))

    return acceleration.with_factor(
        arguments, lambda factor: outcome.analyse(arguments, partial(run, factor))
    )


def _figures(result: "MTBF", confidence: float, t: float | None) -> dict[str, Any]:
    """The MTBF with its limits, and those of all that follows from it."""
    derived = {name: getattr(result, name) for name in ("failure_rate", "fit", "b10")}
    if t is not None:
        derived["reliability"] = result.reliability(t)
    others = {name: _limits(each, confidence, result.failures) for name, each in derived.items()}
    return _limits(result, confidence, result.failures) | others


def _test(arguments: Arguments) -> Output:
    settings = given(arguments, "theta0", "alpha", "alternative", "method", "theta1", "prior")

    def run(data: object = None, **seen: Any) -> Output:
        if data is None:
            result = lifecrit.mean_life_test_from_stats(**seen, **settings)
        else:
            result = lifecrit.mean_life_test(data, **seen, **settings)
        level = _CONFIDENCE if arguments.confidence is None else arguments.confidence
        text, limits = str(result), _limits(result, level, result.failures)
        if arguments.confidence is not None:
            text += "\n" + paragraph(
                f"With {per_cent(level)} confidence the mean life is from "
                f"{span(limits['confidence_interval'])}. One-sided: above "
                f"{outwards(limits['lower_limit'], upper=False)}; below "
                f"{outwards(limits['upper_limit'], upper=True)}."
            )
        answer = public_fields(result) | {"confidence": level} | limits
        return Output(text, answer, pictures=_pictures(result, data, level))

    return outcome.analyse(arguments, run)


def _limits(quantity: "Limits", confidence: float, failures: int) -> dict[str, Any]:
    """Without a failure there is no estimate: a failure rate of 0 would be taken at its word."""
    return {
        "estimate": quantity.estimate if failures else None,
        "confidence_interval": quantity.confidence_interval(confidence),
        "lower_limit": quantity.lower_limit(confidence),
        "upper_limit": quantity.upper_limit(confidence),
    }


def _pictures(result: "MTBF | MeanLifeResult", data: object, confidence: float) -> dict[str, Any]:
    has_times = isinstance(data, UnitTimes) and result.failures and data.times[data.failed].any()
    of_data = data_pictures(result.plot) if has_times else []
    return {"": [*of_data, partial(result.plot, kind="reliability", confidence=confidence)]}
