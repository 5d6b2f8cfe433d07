"""What a figure shows. The renderers decide how it is drawn."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

from seirc.document.inline import Text
from seirc.model.expressions import Expr

# Okabe and Ito's colours, which colour-blind readers can tell apart, without the pale yellow.
PALETTE = ("0072B2", "D55E00", "009E73", "E69F00", "CC79A7", "56B4E9", "000000", "888888")


@dataclass(frozen=True)
class Node:
    label: Expr
    kind: Literal["plain", "infected", "reaction"] = "plain"


@dataclass(frozen=True)
class Arrow:
    """From one node to another, by their positions. None is the outside of the model."""

    source: int | None
    target: int | None
    label: Expr | None = None
    highlighted: bool = False


@dataclass(frozen=True)
class Diagram:
    nodes: tuple[Node, ...]
    arrows: tuple[Arrow, ...]


@dataclass(frozen=True)
class Curve:
    """A line, broken at each NaN. Curves without a label are left out of the legend."""

    label: Text
    x: Sequence[float]
    y: Sequence[float]
    colour: int = 0  # counts through PALETTE
    dashed: bool = False
    dots: tuple[tuple[float, float], ...] = ()  # marked points, such as a peak

    @property
    def hue(self) -> int:
        """Its place in PALETTE. A curve that has to reuse a colour is drawn dash-dotted."""
        return self.colour % len(PALETTE)


@dataclass(frozen=True)
class Plot:
    x_label: Text
    y_label: Text
    curves: tuple[Curve, ...]
    rules: tuple[float, ...] = ()  # vertical dotted lines, such as events


@dataclass(frozen=True)
class Panels:
    """Plots side by side. A label that several of them share is in the legend once."""

    plots: tuple[Plot, ...]


@dataclass(frozen=True)
class Bars:
    axis_label: Text
    labels: tuple[Expr, ...]
    values: tuple[float, ...]


@dataclass(frozen=True)
class HeatMap:
    """A square matrix of non-negative numbers, with the same labels on rows and columns."""

    row_title: str
    column_title: str
    labels: tuple[Expr, ...]
    values: Sequence[Sequence[float]]


Drawing = Diagram | Plot | Panels | Bars | HeatMap
