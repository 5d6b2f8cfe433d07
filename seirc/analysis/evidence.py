"""How far a statement can be trusted, and what stands in for one that could not be made."""

from __future__ import annotations

from dataclasses import dataclass
from enum import Enum
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    import sympy


class Evidence(Enum):
    PROVED = "proved"
    COMPUTED = "computed at the given values"
    UNDECIDED = "not decided"


@dataclass(frozen=True)
class LeftOut:
    """In place of a result. `reason` and `hint` are clauses, with no capital and no full stop."""

    reason: str
    hint: str = ""


@dataclass(frozen=True)
class Result:
    """A formula in the parameters, None where none is readable, and its value, None where one is missing."""

    formula: sympy.Expr | None
    value: float | None
