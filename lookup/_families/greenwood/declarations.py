"""Muralidharan and Shanubhogue's Q*: its exact law, and the same law by simulation."""

from dataclasses import replace

from lookup._base import Parameter
from lookup._families.family import Family
from lookup._families.greenwood.ends import FEW_SPACINGS, GreenwoodEnds, support
from lookup._families.spacings import EXPONENTIAL

FAILURES = Parameter("r", "the number of failures observed", 2, 1e6, integer=True, example=20)

QSTAR: Family = Family(
    name="qstar",
    title="Q* test of exponentiality against a Weibull decreasing failure rate",
    statistic=(
        "Q* = sqrt((r + 2) (r + 3) / (r - 1)) ((r + 1) G / 2 - 1), where G = sum(D_i^2) / "
        "sum(D_i)^2 and D_i = (n - i + 1) (X_(i) - X_(i-1)) are the normalised spacings of the "
        "first r failures among n units, i = 1..r"
    ),
    citation=(
        "Muralidharan, K. and Shanubhogue, A. (2004). A conditional test for exponentiality "
        "against Weibull DFR alternatives based on censored samples. JIRSS 3(1), 69-81."
    ),
    null=EXPONENTIAL,
    alternatives={
        "less": "the normalised spacings are more even than those of exponential lifetimes",
        "greater": "the failure rate is not constant (the test is best at finding one that falls)",
    },
    rejects="greater",
    parameters=(FAILURES,),
    moments=lambda r: (0.0, 1.0),
    standardisation="centre = 0; sd = 1",
    support=support,
    limit=lambda r: (0.0, 1.0),
    law=lambda r: GreenwoodEnds(r) if r <= FEW_SPACINGS else None,
    advice="tablegen.exact.qstar computes the law at any r, in tails down to 1e-30.",
    tolerance=1e-6,
)

QSTAR_MC: Family = replace(
    QSTAR,
    name="qstar_mc",
    title=f"{QSTAR.title}, by Monte Carlo",
    parameters=(replace(FAILURES, answered=(2, 1000)),),
    law=None,
    advice="lookup.qstar holds the same law without simulation, for larger r and thinner tails.",
    simulated=True,
)
