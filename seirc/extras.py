"""Optional dependencies, imported when a feature first needs them."""

import importlib
import importlib.util
from types import ModuleType

from seirc.diagnostics import error

_EXTRA_OF = {
    "numba": "fast",
    "matplotlib": "plot",
    "libsbml": "sbml",
    "openpyxl": "xlsx",
    "distributed": "cluster",
}


def installed(package: str) -> bool:
    return importlib.util.find_spec(package) is not None


def install_hint(package: str) -> str:
    return f'in your copy of the seirc repository, run: pip install ".[{_EXTRA_OF[package]}]"'


def require(module: str, purpose: str) -> ModuleType:
    """Import `module`, or say which extra `purpose` needs and how to install it."""
    package = module.partition(".")[0]
    try:
        return importlib.import_module(module)
    except ImportError as problem:
        message = f"{purpose} needs the `{_EXTRA_OF[package]}` extra ({problem})"
        raise error("E801", message, hint=install_hint(package)) from None
