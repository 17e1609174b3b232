"""The law of Y - kN at mean 1, when a test of m units ends at failure r or time R, if sooner.

Counts n < r are as under type-I censoring: a binomial weight times Lam's G_n.

For N = r, let t be the time of the last failure, and v = Y / t. Then v - (m - r + 1) is the sum of
r - 1 earlier failure times over t. Without the limit R, Y is gamma of shape r and independent of v,
whose density is in proportion to v^-r times Irwin and Hall's. The test reaches failure r if
Y <= R v. So each probability is an average over v of a gamma probability, with weights that depend
on neither R nor the mean. No term is negative, so nothing cancels.

Reference
---------
Liang, T., Huang, W.-T. and Yang, K.-C. (2008). Locally optimal tests for exponential distributions
with type-I censoring. Their (3.4) has the counts below r.
"""

import math
from functools import lru_cache

import numpy as np
import scipy

from lifecrit._mean_life.truncated_sums import log_irwin_hall, weighted_tails
from lookup._base import Array
from lookup._families.type1 import FEW, Mixture, quadrature

#: Panels are even in the logit of the sum's share of its range. This width, over sqrt(n), is two or
#: three sd of the sum under any tilt, and the gamma probability changes no faster.
_PANEL = 3.0
#: Past this logit the density holds less than 1e-64.
_FURTHEST = 8.0
#: Panels whose log density is this far below its peak would underflow.
_DEPTH = 700.0


class Stretch:
    """The law of v, the total time on test over the time of failure r, as nodes and weights."""

    def __init__(self, m: int, r: int) -> None:
        self.r, self.least = r, m - r + 1
        if r == 1:
            self.nodes, self.weights = np.array([[float(m)]]), np.ones((1, 1))
            return
        self._edges = self._panel_edges()
        self.nodes, logs = self._rule(self._edges)
        self._log_total = float(scipy.special.logsumexp(logs))
        self.weights = np.exp(logs - self._log_total)

    def _log_density(self, sums: Array) -> Array:
        """Up to a constant."""
        return np.asarray(log_irwin_hall(self.r - 1, sums) - self.r * np.log1p(sums / self.least))

    def _panel_edges(self) -> Array:
        n = self.r - 1
        if n <= FEW:  # the spline's own pieces
            return np.arange(n + 1.0)
        logits = np.arange(-_FURTHEST, _FURTHEST, _PANEL / math.sqrt(n))
        edges: Array = n * scipy.special.expit(logits)
        heights = self._log_density(edges)
        first, *_, last = np.flatnonzero(heights > heights.max() - _DEPTH)
        return edges[max(first - 1, 0) : last + 2]

    def _rule(self, edges: Array) -> tuple[Array, Array]:
        """A row of nodes, and of log weights, for each panel."""
        nodes, weights = quadrature()
        widths = np.diff(edges)[:, None]
        sums = edges[:-1, None] + widths * nodes
        logs = self._log_density(sums.ravel()).reshape(sums.shape) + np.log(widths * weights)
        return self.least + sums, logs

    def split_at(self, v: float) -> tuple[Array, Array]:
        """Nodes and weights for a function that has a kink at `v`."""
        cut = v - self.least
        if self.r == 1 or not self._edges[0] < cut < self._edges[-1] or cut in self._edges:
            return self.nodes.ravel(), self.weights.ravel()
        panel = int(np.searchsorted(self._edges, cut)) - 1
        nodes, logs = self._rule(np.array([self._edges[panel], cut, self._edges[panel + 1]]))
        return (
            np.append(np.delete(self.nodes, panel, axis=0), nodes),
            np.append(np.delete(self.weights, panel, axis=0), np.exp(logs - self._log_total)),
        )


#: The searches for limits and critical values meet the same m and r at every step.
_stretch = lru_cache(maxsize=16)(Stretch)


class HybridMixture(Mixture):
    """Y - kN, for any k. Its `count` is that of a test which ran on to the time R."""

    def __init__(self, m: int, r: int, R: float) -> None:
        super().__init__(m, R)
        self.r = r
        #: The numbers of failures, but for 0, with which the test runs to the time R.
        self.counts = np.arange(max(self.count.first, 1), min(self.count.last, r - 1) + 1)
        self.pmf = self.count.pmf[self.counts - self.count.first]
        self.no_failure = math.exp(-m * R)

    @property
    def most_failures(self) -> int:
        return self.r

    @property
    def expected_failures(self) -> float:
        return float(self.pmf @ self.counts) + self.r * self.count.tail(self.r - 1, upper=True)

    def evaluate(self, x: float, k: float, upper: bool) -> tuple[float, float, float]:
        """P(Y - kN > x) if `upper`, else its complement; and the cdf's slopes in x and in k."""
        m, r, R, n = self.m, self.r, self.R, self.counts
        tails, densities = weighted_tails(self.pmf, n, (x + k * n) / R - (m - n), R, upper)
        last_tail, last_density = self._at_last_failure(x + k * r, upper)
        tail = float(tails.sum()) + last_tail + (self.no_failure if upper else 0.0)
        by_x = float(densities.sum()) / R + last_density
        return min(tail, 1.0), by_x, float(densities @ n) / R + r * last_density

    def _at_last_failure(self, y: float, upper: bool) -> tuple[float, float]:
        """P(N = r and Y is past y), and its density in y."""
        r, y = self.r, max(y, 0.0)
        v, weights = _stretch(self.m, r).split_at(y / self.R)
        longest = self.R * v
        beyond = longest > y
        below, above = scipy.special.gammainc, scipy.special.gammaincc
        if not upper:
            ends_before_y = weights[~beyond] @ below(r, longest[~beyond])
            tail = ends_before_y + weights[beyond].sum() * below(r, y)
        elif y < r:  # subtract the two smaller numbers
            tail = weights[beyond] @ (below(r, longest[beyond]) - below(r, y))
        else:
            tail = weights[beyond] @ (above(r, y) - above(r, longest[beyond]))
        gamma_density = math.exp(scipy.special.xlogy(r - 1, y) - y - math.lgamma(r))
        return max(float(tail), 0.0), gamma_density * float(weights[beyond].sum())
