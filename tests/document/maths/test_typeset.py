"""What is printed has the value of what was analysed. The readers here share no code with the printers."""

import math
import re
from fractions import Fraction
from xml.etree import ElementTree

import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st

from seirc.document.html.maths import mathml
from seirc.document.latex.maths import maths
from seirc.document.maths.boxes import width
from seirc.document.maths.breaking import break_lines
from seirc.document.maths.names import Notation
from seirc.document.maths.typeset import Typesetter
from seirc.model import expressions as e
from seirc.model.evaluate import evaluate
from tests.support.documents import name, product

VALUES = {"a": 1.3, "b": 0.7, "c": 2.9}
a, b, c = map(name, VALUES)

numbers = st.sampled_from(
    [e.number(2), e.number(-3), e.Number(Fraction(2, 3)), e.Number(Fraction(1, 400), "2.5e-3")]
)
formulas = st.recursive(
    st.sampled_from([a, b, c]) | numbers,
    lambda inner: st.one_of(
        st.builds(e.Add, st.lists(inner, min_size=2, max_size=4).map(tuple)),
        st.builds(e.Mul, st.lists(inner, min_size=2, max_size=3).map(tuple)),
        st.builds(e.Neg, inner),
        st.builds(e.Div, inner, inner),
        st.builds(e.Pow, inner, st.sampled_from([e.number(2), e.number(-1), e.number(3)])),
        st.builds(lambda x: e.Call("sqrt", (e.Add((e.Pow(x, e.number(2)), c)),)), inner),
    ),
    max_leaves=20,
)


def read(text):
    """Evaluate as a mathematician reads: factors side by side bind more tightly than a slash."""
    tokens = re.findall(r"[\d.]+|\S", text) + ["end"]

    def total():
        value = 0 if tokens[0] == "-" else term()
        while tokens[0] in "+-":
            value += term() if tokens.pop(0) == "+" else -term()
        return value

    def term():
        value = factors()
        if tokens[0] == "/":
            tokens.pop(0)
            value /= factors()
        assert tokens[0] != "/", "a/b/c is ambiguous"
        return value

    def factors():
        value = power()
        while tokens[0] == "*":
            tokens.pop(0)
            value *= power()
        return value

    def power():
        token = tokens.pop(0)
        if token == "(":
            value = total()
            assert tokens.pop(0) == ")"
        else:
            value = VALUES.get(token) or float(token)
        return value ** power() if tokens[0] == "^" and tokens.pop(0) else value

    value = total()
    assert tokens == ["end"]
    return value


def from_latex(text):
    text = re.sub(r"\\(left|right|bigl|bigr)", "", text.replace("{-}", "-"))
    text = re.sub(r"\\,|\\times|\{\\cdot\}", "*", text)
    rules = (
        (r"\\frac\{([^{}]*)\}\{([^{}]*)\}", r"((\1)/(\2))"),
        (r"\\sqrt\{([^{}]*)\}", r"((\1)^0.5)"),
        (r"\^\{([^{}]*)\}", r"^(\1)"),
    )
    for _ in range(text.count("{")):
        for pattern, replacement in rules:
            text = re.sub(pattern, replacement, text)
    return text


def from_mathml(element):
    parts = [from_mathml(child) for child in element]
    shapes = {"mfrac": "(({})/({}))", "msup": "{}^({})", "msqrt": "(({})^0.5)"}
    if element.tag in shapes:
        return shapes[element.tag].format(*parts)
    return "".join(parts) or re.sub("[\u2062×·]", "*", element.text).replace("−", "-")


@settings(max_examples=200)
@given(formulas, st.sampled_from([12, 20, 40]), st.booleans())
def test_printed_equals_analysed(formula, room, display):
    try:
        expected = float(evaluate(formula, VALUES))
    except ArithmeticError:
        expected = math.nan
    assume(1e-6 < abs(expected) < 1e9)
    lines = break_lines(Typesetter(Notation(), room, display).row(formula), room)
    assert read(from_latex(" ".join(map(maths, lines)))) == pytest.approx(expected)
    pieces = (from_mathml(ElementTree.fromstring(mathml(line))) for line in lines)
    assert read("".join(pieces)) == pytest.approx(expected)


AGE = e.Variable("j", e.Index("age", ("young", "old")))
SUMMED = e.Sum((AGE,), None, e.Add((e.Ref("I", "compartment", (AGE,)), a)))


@pytest.mark.parametrize(
    ("formula", "printed"),
    [
        (e.Add((a, e.Neg(e.Add((b, c))))), "a - (b + c)"),
        (e.Add((a, e.Mul((e.number(-2), b)))), r"a - 2\,b"),
        (e.Pow(e.Neg(a), b), "({-}a)^{b}"),
        (e.Pow(e.Pow(a, b), c), "(a^{b})^{c}"),
        (e.Mul((e.number(2), e.Number(Fraction(1, 3)))), r"2{\cdot}\frac{1}{3}"),
        (product("rate size"), r"\mathit{rate}{\cdot}\mathit{size}"),
        (e.Mul((SUMMED, b)), r"\left(\sum_{j \in \mathrm{age}} (I_{j} + a)\right)\,b"),
    ],
)
def test_brackets_and_signs(formula, printed):
    assert maths(Typesetter(Notation(), 40).row(formula)) == printed


def test_a_long_quotient_is_broken_to_fit():
    total = e.Add(tuple(product(f"alpha_{k} gamma") for k in range(40)))
    lines = break_lines(Typesetter(Notation(), 25).row(e.Div(total, e.Call("sqrt", (total,)))), 25)
    assert len(lines) > 4
    assert max(map(width, lines)) <= 25
