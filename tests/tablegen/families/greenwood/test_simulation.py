import tracemalloc

import numpy as np
import pytest
from numpy.random import SeedSequence
from scipy import special, stats

from lookup._families.greenwood.ends import from_greenwood, support
from tablegen._compiling import streams
from tablegen._families.greenwood import law
from tablegen._families.greenwood.qstar_mc import KERNEL
from tablegen._families.greenwood.simulation import BINS, edges, tally

SIZES = [2, 3, 4, 5, 10, 40, 200, 1000]


def test_counts_are_numpys_histogram_of_the_same_variates():
    sizes, replications = [2, 3, 8, 17], 1000  # which ends in a part of a round of streams
    uniforms = np.empty((4, 17, streams.LANES))
    parent = streams.seeded(SeedSequence(5))
    for each_round in uniforms:
        streams.branch(parent, child := np.empty_like(parent))
        streams.fill_uniform(child, each_round)
    spacings = -np.log(uniforms)
    for r, counts in zip(sizes, tally(SeedSequence(5), replications, r=sizes), strict=True):
        g = (spacings[:, :r] ** 2).sum(axis=1) / spacings[:, :r].sum(axis=1) ** 2
        expected, _ = np.histogram(from_greenwood(g.ravel()[:replications], r), edges(r=r))
        np.testing.assert_array_equal(counts, expected)


def test_counts_follow_the_exact_law():
    sizes, replications = [2, 3, 9, 60], 2**20
    for r, counts in zip(sizes, tally(SeedSequence(6), replications, r=sizes), strict=True):
        distance = abs(counts.cumsum() / replications - law.tail(edges(r=r)[1:], False, r=r))
        assert stats.kstwo.sf(distance.max(), replications) > 0.002


def test_the_seed_decides_the_counts_in_any_order_of_r():
    seed = SeedSequence(7)
    counts = tally(seed, 999, r=[3, 8])
    np.testing.assert_array_equal(tally(seed, 999, r=[8, 5, 3, 8])[[2, 0]], counts)
    assert (tally(SeedSequence(8), 999, r=[3, 8]) != counts).any()


@pytest.mark.parametrize("r", [*SIZES, 100_000])
def test_bins_span_the_support_and_are_fine_out_to_the_promised_tails(r):
    x = edges(r=r)
    assert x.shape == (BINS + 1,)
    assert (np.diff(x) > 0).all()
    assert (x[0], x[-1]) == support(r)
    assert law.tail(x[1], False, r=r) < 1.01e-5
    assert law.tail(x[-2], True, r=r) < 1e-5 or x[-1] - x[-2] < 3 * (x[-2] - x[-3])


@pytest.mark.parametrize("r", SIZES)
def test_bins_add_nothing_to_the_error_of_sixty_million_samples(r):
    q = special.ndtr(np.linspace(-3.1, 3.1, 4001))
    binned = np.interp(q, law.tail(edges(r=r), False, r=r), edges(r=r))
    miss = abs(law.tail(binned, False, r=r) - q)
    assert (miss / np.sqrt(q * (1 - q) / 6e7)).max() < 0.1


def test_memory_does_not_grow_with_replications():
    def peak(replications):
        tracemalloc.start()
        tally(SeedSequence(1), replications, r=[2, 5])
        _, most = tracemalloc.get_traced_memory()
        tracemalloc.stop()
        return most

    tally(SeedSequence(1), 1, r=[2])
    assert peak(2_000_000) < 1.1 * peak(1000)


@pytest.mark.parametrize("r", [2, 12, 90])
def test_the_papers_formula_on_censored_lifetimes_has_the_exact_law(r):
    sample = KERNEL.audit(np.random.default_rng(r), 30_000, r=r)
    assert sample.shape == (30_000,)
    assert stats.kstest(sample, lambda x: law.tail(x, False, r=r)).pvalue > 0.002
