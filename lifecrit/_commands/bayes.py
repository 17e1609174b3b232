"""`lifecrit bayes`: the posterior of the mean life, the hazard and the reliability."""

import warnings
from collections.abc import Callable
from functools import partial
from typing import TYPE_CHECKING, Any

import lifecrit
from lifecrit._base import Exposures, Lots
from lifecrit._commands import decisions, files
from lifecrit._commands.output import Output
from lifecrit._commands.parser import (
    Arguments,
    Subparsers,
    UsageError,
    add_number,
    add_parser,
    add_plot,
    given,
    set_command,
)
from lifecrit._printing import aligned, exact, figure, per_cent, span

if TYPE_CHECKING:
    from lifecrit import Prior
    from lifecrit._reading import LifeData


def add(subparsers: Subparsers) -> None:
    parser = add_parser(
        subparsers,
        "bayes",
        "summarise the posterior of an exponential mean life, and decide by it",
        "bayes lifetimes.csv --t 100 --theta0 1000",
        "bayes observed.txt --n 20 --r 3 --prior-percentiles 0.1 60 0.9 100",
    )
    add_number(parser, "n", "the units on test, if FILE leaves out survivors at the last failure")
    add_number(parser, "r", "the rank of the first failure seen", default=1)
    add_number(parser, "t", "also give the reliability at this time")
    add_number(parser, "confidence", "the probability of the intervals", default=0.95)
    prior = parser.add_argument_group("the prior (by default Jeffreys')")
    add_number(prior, "a", "the time on test that the prior is worth")
    add_number(prior, "b", "the failures that it is worth; Hartigan's prior is --b 1")
    add_number(prior, "prior-moments", "of the mean life", nargs=2, metavar=("MEAN", "VARIANCE"))
    add_number(
        prior,
        "prior-percentiles",
        "two probabilities, each with the mean life that has it below",
        nargs=4,
        metavar=("P1", "X1", "P2", "X2"),
    )
    add_plot(parser, "the posterior densities")
    decisions.add_options(parser)
    files.add_file(parser)
    set_command(parser, _run)


def _run(arguments: Arguments) -> Output:
    decisions.check(arguments)
    return files.for_each_group(arguments, partial(_analyse, arguments, _prior(arguments)))


def _prior(arguments: Arguments) -> "Prior":
    kind: type[Prior] = lifecrit.Prior
    moments, percentiles = arguments.prior_moments, arguments.prior_percentiles
    if sum(map(bool, (given(arguments, "a", "b"), moments, percentiles))) > 1:
        raise UsageError("give one prior: --a and --b, --prior-moments or --prior-percentiles")
    if moments:
        return kind.from_moments(*moments)
    if percentiles:
        return kind.from_percentiles(dict(zip(percentiles[::2], percentiles[1::2], strict=True)))
    return kind(arguments.a or 0.0, arguments.b or 0.0)


def _analyse(arguments: Arguments, prior: "Prior", observed: "LifeData") -> Output:
    with warnings.catch_warnings(record=True, action="always", category=UserWarning) as doubts:
        posterior = lifecrit.posterior(observed, n=arguments.n, r=arguments.r, a=prior.a, b=prior.b)
    quantities: dict[str, tuple[Any, Callable[[], Any]]] = {
        "mean_life": (posterior, lambda: posterior.mle().mean_life),
        "hazard": (posterior.hazard, lambda: posterior.mle().hazard),
    }
    if (t := arguments.t) is not None:
        quantities["reliability"] = posterior.reliability(t), lambda: posterior.mle().reliability(t)
    notes = _assumptions(observed) + [str(doubt.message) for doubt in doubts]
    summaries = {
        name: _summary(*quantity, arguments.confidence, notes)
        for name, quantity in quantities.items()
    }
    notes = list(dict.fromkeys(notes))
    heading = (
        f"Posterior for the prior a = {prior.a:.7g}, b = {prior.b:.7g}, "
        f"with {per_cent(arguments.confidence)} intervals"
    )
    lines = [heading, _table(summaries, t), *(f"note: {note}" for note in notes)]
    data = {"prior": prior._asdict(), **given(arguments, "confidence", "t"), **summaries}
    if decision := decisions.decide(arguments, posterior):
        lines += ["", str(decision)]
    pictures = {"": [quantity.plot for quantity, _ in quantities.values()]}
    data |= {"decision": decision, "notes": notes}
    return Output("\n".join(lines), data, pictures=pictures)


def _assumptions(observed: "LifeData") -> list[str]:
    if isinstance(observed, Lots | Exposures) and observed.acceleration is not None:
        return ["the figures are for use conditions, and take the acceleration as known"]
    return []


def _summary(
    quantity: Any, estimate: Callable[[], Any], confidence: float, notes: list[str]
) -> dict[str, Any]:
    def if_it_exists(summary: Callable[[], Any]) -> Any:
        try:
            return summary()
        except ValueError as error:
            notes.append(str(error))
            return None

    interval = quantity.interval(confidence)
    summaries = {
        "mean": quantity.mean,
        "var": quantity.var,
        "median": quantity.median,
        "mode": quantity.mode,
        "interval": lambda: interval,
        "hpd": lambda: quantity.hpd(confidence),
        "mle": lambda: estimate().value,
        "mle_var": lambda: estimate().variance,
    }
    return {name: if_it_exists(summary) for name, summary in summaries.items()}


def _table(summaries: dict[str, dict[str, Any]], t: float | None) -> str:
    def cell(value: Any) -> str:
        if isinstance(value, tuple):
            return span(value)
        return "none" if value is None else figure(value)

    titles = ["", "mean life", "hazard", *([] if t is None else [f"reliability at {exact(t)}"])]
    columns = list(summaries.values())
    return aligned([titles, *([row, *(cell(each[row]) for each in columns)] for row in columns[0])])
