"""What the review says of one claim."""

from collections.abc import Mapping
from dataclasses import dataclass
from fractions import Fraction
from typing import Literal

import sympy

from seirc.analysis.evidence import Evidence


@dataclass(frozen=True)
class Counterexample:
    """Admissible values at which a claim fails: parameters, and for a claim about a rate the state too."""

    values: Mapping[str, Fraction]
    left: float | None = None  # the two sides of an identity there
    right: float | None = None


@dataclass(frozen=True)
class Verdict:
    outcome: Literal["holds", "refuted", "undecided"]
    evidence: Evidence
    reason: str  # whole sentences
    formula: sympy.Expr | None = None  # what the left side really is, where the claim is refuted
    missing: sympy.Expr | None = None  # what the right side lacks, where that is shorter to say
    value: float | None = None  # the left side of a `~=`
    digits: int = 6  # the significant digits that `value` needs, to be compared with the claim
    counterexample: Counterexample | None = None


def undecided(reason: str) -> Verdict:
    return Verdict("undecided", Evidence.UNDECIDED, reason)
