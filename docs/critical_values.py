"""Draw critical-values.svg, the README's plot, from two panels of the handbook."""

from dataclasses import replace
from pathlib import Path

from tablegen._publish.chapters import charts
from tablegen._publish.critical.subject import subject
from tablegen._publish.formats import drawing

test = subject("locally_optimal")
values, sizes = charts.critical_values(test).panels[0], charts.true_sizes(test).panels[0]
Path(__file__).with_name("critical-values.svg").write_bytes(
    drawing.svg(
        replace(values, title=f"Locally optimal test: {values.title.replace('Lower', 'lower')}"),
        replace(sizes, title="What the normal 5% point really rejects"),
    )
)
