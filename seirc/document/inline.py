"""Running text: plain strings, formulas and code. Strings always come out literally."""

from collections.abc import Iterable
from dataclasses import dataclass
from enum import Enum

from seirc.model.expressions import Expr


@dataclass(frozen=True)
class Code:
    text: str


@dataclass(frozen=True)
class Strong:
    text: str
    alarming: bool = False


class Mark(Enum):
    """How far a statement is established."""

    PROVED = "proved"
    COMPUTED = "computed"
    UNDECIDED = "not decided"


Inline = str | Expr | Code | Strong | Mark
Text = tuple[Inline, ...]


def as_text(part: Inline | Text) -> Text:
    return part if isinstance(part, tuple) else (part,)


def prose(sentence: str) -> Text:
    """A sentence of the compiler's own, in which backticks enclose code."""
    return tuple(Code(part) if odd % 2 else part for odd, part in enumerate(sentence.split("`")) if part)


def say(template: str, *parts: Inline | Text) -> Text:
    """Fill each `{}` of a template. Users' text belongs in `parts`, where nothing is interpreted."""
    first, *rest = template.split("{}")
    filled = prose(first)
    for part, after in zip(parts, rest, strict=True):
        filled += as_text(part) + prose(after)
    return filled


def joined(parts: Iterable[Inline | Text], separator: str = ", ") -> Text:
    return tuple(piece for part in parts for piece in (separator, *as_text(part)))[1:]


def listed(parts: Iterable[Inline | Text], most: int = 12) -> Text:
    """`a, b and c`, or `a, b and 7 more`."""
    items = list(parts)
    if len(items) > most:
        items[most - 1 :] = [f"{len(items) - most + 1} more"]
    return joined(items) if len(items) < 2 else say("{} and {}", joined(items[:-1]), items[-1])
