"""The message type, and how it is shown."""

import difflib
import unicodedata
from collections.abc import Iterable
from dataclasses import dataclass, field

_EXCERPT_WIDTH = 100


@dataclass(frozen=True, eq=False)
class Source:
    """A text with `\\n` line ends, and the name that messages call it by."""

    name: str
    text: str = field(repr=False)


@dataclass(frozen=True)
class Span:
    """The characters `start` up to `end` of a source."""

    source: Source
    start: int
    end: int

    @property
    def line(self) -> int:
        return self.source.text.count("\n", 0, self.start) + 1

    @property
    def column(self) -> int:
        return self.start - self.source.text.rfind("\n", 0, self.start)

    @property
    def text(self) -> str:
        return self.source.text[self.start : self.end]

    def __str__(self) -> str:
        return f"{self.source.name}:{self.line}:{self.column}"

    def excerpt(self) -> str:
        """The line, cut to a window around the span, with carets beneath."""
        text = self.source.text
        line_start = self.start - self.column + 1
        line_end = text.find("\n", self.start)
        line_end = len(text) if line_end < 0 else line_end
        first = line_start
        if min(self.end, line_end) - line_start > _EXCERPT_WIDTH:
            first = max(line_start, self.start - _EXCERPT_WIDTH // 2)
        last = min(line_end, first + _EXCERPT_WIDTH)
        lead = "..." if first > line_start else ""
        shown = lead + _printable(text[first:last]) + ("..." if last < line_end else "")
        indent = len(lead) + _width(text[first : self.start])
        carets = "^" * max(1, _width(text[self.start : min(self.end, last)]))
        number = str(self.line)
        return f"  {number} | {shown}\n  {' ' * len(number)} | {' ' * indent}{carets}"


def _printable(text: str) -> str:
    return "".join(character if character.isprintable() else " " for character in text)


def _width(text: str) -> int:
    wide = sum(unicodedata.east_asian_width(character) in "WF" for character in text)
    return len(text) + wide - sum(bool(unicodedata.combining(character)) for character in text)


@dataclass(frozen=True)
class Diagnostic:
    """An error (code `E...`) or a warning (`W...`).

    `place` is a span, or plain text such as `cases.csv:12:3` where there is no line to show.
    """

    code: str
    message: str
    place: Span | str | None = None
    hint: str = ""

    @property
    def is_error(self) -> bool:
        return self.code.startswith("E")

    def __str__(self) -> str:
        where = f"{self.place}: " if self.place else ""
        lines = [f"{where}{'error' if self.is_error else 'warning'} {self.code}: {self.message}"]
        if isinstance(self.place, Span):
            lines.append(self.place.excerpt())
        if self.hint:
            lines.append(f"  hint: {self.hint}")
        return "\n".join(lines)


class SeircError(Exception):
    """The input is at fault. `diagnostics` holds every message of the run."""

    def __init__(self, diagnostics: Iterable[Diagnostic]) -> None:
        self.diagnostics = tuple(diagnostics)
        super().__init__(self.diagnostics)

    def __str__(self) -> str:
        return "\n".join(map(str, self.diagnostics))


def error(code: str, message: str, place: Span | str | None = None, hint: str = "") -> SeircError:
    """A `SeircError` of one message, to raise."""
    return SeircError([Diagnostic(code, message, place, hint)])


def did_you_mean(name: str, candidates: Iterable[str]) -> str:
    """A hint that offers the nearest spelling, or "" where none is near."""
    known = sorted(candidates)
    near = [other for other in known if other.casefold() == name.casefold()]
    near = near or difflib.get_close_matches(name[:100], known[:5000], n=1, cutoff=0.66)
    return f"did you mean `{near[0]}`?" if near else ""
