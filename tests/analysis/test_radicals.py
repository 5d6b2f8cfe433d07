import pytest
from sympy import Abs, Rational, exp, sqrt, symbols

from seirc.analysis.radicals import vanishes, vanishes_at_roots
from seirc.analysis.signs import Assumptions

a, b, c, x = symbols("a b c x")
THIRD = Rational(1, 3)


@pytest.mark.parametrize(
    "expression",
    [
        sqrt(a**2 * b / (c * (a + b) ** 2)) - a * sqrt(b * c) / (c * (a + b)),
        1 / (exp(a) - 1) - exp(-a) / (1 - exp(-a)),
        sqrt(exp(-a - 2 * b)) - exp(-a / 2) / exp(b),
        sqrt(8 * a / 3) - 2 * sqrt(6 * a) / 3,
        sqrt((a / c - b / c) ** 2 + 4) - sqrt((b - a) ** 2 + 4 * c**2) / c,
        2 * b / (sqrt(a**2 + 4 * b) + a) - (sqrt(a**2 + 4 * b) - a) / 2,
        sqrt(c / (a - b)) - sqrt(c * (a - b)) / Abs(b - a),
        sqrt(a**2 * (1 + sqrt(4 * b))) - a * sqrt(1 + 2 * sqrt(b)),
        (a**3 * b / c) ** THIRD - a * (b * c**2) ** THIRD / c,
    ],
)
def test_other_spellings_of_a_root_are_equal(expression):
    assert vanishes(expression, Assumptions())


@pytest.mark.parametrize(
    "expression",
    [
        sqrt((a - b) ** 2) - (a - b),
        sqrt((a - b) ** 2) + (a - b),
        sqrt(c / (a - b) ** 2) - sqrt(c) / (a - b),
        sqrt(a + b) - sqrt(a) - sqrt(b),
        sqrt(a * b) + sqrt(a) * sqrt(b),
        sqrt(a) - a**THIRD,
        sqrt(2 * a) - sqrt(3 * a),
        exp(a * b) - exp(a + b),
    ],
)
def test_roots_that_differ_somewhere_are_not(expression):
    assert not vanishes(expression, Assumptions())


def test_a_sign_comes_from_the_assumptions():
    assert vanishes(sqrt((a - b) ** 2) - (b - a), Assumptions().given(b > a))
    assert not vanishes(sqrt(x**2) - x, Assumptions({x: (None, None)}))


def test_an_expression_vanishes_at_the_roots_of_its_factor():
    assert vanishes_at_roots(x - c / (a * x + b), a * x**2 + b * x - c, x)
    assert not vanishes_at_roots(x - c / (a * x + b), a * x**2 + b * x + c, x)
    assert not vanishes_at_roots(a * x, a * (x**2 - c), x)
