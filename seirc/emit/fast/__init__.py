"""NAME_fast.py: the model as Numba kernels that work on many members at once."""

from seirc.emit.fast.module import emit_fast

__all__ = ["emit_fast"]
