"""Timing and reporting shared by the benchmarks."""

import subprocess
import sys
import time
from collections.abc import Callable, Sequence

ROUNDS = 7


def best_times(*contenders: Callable[[], object], rounds: int = ROUNDS) -> list[float]:
    """Each contender's best time in seconds. They take turns, so noise hits all alike."""
    best = [float("inf")] * len(contenders)
    for _ in range(rounds):
        for index, contender in enumerate(contenders):
            start = time.perf_counter()
            contender()
            best[index] = min(best[index], time.perf_counter() - start)
    return best


def in_fresh_python(code: str) -> tuple[float, float]:
    """Seconds and peak megabytes that a new interpreter takes to run `code` (Linux)."""
    # VmHWM starts afresh at exec, where getrusage would count the parent's peak too.
    peak = "\nprint(open('/proc/self/status').read().split('VmHWM:')[1].split()[0])"
    start = time.perf_counter()
    done = subprocess.run(
        [sys.executable, "-c", code + peak], check=True, capture_output=True, text=True
    )
    return time.perf_counter() - start, int(done.stdout.split()[-1]) / 1024


def report(what: str, measured: str, target: str, met: bool) -> None:
    """Print one row of the benchmark table."""
    print(f"| {what} | {measured} | {target} | {'met' if met else 'MISSED'} |", flush=True)


def report_growth(what: str, usual: Sequence[float], tenfold: Sequence[float]) -> None:
    """Report how (seconds, megabytes) grew with ten times the work."""
    slower, larger = tenfold[0] / usual[0], tenfold[1] / usual[1]
    measured = (
        f"{slower:.1f} times the time ({tenfold[0]:.1f} s), "
        f"{larger:.2f} times the memory ({tenfold[1]:.0f} MB)"
    )
    report(f"ten times the {what}", measured, "10 times at most", max(slower, larger) <= 10)
