"""The exact kernels, and on request a forced rebuild of every table, beside the last release's.

    python benchmarks/bench_generator.py              # quantiles, in about a minute
    python benchmarks/bench_generator.py --rebuild    # both rebuilds too, in about half an hour

The release is taken from git's history, and run by this interpreter. Nothing in data/ is written.
"""

import argparse
import io
import os
import pickle
import shutil
import subprocess
import sys
import tarfile
import tempfile
import time
from pathlib import Path

import numpy as np
from harness import report

import lookup

ROOT = Path(__file__).resolve().parents[1]
RELEASE = "abfdae5"
DESIGNS, ROUNDS = 2000, 3
#: In sd: twice the error that either side allows itself.
AGREEMENT = 4e-11

# It answers each (family, levels, designs) with the quantiles and the seconds that they took.
SERVER = """
import os, pickle, sys, time
from tablegen import exact
assert os.path.samefile(os.path.dirname(exact.__file__), "tablegen")
while sys.stdin.buffer.peek(1):
    name, levels, designs = pickle.load(sys.stdin.buffer)
    call = exact.nbwue.isf if name == "nbwue" else getattr(exact, name).ppf
    start = time.perf_counter()
    values = call(levels, **designs)
    pickle.dump((values, time.perf_counter() - start), sys.stdout.buffer)
    sys.stdout.flush()
"""


def extract_release(folder: Path) -> None:
    archive = subprocess.run(["git", "archive", RELEASE], cwd=ROOT, capture_output=True, check=True)
    with tarfile.open(fileobj=io.BytesIO(archive.stdout)) as files:
        files.extractall(folder, filter="data")


def serve(tree: Path) -> subprocess.Popen:
    command = [sys.executable, "-c", SERVER]
    return subprocess.Popen(command, cwd=tree, stdin=subprocess.PIPE, stdout=subprocess.PIPE)


def ask(server: subprocess.Popen, *question: object) -> tuple[np.ndarray, float]:
    pickle.dump(question, server.stdin)
    server.stdin.flush()
    return pickle.load(server.stdout)


def real_designs(name: str) -> tuple[np.ndarray, dict[str, np.ndarray]]:
    """Levels and designs as in bench_designs.py: each value has a design of its own."""
    rng = np.random.default_rng(1)

    def spread(low: float, high: float) -> np.ndarray:
        return np.exp(rng.uniform(np.log(low), np.log(high), DESIGNS))

    levels, units = spread(0.005, 0.2), spread(5, 500).round().astype(int)
    if name == "nbwue":
        return levels, {"n": units, "p": rng.uniform(0.05, 0.95, DESIGNS)}
    return levels, {"m": units, "R": spread(0.02, 3)}


def quantiles(release: Path) -> None:
    with serve(ROOT) as ours, serve(release) as peer:
        for name in ("locally_optimal", "spurrier_wei", "nbwue"):
            levels, designs = real_designs(name)
            best = {ours: np.inf, peer: np.inf}
            values = {}
            for _ in range(1 + ROUNDS):  # the first may compile
                for server in (ours, peer):
                    values[server], seconds = ask(server, name, levels, designs)
                    best[server] = min(best[server], seconds / DESIGNS)
            sd = getattr(lookup, name)._family.moments(*designs.values())[1]
            if not np.allclose(values[ours] / sd, values[peer] / sd, rtol=0, atol=AGREEMENT):
                raise SystemExit(f"exact.{name} and the release's disagree")
            ratio = best[peer] / best[ours]
            measured = (
                f"{ratio:.1f} times ({best[ours] * 1e6:.0f} us against {best[peer] * 1e6:.0f})"
            )
            what = f"exact {name} quantiles, in an array"
            report(what, measured, f"3 times release {RELEASE}", ratio >= 3)


def seconds_to_rebuild(tree: Path) -> float:
    """What `make tables FORCE=1` runs, on copies of the grids, with nothing yet compiled."""
    with tempfile.TemporaryDirectory() as folder:
        shipped = [path for path in sorted(tree.glob("data/*.toml")) if path.stem != "quick"]
        grids = [shutil.copy(path, folder) for path in shipped]
        environment = {**os.environ, "NUMBA_CACHE_DIR": str(Path(folder, "compiled"))}
        start = time.perf_counter()
        for arguments in (["build", *grids], ["studies", "--out", Path(folder, "papers.json")]):
            command = [sys.executable, "-m", "tablegen", *arguments, "--force"]
            subprocess.run(command, cwd=tree, env=environment, check=True, stdout=sys.stderr)
        return time.perf_counter() - start


def rebuild(release: Path) -> None:
    ours, peer = seconds_to_rebuild(ROOT), seconds_to_rebuild(release)
    measured = f"{peer / ours:.1f} times ({ours / 60:.1f} minutes against {peer / 60:.1f})"
    report("make tables FORCE=1", measured, f"1.5 times release {RELEASE}", peer >= 1.5 * ours)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--rebuild", action="store_true", help="also time both forced rebuilds")
    arguments = parser.parse_args()
    with tempfile.TemporaryDirectory() as folder:
        try:
            extract_release(Path(folder))
        except (OSError, subprocess.CalledProcessError):
            print(f"| the generator | not measured: git has no commit {RELEASE} here | | |")
            return
        quantiles(Path(folder))
        if arguments.rebuild:
            rebuild(Path(folder))


if __name__ == "__main__":
    main()
