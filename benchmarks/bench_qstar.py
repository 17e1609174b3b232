"""The simulation of Q* beside blocked NumPy, and the time that the exact law takes."""

import numpy as np
from harness import best_times, in_fresh_python, report

from tablegen._families.greenwood.simulation import tally

REPLICATIONS = 2**15
# Variates in one of NumPy's blocks. Of the powers of two, this one ran fastest.
BLOCK = 2**17


def blocked_numpy(sizes: np.ndarray) -> np.ndarray:
    """Every sample's G at each r, from the same generator. It is spared the tallying."""
    rng = np.random.Generator(np.random.SFC64(1))
    spacings = np.empty((BLOCK // sizes[-1], sizes[-1]))
    starts = np.append(0, sizes[:-1])
    blocks = []
    for _ in range(REPLICATIONS // len(spacings)):
        rng.standard_exponential(out=spacings)
        total = np.add.reduceat(spacings, starts, axis=1).cumsum(axis=1)
        np.square(spacings, out=spacings)
        squares = np.add.reduceat(spacings, starts, axis=1).cumsum(axis=1)
        blocks.append(squares / total**2)
    return np.concatenate(blocks)


def simulation(what: str, sizes: np.ndarray) -> None:
    seed = np.random.SeedSequence(1)
    ours, peer = best_times(
        lambda: tally(seed, REPLICATIONS, r=sizes), lambda: blocked_numpy(sizes)
    )
    each = 1e9 / (REPLICATIONS * sizes[-1])
    measured = f"{peer / ours:.1f} times ({ours * each:.2f} ns a variate against {peer * each:.2f})"
    report(f"Q* simulation, {what}", measured, "4 times blocked NumPy", peer >= 4 * ours)


def exact_law(r: int) -> None:
    code = (
        f"from tablegen._families.greenwood.law import quantile; quantile(0.05, upper=True, r={r})"
    )
    seconds = min(in_fresh_python(code)[0] for _ in range(2))
    report(f"exact Q* at r = {r:,}, in a new process", f"{seconds:.1f} s", "10 s", seconds < 10)


if __name__ == "__main__":
    simulation("r = 100", np.array([100]))
    simulation("81 values of r to 1,000", np.unique(np.geomspace(2, 1000, 100).round()).astype(int))
    exact_law(10_000)
    exact_law(1_000_000)
