"""Building the table of a shipped statistic, whose law is known to be smooth in n."""

from typing import Any

from lookup._families import QuantileTable
from lookup._tables import Axis
from tablegen._statistics import limit
from tablegen._statistics.plan import Results, Rounds, StatisticPlan
from tablegen._statistics.table import Sketches, tabled


class ShippedPlan(StatisticPlan):
    VERSION = 1
    SCALE = "inverse-sqrt"

    def attributes(self) -> dict[str, Any]:
        return {"simulated_to": self.grid.sizes[-1]}

    def assemble(self, result: Results) -> QuantileTable:
        sketch = self._sketches(result)
        table = self._simulated_table(sketch)
        self._say_levels(table)
        if self.grid.sizes[-1] < limit.SHORTEST:
            return table
        return limit.extended(table, {n: sketch(n, 0) for n, _ in self._runs})

    def _tabled(self, sizes: Axis, sketch: Sketches) -> QuantileTable:
        return tabled(self.grid, sizes, sketch, about=None)

    def _pilot(self, result: Results) -> Rounds:
        """It needs none."""
        return iter(())
