from fractions import Fraction
from random import Random

import pytest
import sympy
from hypothesis import given, settings, strategies
from sympy import Abs, Eq, Max, Min, Piecewise, Rational, cos, exp, expand, log, sqrt

from seirc.analysis.signs import Assumptions, possible_signs, prove_nonnegative, prove_positive, sign_of
from seirc.analysis.symbols import TIME

a, b, c, d, p, q, z, n, w = SYMBOLS = sympy.symbols("a b c d p q z n w")
RANGES = Assumptions(
    {
        p: (0, 1),
        q: (Fraction(0), Fraction(1)),
        z: (-sympy.oo, sympy.oo),
        n: (None, -1),
        w: (-2, Rational(1, 2)),
    }
)


@pytest.mark.parametrize(
    ("expression", "conditions", "signs"),
    [
        (1 - p * q, [], {1}),
        (a * p - a, [], {-1}),
        (n + 1, [], {-1}),
        ((w + 2) * (1 - 2 * w), [], {1}),
        (z**2, [], {0, 1}),
        (a**2 - a * b + b**2, [], {1}),
        (expand((a - b - c) ** 2), [], {0, 1}),
        ((a**2 - b**2) / (a + b) - a + b, [], {0}),
        ((a - b) / (a**2 - b**2), [], {0, 1}),
        (b * c - a, [a / (b * c) < 1], {1}),
        (c * d - a * b, [sqrt(a * b / c / d) < 1], {1}),
        (1 - a / b, [Max(a / b, c / d) < 1], {1}),
        ((1 - a) * (1 - d) - b * c, [(a + d + sqrt((a - d) ** 2 + 4 * b * c)) / 2 < 1], {1}),
        (sqrt(b**2 + 4 * a * c) - b, [], {1}),
        (a - c, [a > b, b >= c], {1}),
        (a - c, [a >= b, b >= c], {0, 1}),
        (a - b, [Eq(a * p, b + c)], {1}),
        (a - 1, [a**2 > 1], {1}),
        (1 + p * cos(TIME), [], {1}),
        (1 + cos(TIME), [], {0, 1}),
        (1 - exp(-a), [], {1}),
        (log(1 + a), [], {1}),
        (a - Min(a, b), [], {0, 1}),
        (Abs(z) - z, [], {0, 1}),
        (Piecewise((a - b, a > b), (c, True)), [], {1}),
        (a - b, [a > b, b > a], set()),
    ],
)
def test_the_signs_that_are_proved(expression, conditions, signs):
    assert possible_signs(expression, RANGES.given(*conditions)) == signs


@pytest.mark.parametrize(
    ("expression", "conditions"),
    [
        (a - b, []),
        (w, []),
        (TIME, []),
        (a - b + Rational(1, 10**30), [a > b - 1]),
        (a**2 - Rational(2000001, 1000000) * a * b + b**2, []),
        (1 - a / b, [Min(a / b, c / d) < 1]),
        (a - b, [a * z > b * z]),
        (a - b, [sympy.Or(a > b, a > c)]),
        (sympy.zoo * a, []),
    ],
)
def test_what_is_false_is_not_proved(expression, conditions):
    assert not prove_nonnegative(expression, RANGES.given(*conditions))


def test_a_spent_budget_gives_no_answer():
    expression = expand((a + b + c + d) ** 3 * (1 - p * q))
    assert sign_of(expression, RANGES) == 1
    assert sign_of(expression, RANGES, steps=100) is None


def test_a_product_of_many_sums_is_never_multiplied_out():
    rates = sympy.symbols("g:60")
    assert prove_positive(sympy.Mul(*(each + a for each in rates)) + 1 - p, RANGES)
    assert sign_of(sympy.Mul(*(each + a for each in rates)) - b, RANGES) is None


def test_coefficients_may_be_huge():
    assert possible_signs(expand((10**30 * a - b - c) ** 2 * (3 * 10**25 * a - b + d) ** 2), RANGES) == {0, 1}


def random_expression(draw, symbols, depth):
    if depth == 0:
        return draw.choice([*symbols, *symbols, Rational(1), Rational(2), Rational(1, 2)])
    x, y = (random_expression(draw, symbols, draw.randrange(depth)) for _ in range(2))
    forms = [x + y, x + y, x - y, x - y, x * y, x * y, x / y, x**2 - y, sqrt(x), Abs(x), exp(-x)]
    return (
        draw.choice(forms) if draw.random() < 0.9 or not (x + y).free_symbols else Max(x, y, evaluate=False)
    )


def random_point(draw):
    """From a coarse grid, so that ties and exact zeros come up."""
    point = {each: Rational(draw.choice([1, 1, 2, 3, 40]), draw.choice([1, 1, 2, 40])) for each in SYMBOLS}
    point |= {each: Rational(draw.choice([1, 5, 10, 10, 19]), 20) for each in (p, q)}
    return point | {z: draw.randint(-2, 2), n: -1 - point[n], w: Rational(draw.randint(-7, 1), 4)}


def sign_at(expression, point):
    try:
        values = [each.xreplace(point) for each in sympy.postorder_traversal(expression)]
    except (ValueError, TypeError):  # Max of an undefined number
        return None
    if not all(sympy.sympify(each).is_real for each in values):
        return None
    value = sympy.N(values[-1], 40)
    return 0 if values[-1] == 0 else None if abs(value) < 1e-30 else int(sympy.sign(value))


@settings(max_examples=150)
@given(strategies.integers(0, 10**9))
def test_no_sign_that_occurs_is_ruled_out(seed):
    draw = Random(seed)
    symbols = draw.sample(SYMBOLS, 3)
    point = random_point(draw)
    conditions = [random_expression(draw, symbols, 2) for _ in range(draw.randrange(3))]
    expression = random_expression(draw, symbols, 3) + sum(draw.randint(-1, 1) * each for each in conditions)
    assumptions = RANGES
    for condition in conditions:  # each is turned so that the point meets it
        if (sign := sign_at(condition, point)) == 0:
            assumptions = assumptions.given_zero(condition)
        elif sign:
            assumptions = assumptions.given_positive(sign * condition)
    if (sign := sign_at(expression, point)) is not None:
        assert sign in possible_signs(expression, assumptions)
