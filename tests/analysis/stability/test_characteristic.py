from random import Random

import numpy as np
import pytest
import sympy
from hypothesis import given, settings, strategies

from seirc.analysis.stability.characteristic import characteristic_factors
from seirc.analysis.stability.hurwitz import hurwitz_conditions

x, a, b, mu = sympy.symbols("x a b mu")


def multiplied(factors):
    return sympy.expand(sympy.Mul(*(sympy.Poly([1, *each], x).as_expr() for each in factors)))


@given(strategies.integers(0, 10**6))
def test_the_factors_multiply_to_the_characteristic_polynomial(seed):
    draw = Random(seed)
    size = draw.randint(1, 4)
    matrix = sympy.Matrix(size, size, lambda *_: draw.choice([0, 0, a, b, -a, 1, a + b]))
    if draw.random() < 0.5:  # a population that only deaths change
        matrix -= sympy.diag(*(sum(matrix[:, column]) + mu for column in range(size)))
    assert multiplied(characteristic_factors(matrix.tolist())) == sympy.expand(matrix.charpoly(x).as_expr())


def test_symmetry_gives_factors_that_no_block_shows():
    factors = characteristic_factors([[-mu, 2 * a], [a / 2, -mu]])
    assert {each for (each,) in factors} == {mu + a, mu - a}


@settings(max_examples=120)
@given(strategies.integers(1, 7), strategies.integers(0, 10**6))
def test_the_conditions_hold_just_when_the_roots_lie_on_the_left(degree, seed):
    draw = np.random.default_rng(seed)
    pairs = draw.uniform(-1, 0.3, degree // 2) + 1j * draw.uniform(0, 3, degree // 2)
    roots = [*pairs, *pairs.conj(), *draw.uniform(-3, 0.3, degree % 2)]
    coefficients = tuple(map(sympy.Rational, np.poly(roots).real[1:]))
    assert all(each > 0 for each in hurwitz_conditions(coefficients)) == (np.real(roots).max() < 0)


@pytest.mark.parametrize(("degree", "count"), [(1, 1), (2, 2), (3, 4), (4, 5), (5, 7)])
def test_only_every_second_determinant_is_needed(degree, count):
    assert len(hurwitz_conditions(sympy.symbols(f"c:{degree}"))) == count
