"""Proofs that an expression has a sign, for all symbols strictly inside their ranges."""

from seirc.analysis.signs.assumptions import Assumptions
from seirc.analysis.signs.prover import (
    possible_signs,
    prove_negative,
    prove_nonnegative,
    prove_positive,
    prove_zero,
    sign_of,
)

__all__ = [
    "Assumptions",
    "possible_signs",
    "prove_negative",
    "prove_nonnegative",
    "prove_positive",
    "prove_zero",
    "sign_of",
]
