"""A compiler for epidemic models. The names in `__all__` are public; the modules beneath are not."""

import importlib
from typing import TYPE_CHECKING, Any

from seirc.diagnostics import SeircError
from seirc.version import __version__

if TYPE_CHECKING:
    from seirc.api.analysis import Analysis, analyze
    from seirc.api.models import Model, load, parse
    from seirc.api.work import compile, fit, sweep

__all__ = [
    "Analysis",
    "Model",
    "SeircError",
    "__version__",
    "analyze",
    "compile",
    "fit",
    "load",
    "parse",
    "sweep",
]

# Imported on first use, so that the command line does not wait for SymPy.
_HOMES = {
    "analysis": ("Analysis", "analyze"),
    "models": ("Model", "load", "parse"),
    "work": ("compile", "fit", "sweep"),
}


def __getattr__(name: str) -> Any:
    for module, names in _HOMES.items():
        if name in names:
            return getattr(importlib.import_module(f"seirc.api.{module}"), name)
    raise AttributeError(f"module 'seirc' has no attribute {name!r}")


def __dir__() -> list[str]:
    return __all__
