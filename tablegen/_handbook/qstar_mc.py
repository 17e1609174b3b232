"""The Monte Carlo table of Q*, in the handbook."""

from dataclasses import replace

from tablegen._handbook import qstar

HANDBOOK = replace(
    qstar.HANDBOOK,
    title="The Q* test, by Monte Carlo",
    remarks=(
        *qstar.HANDBOOK.remarks,
        "This table is simulated, and serves as an independent check on the exact table of the "
        "family `qstar`, which is the one to use.",
    ),
)
