import pytest

import tablegen


@pytest.fixture(scope="module")
def tabled(tmp_path_factory):
    """`tabulate`, on a small scale and in this process."""

    def run(function, **settings):
        out = tmp_path_factory.mktemp("tables") / "t.h5"
        usual = {"n": 10, "replications": 40_000, "seed": 1, "jobs": 1, "out": out}
        return tablegen.tabulate(function, **usual | settings)

    return run
