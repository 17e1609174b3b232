"""The earlier place of `tablegen._grid_file`."""

from tablegen._grid_file import read_grids

__all__ = ["read_grids"]
