import pytest
import sympy
from hypothesis import assume, given, strategies

from seirc.analysis.algebra import value_at
from seirc.analysis.budget import OverBudget
from seirc.analysis.factoring import factored, is_zero
from seirc.analysis.formulas import tidy, to_expression
from seirc.model.evaluate import evaluate
from seirc.model.loading import parse
from seirc.model.printing import to_text

MODEL = parse("compartment S, I\nparameter beta, p, gamma, mu, nu\nflow f: S -> I @ beta*p*gamma*mu*nu*S")
S, I, beta, p, gamma, mu, nu = SYMBOLS = sympy.symbols("S I beta p gamma mu nu")
VALUES = dict(zip(SYMBOLS, (3.1, 0.7, 1.9, 0.23, 0.41, 0.057, 1.3), strict=True))

expressions = strategies.recursive(
    strategies.sampled_from(
        [*SYMBOLS, sympy.Integer(-1), sympy.Integer(3), sympy.Rational(1, 2), sympy.Rational(-2, 7)]
    ),
    lambda inner: strategies.builds(
        lambda combine, a, b: combine(a, b),
        strategies.sampled_from(
            [
                sympy.Add,
                sympy.Mul,
                lambda a, b: a - b,
                lambda a, b: a / b,
                lambda a, b: (-a - b) ** 3,
                lambda a, b: a * sympy.exp(-(b**2)),
            ]
        ),
        inner,
        inner,
    ),
    max_leaves=9,
)


@given(strategies.lists(expressions, min_size=8, max_size=8))
def test_what_is_tidied_and_printed_keeps_its_value(batch):
    for expression in batch:
        assume(not expression.has(sympy.zoo, sympy.nan))
        expected = value_at(expression, VALUES)
        assume(abs(expected) < 1e6)
        for form in (expression, tidy(expression)):
            printed = evaluate(
                to_expression(form, MODEL), {each.name: value for each, value in VALUES.items()}
            )
            assert printed == pytest.approx(expected, rel=1e-7, abs=1e-9)


@pytest.mark.parametrize(
    ("expression", "text"),
    [
        (beta * nu / sympy.expand((gamma + mu) * (nu + mu)), "beta*nu/((gamma + mu)*(mu + nu))"),
        (mu + p * gamma + (1 - p) * gamma, "gamma + mu"),
        (sympy.expand((gamma + mu) * (nu + mu) - beta * nu), "(gamma + mu)*(mu + nu) - beta*nu"),
        (I * S * beta - I * S * beta * p, "beta*S*I*(1 - p)"),
        (I * (-gamma - mu), "-I*(gamma + mu)"),
        (1000 * (beta + nu), "1000*(beta + nu)"),
    ],
)
def test_formulas_read_as_a_person_writes_them(expression, text):
    assert to_text(to_expression(tidy(expression, (gamma + mu, nu + mu)), MODEL)) == text


def test_an_expression_that_would_explode_is_refused_at_once():
    huge = sympy.Mul(*(each + mu for each in sympy.symbols("k:40"))) + 1
    with pytest.raises(OverBudget):
        factored(huge)
    assert not is_zero(huge)
    assert tidy(huge) == huge
