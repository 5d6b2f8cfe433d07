"""Results on standard output; messages and the progress line on standard error."""

import sys
import time
from collections.abc import Iterable, Iterator
from contextlib import contextmanager

from seirc import limits, progress
from seirc.diagnostics import Diagnostic

_QUIET_SECONDS = 1.0
_BAR_WIDTH = 30
_line_width = 0  # of the progress line now on the screen


def show(text: str) -> None:
    """Print a result."""
    _draw("")
    print(text, flush=True)


def note(text: str) -> None:
    """Print a remark that is no part of the result."""
    _draw("")
    print(text, file=sys.stderr)


def show_messages(diagnostics: Iterable[Diagnostic]) -> None:
    messages = list(diagnostics)
    if len(messages) > limits.MESSAGES:
        messages.sort(key=lambda message: not message.is_error)
    for message in messages[: limits.MESSAGES]:
        note(str(message))
    if len(messages) > limits.MESSAGES:
        note(f"... and {len(messages) - limits.MESSAGES} more messages")


def _draw(line: str) -> None:
    global _line_width
    if line or _line_width:
        print(f"\r{line:<{_line_width}}\r", end="", file=sys.stderr, flush=True)
    _line_width = len(line)


@contextmanager
def showing_progress() -> Iterator[None]:
    """On a terminal, show what is being worked on once a command has run for a second."""
    started = time.monotonic()

    def listen(step: str, done: int, total: int) -> None:
        if not sys.stderr.isatty() or time.monotonic() - started < _QUIET_SECONDS:
            return
        if total:
            bar = "#" * (_BAR_WIDTH * done // total)
            _draw(f"{step} [{bar:<{_BAR_WIDTH}}] {done:,}/{total:,}")
        else:
            _draw(f"{step} ...")

    try:
        with progress.listening(listen):
            yield
    finally:
        _draw("")
