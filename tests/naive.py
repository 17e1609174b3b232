"""The papers' formulas as printed, in precision high enough not to care. Slow on purpose."""

import csv
import math
import statistics
from fractions import Fraction
from pathlib import Path

import mpmath


def reference(name):
    """The rows of tests/reference/<name>.csv, with numbers as numbers."""

    def number(text):
        if text[0].isalpha():
            return text
        return int(text) if text.isdecimal() else float(text)

    with (Path(__file__).parent / "reference" / f"{name}.csv").open() as file:
        return [{key: number(text) for key, text in row.items()} for row in csv.DictReader(file)]


def log_uniform(rng, low, high):
    return math.exp(rng.uniform(math.log(low), math.log(high)))


def type1_tail(x, upper, m, R, k=1.0, theta=1.0):
    """P(Y - kN <= x) at mean theta, or its complement: Liang, Huang and Yang's (4.1), (4.2)."""
    with mpmath.workdps(60 + 6 * m):
        x, R, k = (mpmath.mpf(value) / theta for value in (x, R, k))
        total = mpmath.exp(-m * R) if x >= m * R else 0
        for n in range(1, m + 1):
            y = x + k * n - (m - n) * R
            if y >= n * R:
                g = (1 - mpmath.exp(-R)) ** n
            else:
                g = sum(
                    (-1) ** j
                    * math.comb(n, j)
                    * mpmath.exp(-j * R)
                    * mpmath.gammainc(n, 0, y - j * R, regularized=True)
                    for j in range(int(mpmath.floor(y / R)) + 1)
                )
            total += math.comb(m, n) * mpmath.exp(-(m - n) * R) * g
        return float(1 - total if upper else total)


def box_tail(x, upper, weights):
    """P(T > x), or its complement, by Box's sum in exact fractions. Ties are parted by 1e-40."""
    d = [Fraction(w) + Fraction(i, 10**40) for i, w in enumerate(weights)]
    with mpmath.workdps(60 + 42 * len(d)):
        c = [mpmath.mpf((w - Fraction(x)).numerator) / (w - Fraction(x)).denominator for w in d]
        above = sum(mpmath.fprod(a / (a - b) for b in c if b is not a) for a in c if a > 0)
        return float(above if upper else 1 - above)


def tail(family, x, upper, **point):
    """P(X > x) if `upper`, else P(X <= x), for a family of `lookup`."""
    if family == "locally_optimal":
        return type1_tail(x, upper, **point)
    if family == "spurrier_wei":
        return type1_tail(0, upper, k=x, **point)
    n = point["n"]
    if family == "rimrl":
        return box_tail(x, upper, [Fraction(n - 2 * i + 1, 2 * (n - 1)) for i in range(1, n + 1)])
    p, half = Fraction(point["p"]), Fraction(1, 2)
    steps = [Fraction(i, n) for i in range(n)]
    return box_tail(
        x, upper, [p * (2 - p) - half - t if t <= p else t - p * p - half for t in steps]
    )


def sd(family, m=None, R=None, n=None, p=None):
    """The unit of the promised errors."""
    if m is not None:
        return (-m * math.expm1(-R)) ** (0.5 if family == "locally_optimal" else -0.5)
    if family == "rimrl":
        return (12 * (n - 1)) ** -0.5

    if n > 1000:
        return math.sqrt((1 / 12 - (p * (1 - p)) ** 2) / n)
    return math.sqrt(statistics.pvariance([abs(i / n - p) for i in range(n)]) / (n + 1))


def random_point(family, rng, most=10**6):
    """Parameters from the whole range, with up to `most` units."""
    if family in ("locally_optimal", "spurrier_wei", "epstein"):
        R = log_uniform(rng, 1e-4 if rng.random() < 0.4 else 0.05, 50)
        return {"m": int(log_uniform(rng, 1, most)), "R": R}
    n = int(log_uniform(rng, 2, most))
    return {"n": n} if family == "rimrl" else {"n": n, "p": rng.uniform(0, 1)}


CONTINUOUS = ["locally_optimal", "spurrier_wei", "rimrl", "nbwue"]


def reference_quantiles():
    """(family, upper, q, x, parameters) for each reference value."""
    for row in reference("type1_ppf"):
        yield row.pop("family"), False, row.pop("q"), row.pop("x"), row
    for family in ("rimrl", "nbwue"):
        for row in reference(f"{family}_isf"):
            yield family, True, row.pop("q"), row.pop("x"), row
