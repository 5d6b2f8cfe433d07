"""Each feature of core SBML, imported and simulated, against libRoadRunner or a closed form."""

import math as python_math

import numpy as np
import pytest

from tests.support.sbml import (
    A_AND_B,
    CLOCK,
    DECAY,
    GROWING,
    P_AND_Q,
    assert_imports_faithfully,
    compartment,
    function,
    imported,
    initially,
    math,
    parameter,
    party,
    rate_rule,
    reaction,
    rule,
    sbml,
    simulated,
    species,
    tag,
)


def formulas(*texts):
    return sbml(
        *CLOCK,
        *(each for at, text in enumerate(texts) for each in (parameter(f"y{at}"), rule(f"y{at}", text))),
    )


CASES = {
    "trigonometry": formulas(*(f"{name}(0.1 + x/4)" for name in ("sin", "cos", "tan", "sec", "csc", "cot"))),
    "hyperbolic": formulas(
        *(f"{name}(x - 1.1)" for name in ("sinh", "cosh", "tanh", "sech", "csch", "coth"))
    ),
    "inverses within 1": formulas(
        *(
            f"{name}(x/3 - 0.6)"
            for name in ("arcsin", "arccos", "arctan", "arccot", "arcsinh", "arctanh", "arccsch")
        ),
        "arcsech(0.1 + x/5)",
    ),
    "inverses beyond 1": formulas(
        *(f"{name}({sign}(x + 1.5))" for name in ("arcsec", "arccsc", "arccoth") for sign in "+-"),
        "arccosh(x + 1.5)",
    ),
    "powers and logarithms": formulas(
        "root(3, x + 1)",
        "sqrt(x + 1)",
        "log(2, x + 1)",
        "log10(x + 1)",
        "ln(x + 1)",
        "exponentiale^x",
        "2^-x^2",
        "(-2)^2*pi",
    ),
    "rounding": formulas(
        "floor(x - 1.1)",
        "ceil(x - 1.1)",
        "abs(x - 1.1)",
        "factorial(ceil(3*x + 0.1))",
        "factorial(5)",
        "ceil(factorial(floor(x + 0.1))) + floor(factorial(floor(x + 5.1)))",
        "rem(x - 2.1, 0.77)",
    ),
    "any number of arguments": formulas(
        "plus()",
        "times()",
        "plus(x)",
        "min(x)",
        "max(x, 1.1, 3 - x)",
        "piecewise(1, and(), 0)",
        "piecewise(1, or(), 0)",
    ),
    "conditions": formulas(
        "piecewise(1, 0.6 < x < 2.1, 0)",
        "piecewise(1, xor(x > 0.6, x > 1.6, x > 2.6), 0)",
        "piecewise(1, implies(x > 0.6, x > 1.6), 0)",
        "piecewise(1, !(x > 0.6), 2, x != 17, 3)",
        "piecewise(1, true, 0) + piecewise(1, false, 7)",
    ),
    "conditions as numbers": formulas(
        "(x > 1.1) + 2*true", "piecewise(5, floor(x + 0.1), 7)", "piecewise(5, 2 && x > 1.1, 7)"
    ),
    "numbers": formulas(
        "avogadro/1e23", "1.5e-3", "1e-60*1e60", "x - (1 - x) - -2", "x/(2/(x + 1))", "-(x + 1)^2"
    ),
    "a long piecewise": formulas(
        f"piecewise({', '.join(f'{k}, x < {k / 37 + 0.003}' for k in range(140))}, -1)"
    ),
    "a long sum": formulas(" + ".join(f"{k}*x" for k in range(700))),
    "functions": sbml(
        *CLOCK,
        function("f", "lambda(x, y, x - 2*y)"),
        function("g", "lambda(y, x, f(f(y, x), y))"),
        function("late", "lambda(a, a > 1.1)"),
        function("three", "lambda(3)"),
        parameter("z"),
        rule("z", "piecewise(g(x, three()), late(x), f(1, x))"),
    ),
    "concentrations": sbml(
        compartment(size=2.5), *A_AND_B, reaction("J", ["A", "B"], [party("B", 3)], "V*0.7*A*B")
    ),
    "amounts only": sbml(
        compartment(size=2.5),
        species("A", concentration=2, hasOnlySubstanceUnits=True),
        species("B", 0),
        DECAY,
    ),
    "no dimensions": sbml(
        compartment(size=None, spatialDimensions=0),
        species("A", 3, hasOnlySubstanceUnits=True),
        reaction("J", ["A"], [], "0.7*A"),
    ),
    "a size in no dimensions": sbml(compartment(size=2, spatialDimensions=0), *A_AND_B, DECAY),
    "two compartments": sbml(
        compartment(size=2),
        compartment("W", 5),
        species("A", 3),
        species("B", 1, inside="W"),
        reaction("J", ["A"], ["B"], "A - B"),
    ),
    "reversible": sbml(
        compartment(size=2), *A_AND_B, reaction("J", ["A"], ["B"], "V*(0.2*A - 0.9*B)", reversible=True)
    ),
    "boundary and constant species": sbml(
        compartment(size=2),
        species("A", 3, boundaryCondition=True),
        species("B", 0),
        species("C", 4, boundaryCondition=True, constant=True),
        reaction("J", ["A", "C"], ["B"], "A*C"),
        reaction("K", ["A"], ["C"], "A"),
    ),
    "local parameters": sbml(
        compartment(),
        *A_AND_B,
        parameter("k", 5),
        reaction("J", ["A"], ["B"], "k*A", {"k": 0.3}),
        reaction("K", ["B"], [], "k*A*B", {"k": 0.1, "A": 2}),
        reaction("L", [], ["B"], "k"),
    ),
    "a growing compartment": sbml(*GROWING, *A_AND_B, reaction("J", ["A"], ["B"], "A*B")),
    "a concentration's rate rule": sbml(
        compartment(size=2), *A_AND_B, rate_rule("A", "-0.4*A"), rule("B", "A^2")
    ),
    "a concentration's rate rule while growing": sbml(*GROWING, species("A", 3), rate_rule("A", "0.4")),
    "a size by formula": sbml(
        compartment(size=None, constant=False), rule("V", "1 + time"), species("A", 3), species("B", 0), DECAY
    ),
    "initial assignments": sbml(
        compartment(size=None),
        *A_AND_B,
        *P_AND_Q,
        parameter("r"),
        rule("r", "A + time + 1"),
        initially("V", "2*q"),
        initially("B", "r + 1"),
        initially("p", "B + J"),
        DECAY,
    ),
    "negative values": sbml(
        parameter("x", 1), parameter("v", 0), parameter("k", -4), rate_rule("x", "v"), rate_rule("v", "k*x")
    ),
    "a species drained below zero": sbml(compartment(), *A_AND_B, reaction("J", ["A"], ["B"], "2")),
    "stoichiometries": sbml(
        compartment(),
        *A_AND_B,
        reaction("J", [party("A", 0.3), party("A", 1), party("B", -2)], [party("A", 0)], "A"),
    ),
    "stoichiometries with ids": sbml(
        compartment(),
        *A_AND_B,
        initially("m", "1.5"),
        rule("n", "1 + time"),
        reaction("J", [party("A", None, id="m")], [party("B", None, id="n", constant=False)], "0.3*A*fixed"),
        reaction("K", [party("B", 2, id="fixed")], [], "0.1*B"),
    ),
    "stoichiometryMath": sbml(
        compartment(),
        *A_AND_B,
        reaction(
            "J",
            ["A"],
            [party("B", None, tag("stoichiometryMath", math("1 + time")), constant=None)],
            "A",
            level=2,
        ),
        reaction("K", ["B"], [], "k*B", {"k": 0.2}, level=2),
        level=(2, 4),
    ),
    "conversion factors": sbml(
        compartment(),
        species("A", 3),
        species("B", 0, conversionFactor="q"),
        species("C", 1),
        parameter("p", 0.3, True),
        parameter("q", 4, True),
        DECAY,
        reaction("K", ["C"], ["A"], "C"),
        conversionFactor="p",
    ),
    "rateOf": sbml(*GROWING, *A_AND_B, *P_AND_Q, DECAY, rule("p", "rateOf(A) + rateOf(V) + rateOf(q)")),
    "a reaction's id": sbml(
        compartment(), *A_AND_B, DECAY, reaction("K", ["B"], [], "J/2"), parameter("p"), rule("p", "K")
    ),
    "ids like built-in names": sbml(
        *(
            parameter(name, 2 + at)
            for at, name in enumerate(("t", "pi", "R0", "exp", "inf", "sum", "_1", "flow", "lambda"))
        ),
        parameter("y", -1),
        rate_rule("y", "t*time + ID_pi*pi + R0 + exp(ID_exp) + ID_inf + ID_sum + _1 + flow + ID_lambda"),
    ),
}


@pytest.mark.parametrize("case", CASES)
def test_trajectories_match_libroadrunner(cli, case):
    assert_imports_faithfully(cli, CASES[case])


def test_quotient_rounds_towards_zero(cli):
    imported(cli, formulas("quotient(7, 2)", "quotient(-7, 2)", "rem(-7, 2)", "rem(7, -2)"))
    assert simulated(cli, ["y0", "y1", "y2", "y3"], 1, 1)[0].tolist() == [3, -3, -1, 1]


def test_a_concentration_keeps_its_rate_rule_where_a_formula_gives_the_size(cli):
    size = (compartment(size=None, constant=False), rule("V", "2 + sin(time)"))
    imported(cli, sbml(*size, species("A", concentration=3), rate_rule("A", "-A")))
    times = np.linspace(0, 4, 5)
    np.testing.assert_allclose(
        simulated(cli, ["A"], 4, 4)[:, 0], 3 * np.exp(-times) * (2 + np.sin(times)), rtol=1e-6
    )


def test_the_stand_in_for_rateof_is_the_derivative(cli):
    mark = '<symbols xmlns="http://sbml.org/annotations/symbols" definition="http://en.wikipedia.org/wiki/Derivative"/>'
    slope = function("slope", "lambda(a, NaN)", tag("annotation", mark))
    imported(cli, sbml(slope, parameter("x", 2), rate_rule("x", "-x"), parameter("y"), rule("y", "slope(x)")))
    assert simulated(cli, ["y"], 1, 1)[:, 0] == pytest.approx([-2, -2 / python_math.e])


def test_the_id_of_a_stoichiometry_can_be_shown(cli):
    imported(cli, sbml(compartment(), *A_AND_B, reaction("J", [party("A", 2.5, id="m")], ["B"], "A")))
    assert simulated(cli, ["m"], 1, 1).tolist() == [[2.5], [2.5]]
