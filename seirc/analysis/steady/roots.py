"""The positive points of a triangular piece whose coefficients are numbers."""

from __future__ import annotations

import random
from collections.abc import Iterator, Sequence
from itertools import pairwise
from math import prod
from typing import Any

from flint import arb, ctx, fmpq, fmpq_poly

from seirc.analysis.budget import OverBudget
from seirc.analysis.steady.elimination import Piece
from seirc.analysis.steady.ring import Assignment, Polynomial, Ring, exact

Point = list[fmpq]

_PRECISIONS = (192, 768, 3072, 12288)
_ACCURACY = 80  # bits
_DEGREE = 64
_LINES = 24


def univariate(polynomial: Polynomial, index: int) -> fmpq_poly:
    terms = {int(powers[index]): coefficient for powers, coefficient in polynomial.terms()}
    return fmpq_poly([terms.get(power, 0) for power in range(max(terms, default=0) + 1)])


def isolated_points(ring: Ring, piece: Piece) -> list[Point]:
    """All of them. Irrational ones are enclosed in balls, so that the sign of each entry is certain."""
    if not piece.equations:
        point = _complete(ring, piece, [fmpq(0)] * len(ring.gens))
        return [point] if point else []
    (index,) = piece.open
    polynomial = univariate(piece.equations[0].polynomial, index)
    if polynomial.degree() > _DEGREE:
        raise OverBudget("the polynomial's degree is too high")
    for precision in _PRECISIONS:
        with ctx.workprec(precision):
            try:
                points = [_enclose(ring, piece, index, root) for root in _real_roots(polynomial)]
            except FloatingPointError:
                continue
        return [point for point in points if point]
    raise OverBudget("the roots cannot be told apart")


def point_of_continuum(ring: Ring, piece: Piece) -> Point | None:
    """A positive point of a piece with unknowns to spare. None only where there is certainly none."""
    if not piece.equations:
        *others, index = sorted(piece.open)
        chance = random.Random(0)
        for line in range(_LINES if others else 1):
            fixed: Assignment = {other: exact(10.0 ** (9 - line)) * chance.randint(1, 9) for other in others}
            limits = [univariate(each.polynomial.subs(fixed), index) for each in piece.nonzero]
            for value in _between_roots(limits):
                start = [{**fixed, index: value}.get(each, fmpq(0)) for each in range(len(ring.gens))]
                if (value > 0 or index in ring.signed) and (point := _complete(ring, piece, start)):
                    return point
        if not others:
            return None
    raise OverBudget("the equations leave a curve or a surface that may or may not be positive")


def _real_roots(polynomial: fmpq_poly) -> list[arb]:
    roots: list[Any] = polynomial.numer().complex_roots()  # with multiplicities, which the stubs omit
    return [root.real for root, _ in roots if root.imag.is_zero()]


def _between_roots(polynomials: Sequence[fmpq_poly]) -> Iterator[fmpq]:
    """One number from each stretch on which none of the polynomials changes sign."""
    with ctx.workprec(_PRECISIONS[0]):
        whole = prod(polynomials, start=fmpq_poly([0, 1]))
        roots = sorted(_middle(root) for root in _real_roots(whole)) if whole else [fmpq(0)]
    return ((low + high) / 2 for low, high in pairwise([2 * roots[0] - 2, *roots, 2 * roots[-1] + 2]))


def _middle(ball: arb) -> fmpq:
    mantissa, exponent = ball.mid().man_exp()
    return mantissa * fmpq(2) ** int(exponent)


def _complete(ring: Ring, piece: Piece, point: Point) -> Point | None:
    for index, value in reversed(piece.steps):
        bottom = value.bottom(*point)
        if not bottom:
            return None
        point[index] = value.top(*point) / bottom
        if point[index] <= 0 and index not in ring.signed:
            return None
    return point


def _enclose(ring: Ring, piece: Piece, index: int, root: arb) -> Point | None:
    """Raises `FloatingPointError` where the working precision does not settle a sign."""
    balls = [arb(0)] * len(ring.gens)
    for step in (None, *reversed(piece.steps)):
        if step:
            index, root = step[0], _at(step[1].top, balls) / _at(step[1].bottom, balls)
        if root < 0 and index not in ring.signed:
            return None
        if root.rel_accuracy_bits() < _ACCURACY:
            raise FloatingPointError
        balls[index] = root
    return [_middle(ball) for ball in balls]


def _at(polynomial: Polynomial, balls: Sequence[arb]) -> arb:
    total = arb(0)
    for powers, coefficient in polynomial.terms():
        total += prod((ball**n for ball, n in zip(balls, powers, strict=True) if n), start=arb(coefficient))
    return total
