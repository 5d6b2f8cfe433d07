"""The folder that one model compiles into, which must not take anyone else's files."""

import os
from collections.abc import Iterable, Mapping
from contextlib import suppress
from pathlib import Path

from seirc.diagnostics import error
from seirc.files.output import GENERATED_MARK, write_files

# Holds the way from the folder to the model's file, so that a namesake is noticed on a later run.
_ORIGIN = ".origin"
_HEAD_BYTES = 4000


class GeneratedFolder:
    def __init__(self, path: Path, source: Path) -> None:
        self.path = path
        self.source = source

    def check_free(self, names: Iterable[str]) -> None:
        with suppress(OSError, ValueError):
            earlier = (self.path / os.fsdecode((self.path / _ORIGIN).read_bytes())).resolve()
            if self.source.is_file() and earlier.is_file() and not earlier.samefile(self.source):
                message = f"`{self.path}` holds the output of another model of the same name, from {earlier}"
                hint = "rename one with `model NAME`, choose another folder with -o, or remove that folder"
                raise error("E804", message, str(self.source), hint)
        for path in (self.path / name for name in names):
            if os.path.lexists(path) and not _is_generated(path):
                hint = "move it, or choose another folder with -o"
                raise error("E803", "seirc did not generate this, so will not replace it", str(path), hint)

    def write(self, files: Mapping[str, str | bytes]) -> list[Path]:
        contents = {self.path / name: content for name, content in files.items()}
        write_files(contents | self._origin())
        return list(contents)

    def _origin(self) -> dict[Path, str | bytes]:
        if not os.path.isfile(self.source):
            return {}
        way = str(self.source.resolve())
        with suppress(ValueError):  # on Windows there is no relative way to another drive
            way = os.path.relpath(way, self.path.resolve())
        return {self.path / _ORIGIN: os.fsencode(way)}


def _is_generated(path: Path) -> bool:
    """A PDF carries the mark among its metadata, near the end."""
    try:
        data = path.read_bytes() if path.is_file() else b""
    except OSError:
        return False
    return GENERATED_MARK.encode() in (data if path.suffix == ".pdf" else data[:_HEAD_BYTES])
