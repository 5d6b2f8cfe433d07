from math import prod

import pytest
import sympy
from hypothesis import given
from hypothesis import strategies as st

from seirc.analysis.budget import OverBudget
from seirc.analysis.steady.elimination import Elimination
from seirc.analysis.steady.ring import Ring, factorise
from seirc.analysis.steady.roots import isolated_points, point_of_continuum

RING = Ring(sympy.symbols("x y"))
x, y = RING.gens


def pieces(*equations, work=10_000):
    return list(Elimination(RING, [0, 0], longest=500, work=work).pieces([0, 1], equations, [], []))


def solve(*equations):
    found = (point for piece in pieces(*equations) for point in isolated_points(RING, piece))
    return sorted(tuple(round(float(each), 9) for each in point) for point in found)


@given(
    st.sets(st.integers(-5, 30), min_size=1, max_size=3), st.sets(st.integers(-5, 30), min_size=1, max_size=2)
)
def test_planted_roots_are_each_found_once(squares, gaps):
    first, second = prod(x**2 - each for each in squares), prod(y - x - each for each in gaps)
    planted = [(a**0.5, a**0.5 + b) for a in squares for b in gaps if a > 0 and a**0.5 + b > 0]
    expected = sorted((round(a, 9), round(b, 9)) for a, b in planted)
    assert solve(first + 2 * second, first - second) == expected


def test_a_solution_at_which_the_pivot_vanishes_is_kept():
    assert solve((x - 2) * y + x**2 - 4 + (y - 3) ** 2, (x - 2) * (y + 1) + (y - 3) ** 3).count((2, 3)) == 1


def test_equations_that_share_no_unknown():
    assert solve(x**2 - 2, y**2 - 4 * y + 2) == [(1.414213562, 0.585786438), (1.414213562, 3.414213562)]


def test_roots_closer_than_floating_point_are_told_apart():
    assert len(solve(10**60 * (x - 1) ** 2 - 2, y - x)) == 2
    assert solve(10**60 * (x - 1) ** 2 + 2, y - x) == []


def test_a_narrow_continuum_is_found():
    (piece,) = pieces(y + (10**9 * x - 10**9) * (10**9 * x - 10**9 - 1))
    assert 1 < float(point_of_continuum(RING, piece)[0]) < 1 + 1e-9
    (piece,) = pieces(y + (x - 1) ** 2 + 1)
    assert point_of_continuum(RING, piece) is None


def test_work_is_bounded():
    with pytest.raises(OverBudget):
        pieces(x**5 + y**4 - x * y - 3, x**3 * y**2 - y**5 + x - 1, work=10)


def test_the_shortcut_in_many_variables_gives_the_factors_of_flint():
    a, b, c, d, e, f, g, h, i = Ring(sympy.symbols("a:i")).gens
    polynomial = -a * b**2 * (2 * a + 6 * c * d - e) * (f + g) ** 2 * (3 * h * i - c) / 7
    (number, parts), (expected_number, expected) = factorise(polynomial), polynomial.factor()
    assert number == expected_number and sorted(parts, key=str) == sorted(expected, key=str)
