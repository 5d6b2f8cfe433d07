"""Running a model's fast module without writing it out."""

import os
import sys
from pathlib import Path
from types import ModuleType

from seirc import extras
from seirc.diagnostics import SeircError
from seirc.emit.fast.module import fast_source
from seirc.emit.names import module_name
from seirc.files.output import write_files
from seirc.model.ir import Model, once_per_model


def cache_folder() -> Path:
    """Where compiled kernels are kept. It is safe to delete."""
    if chosen := os.environ.get("SEIRC_CACHE"):
        return Path(chosen)
    home = Path(os.path.expanduser("~"))
    usual = home / "Library" / "Caches" if sys.platform == "darwin" else home / ".cache"
    return Path(os.environ.get("LOCALAPPDATA" if os.name == "nt" else "XDG_CACHE_HOME") or usual) / "seirc"


@once_per_model
def load_fast(model: Model) -> ModuleType:
    """The module that `compile` writes as NAME_fast.py.

    Numba keeps machine code beside a source file, so the kernels alone get one. Models that differ only in
    their values then share it, and `--set` costs no compiling.
    """
    extras.require("numba", "the fast simulator")
    source = fast_source(model)
    module = ModuleType(f"{module_name(model.name)}_fast")
    unsaved = f"<{module.__name__}>"
    saved = _saved(cache_folder() / f"kernels_{source.fingerprint}.py", source.kernels)
    for text, name in ((source.head, unsaved), (source.kernels, saved or unsaved), (source.tail, unsaved)):
        exec(compile(text, name, "exec"), vars(module))
    return module


def _saved(path: Path, text: str) -> str | None:
    """The file's name, or None where it cannot be written. The kernels are then compiled in each process."""
    try:
        if not path.is_file():
            write_files({path: text})
    except (OSError, SeircError):
        return None
    return str(path)
