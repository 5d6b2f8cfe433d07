"""A formula as it looks, and an estimate of its width in ems that errs on the wide side."""

from __future__ import annotations

import unicodedata
from dataclasses import dataclass
from functools import cached_property, lru_cache
from typing import Literal

from seirc.document.symbols import Style

Role = Literal["relation", "comma", "binary", "slash", "times", "sign", "open", "close"]

_SCRIPT_SIZE = 0.82  # small type is cut wider than its height suggests
_CODE_WIDTH = 0.53
_ESCAPE_WIDTH = 4.4  # of [U+4E2D], which stands in where TeX has no glyph
_USUAL_ACCENTS = "\u0300\u0301\u0302\u0303\u0308\u030a\u030c\u0327"
_WIDTHS = {
    **dict.fromkeys("abcdeghknopqrsuvxyz", 0.54),
    **dict.fromkeys("0123456789", 0.5),
    **dict.fromkeys(" ijlt.,;:!'()[]·", 0.36),
    **dict.fromkeys("fIJ-/*_", 0.56),
    **dict.fromkeys("mw%", 0.86),
    **dict.fromkeys("MW∞…—", 1.1),
}
# In a word, letters are narrower than they are as symbols: the wider of their roman and italic forms.
_WORD_WIDTHS = {
    **dict.fromkeys("fijl", 0.32),
    **dict.fromkeys("rst", 0.41),
    **dict.fromkeys("cez", 0.46),
    **dict.fromkeys("ago", 0.52),
    **dict.fromkeys("bdhnpu", 0.56),
    **dict.fromkeys("BCEFLPSTZ", 0.72),
}
_ROLE_SPACE = {"relation": 0.6, "binary": 0.5, "comma": 0.17, "times": 0.17, "open": 0.3, "close": 0.3}


@lru_cache(maxsize=4096)
def _character_width(character: str) -> float:
    if character in _WIDTHS:
        return _WIDTHS[character]
    if " " <= character <= "~" or character in "−×≤≥≠≈∈–‘’“”":
        return 0.86
    if "α" <= character <= "ω" or character in "ϕϵϑµ":
        return 0.64
    if "Α" <= character <= "Ω" or "А" <= character <= "я" or character in "→←ßæœøłÆŒØŁЁё∗∘∅∂":
        return 1.0
    base = unicodedata.normalize("NFKD", character).rstrip(_USUAL_ACCENTS)
    return _character_width(base) if len(base) == 1 and base != character else _ESCAPE_WIDTH


def text_width(text: str, style: Style = "upright") -> float:
    if style == "code":
        return sum(_CODE_WIDTH if " " <= each <= "~" else _character_width(each) for each in text)
    if style in ("upright", "word"):
        return sum(_WORD_WIDTHS.get(each) or _character_width(each) for each in text)
    return sum(map(_character_width, text)) * (1.15 if style == "bold" else 1.0)


@dataclass(frozen=True)
class Atom:
    text: str
    style: Style = "upright"

    @cached_property
    def width(self) -> float:
        return text_width(self.text, self.style) + {"italic": 0.05, "word": 0.1}.get(self.style, 0)


@dataclass(frozen=True)
class Operator:
    """With the role `times` and no text, it is the gap between two factors."""

    text: str
    role: Role

    @cached_property
    def width(self) -> float:
        return text_width(self.text) + _ROLE_SPACE.get(self.role, 0)


@dataclass(frozen=True)
class Stack:
    """A fraction."""

    above: Row
    below: Row

    @cached_property
    def width(self) -> float:
        return max(width(self.above), width(self.below)) + 0.3


@dataclass(frozen=True)
class Scripts:
    base: Box
    below: Row = ()
    above: Row = ()

    @cached_property
    def width(self) -> float:
        return self.base.width + _SCRIPT_SIZE * max(width(self.below), width(self.above)) + 0.06


@dataclass(frozen=True)
class Fenced:
    body: Row
    brackets: str = "()"

    @cached_property
    def width(self) -> float:
        return width(self.body) + (2.0 if is_tall(self.body) else 0.9)


@dataclass(frozen=True)
class Root:
    body: Row

    @cached_property
    def width(self) -> float:
        return width(self.body) + 1.1


@dataclass(frozen=True)
class Summation:
    below: Row

    @cached_property
    def width(self) -> float:
        return 1.5 + _SCRIPT_SIZE * width(self.below)


@dataclass(frozen=True)
class Grid:
    """A matrix in round brackets, or cases behind a brace."""

    rows: tuple[tuple[Row, ...], ...]
    cases: bool = False

    @cached_property
    def width(self) -> float:
        return sum(max(map(width, column)) + 1 for column in zip(*self.rows, strict=True)) + 1


Box = Atom | Operator | Stack | Scripts | Fenced | Root | Summation | Grid
Row = tuple[Box, ...]


def width(row: Row) -> float:
    return sum(box.width for box in row)


def is_tall(row: Row) -> bool:
    """Whether brackets around the row must grow."""
    return any(
        isinstance(box, Stack | Summation | Grid)
        or (isinstance(box, Fenced | Root) and is_tall(box.body))
        or (isinstance(box, Scripts) and is_tall((box.base,)))
        for box in row
    )


def separated(rows: list[Row], separator: Box) -> Row:
    return tuple(box for row in rows for box in (separator, *row))[1:]


COMMA = Operator(",", "comma")
