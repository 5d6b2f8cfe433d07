"""Which unknowns can be zero together, judged from the signs of the terms alone."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from functools import lru_cache

from seirc.analysis.budget import OverBudget

# A set of unknowns is a bit mask. A term is its unknowns and its sign, which is 0 where it is not known.
Term = tuple[int, int]
Pattern = tuple[Term, ...]

_FACES = 256
_CHOICES = 4000


@lru_cache(maxsize=64)
def possible_faces(patterns: tuple[Pattern, ...], order: tuple[int, ...], nonzero: int) -> tuple[int, ...]:
    """Each set of zero unknowns for which every equation still has terms that can cancel, or none."""
    faces: list[int] = []
    pending = [(0, nonzero)]
    for _ in range(_CHOICES):
        if not pending:
            return tuple(faces)
        settled = _propagate(patterns, *pending.pop())
        if settled is None:
            continue
        zero, nonzero = settled
        bit = next((1 << unknown for unknown in order if not (zero | nonzero) >> unknown & 1), 0)
        if bit:
            pending += [(zero, nonzero | bit), (zero | bit, nonzero)]
        else:
            faces.append(zero)
        if len(faces) > _FACES:
            break
    raise OverBudget("too many sets of compartments can be empty together")


def members(mask: int) -> Iterator[int]:
    return (index for index in range(mask.bit_length()) if mask >> index & 1)


def mask_of(indices: Sequence[int]) -> int:
    return sum(1 << index for index in indices)


def _propagate(patterns: Sequence[Pattern], zero: int, nonzero: int) -> tuple[int, int] | None:
    before = None
    while before != zero:
        before = zero
        for pattern in patterns:
            live = [term for term in pattern if not term[0] & zero]
            if len(live) > 1 and abs(sum(sign for _, sign in live)) < len(live):
                continue
            for unknowns, _ in live:  # nothing can cancel, so each term vanishes
                open_ones = unknowns & ~nonzero
                if not open_ones:
                    return None
                if open_ones.bit_count() == 1:
                    zero |= open_ones
    return zero, nonzero
