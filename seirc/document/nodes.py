"""The blocks of a document."""

from __future__ import annotations

from dataclasses import dataclass

from seirc.document.figures import Drawing
from seirc.document.inline import Mark, Text
from seirc.document.symbols import Chain, Symbol
from seirc.model.expressions import Expr, Ref


@dataclass(frozen=True)
class Paragraph:
    text: Text


@dataclass(frozen=True)
class Statement:
    mark: Mark
    text: Text


@dataclass(frozen=True)
class Equations:
    """Displayed one beneath another, aligned at their first relations."""

    rows: tuple[Chain, ...]


@dataclass(frozen=True)
class Matrix:
    """`name = (rows)`. Entries too wide for the page are named and given beneath."""

    name: Symbol | Ref
    rows: tuple[tuple[Expr, ...], ...]


@dataclass(frozen=True)
class Table:
    """`alignment` has an `l` or an `r` for each column. With `stacked`, fractions are as in a display."""

    header: tuple[Text, ...]
    rows: tuple[tuple[Text, ...], ...]
    alignment: str
    stacked: bool = False


@dataclass(frozen=True)
class Bullets:
    items: tuple[Text, ...]


@dataclass(frozen=True)
class Figure:
    drawing: Drawing
    caption: Text


@dataclass(frozen=True)
class Section:
    """No figure from before floats into one that `stands_alone`."""

    title: str
    blocks: tuple[Block, ...]
    stands_alone: bool = False


Block = Paragraph | Statement | Equations | Matrix | Table | Bullets | Figure | Section


@dataclass(frozen=True)
class Document:
    """`names` lists every name that formulas use, so that no two of them are printed alike."""

    title: str
    byline: tuple[Text, ...]
    blocks: tuple[Block, ...]
    names: tuple[str, ...] = ()
