"""The one table reader, behind `seirc fit`, `csv(...)` and `series(...)`. It does not import NumPy."""

from seirc.files.tables.grid import read_grid
from seirc.files.tables.series import read_series

__all__ = ["read_grid", "read_series"]
