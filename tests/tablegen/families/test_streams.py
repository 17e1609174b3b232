import numpy as np
import pytest
from scipy import stats
from tolerance import approx

from tablegen._compiling import streams
from tablegen._compiling.streams import LANES


def draw(seed, shape):
    out = np.empty(shape)
    streams.fill_uniform(streams.seeded(np.random.SeedSequence(seed)), out)
    return out


def as_uniform(words):
    return ((words >> np.uint64(12)) + 0.5) * 2.0**-52


def test_first_stream_is_numpys_sfc64_of_the_same_seed():
    ours = draw(7, 500 * LANES)[::LANES]
    np.testing.assert_array_equal(ours, as_uniform(np.random.SFC64(7).random_raw(500)))


def test_every_stream_advances_as_numpys_sfc64():
    state = streams.seeded(np.random.SeedSequence(8))
    starts = state.reshape(4, LANES).T.copy()
    ours = np.empty(40 * LANES)
    streams.fill_uniform(state, ours[: 15 * LANES])
    streams.fill_uniform(state, ours[15 * LANES :])
    peer = np.random.SFC64()
    for lane, start in enumerate(starts):
        peer.state = {**peer.state, "state": {"state": start}}
        np.testing.assert_array_equal(ours[lane::LANES], as_uniform(peer.random_raw(40)))


@pytest.mark.parametrize("shape", [0, 1, LANES - 1, LANES + 1, (3, 100)])
def test_any_shape_gets_the_start_of_the_same_sequence(shape):
    short = draw(1, shape).ravel()
    np.testing.assert_array_equal(short, draw(1, 1000)[: short.size])


def test_streams_are_uniform_and_uncorrelated():
    sample = draw(3, (4000, LANES))
    assert stats.kstest(sample.ravel(), "uniform").pvalue > 0.01
    between_lanes = np.corrcoef(sample.T)[np.triu_indices(LANES, 1)]
    assert between_lanes.std() * np.sqrt(4000) == approx(1, abs=0.02)
