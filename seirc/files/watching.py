"""Noticing when a model, or a data file that it reads, is saved."""

import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from contextvars import ContextVar
from pathlib import Path

from seirc.diagnostics import SeircError

Stamps = dict[Path, tuple[int, int] | None]

_POLL_SECONDS = 0.25
_recording: ContextVar[Stamps | None] = ContextVar("recording", default=None)


def _stamp(path: Path) -> tuple[int, int] | None:
    try:
        status = path.stat()
    except (OSError, ValueError):
        return None
    return status.st_mtime_ns, status.st_size


def note_read(path: Path) -> None:
    """Call before reading, so that a save during the work that follows is not missed."""
    if (stamps := _recording.get()) is not None:
        stamps.setdefault(path, _stamp(path))


@contextmanager
def files_read(stamps: Stamps) -> Iterator[None]:
    token = _recording.set(stamps)
    try:
        yield
    finally:
        _recording.reset(token)


def changes(models: Callable[[], list[Path]]) -> Iterator[tuple[Path, Stamps]]:
    """For ever: each model that is new or stale, with a record for `files_read` to fill."""
    known: dict[Path, Stamps] = {}
    while True:
        paths = []
        with suppress(SeircError):  # some editors remove a file for a moment as they save it
            paths = models()
        for path in paths:
            if path not in known or any(_stamp(file) != stamp for file, stamp in known[path].items()):
                known[path] = {}
                yield path, known[path]
        time.sleep(_POLL_SECONDS)
