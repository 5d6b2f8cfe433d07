"""Each feature of core SBML, imported and simulated, against libRoadRunner or a closed form."""

import math as python_math
import re

import numpy as np
import pytest

from tests.support.sbml import (
    assert_same_trajectories,
    compartment,
    event,
    function,
    imported,
    initially,
    math,
    parameter,
    party,
    rate_rule,
    reaction,
    roadrunner_run,
    rule,
    sbml,
    simulated,
    species,
    tag,
)

A_AND_B = (species("A", 3), species("B", concentration=0.5))
DECAY = reaction("J", ["A"], ["B"], "V*0.7*A")
CLOCK = (parameter("x", 0), rate_rule("x", "1"))
P_AND_Q = (parameter("p", 1), parameter("q", 2))
GROWING = (compartment(size=2, constant=False), rate_rule("V", "0.5"))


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
    "a trigger on the state": sbml(
        compartment(size=2), *A_AND_B, DECAY, event("A < 0.6", {"A": "B", "B": "A"})
    ),
    "triggers on time": sbml(
        *CLOCK,
        *P_AND_Q,
        event("time >= 1", {"x": "5"}),
        event("1.6 < time", {"p": "-x"}),
        event("time > q && time < 3", {"x": "0"}),
        event("time < 1", {"p": "100"}),
    ),
    "a strict trigger on a row": sbml(
        *CLOCK, *P_AND_Q, event("time > 1", {"x": "5"}), event("time > 2", {"p": "7"})
    ),
    "triggers true at the start": sbml(
        *CLOCK,
        *P_AND_Q,
        parameter("r", 0),
        event("x < 1", {"p": "10"}, initial=False),
        event("x < 1", {"q": "10"}),
        event("x > 1.1", {"r": "3"}, initial=False),
        event("time >= 0", {"r": "9"}),
    ),
    "events at the start that change each other's triggers": sbml(
        *CLOCK,
        *P_AND_Q,
        event("p < 2", {"p": "5"}, "3", initial=False),
        event("p < 3", {"q": "q + 1"}, "2", initial=False),
        event("p > 4", {"x": "x + 1"}, initial=False),
        event("p < 4", {"q": "100"}, "1", initial=False, persistent=False),
    ),
    "rates swapped at one time": sbml(
        compartment(),
        *A_AND_B,
        *P_AND_Q,
        reaction("J", ["A"], ["B"], "p*A/q"),
        event("time > 1.1", {"p": "q"}),
        event("time > 1.1", {"q": "p"}),
    ),
    "a piecewise trigger": sbml(
        *CLOCK, *P_AND_Q, event("piecewise(x > 1.1, x < 2.1, x > 3.1)", {"p": "p + 1"})
    ),
    "a trigger that is always true": sbml(*CLOCK, *P_AND_Q, event("true", {"p": "7"}, initial=False)),
    "a delay of 0": sbml(*CLOCK, event("x > 1.1", {"x": "0"}, delay="0")),
    "priorities": sbml(
        *CLOCK,
        *P_AND_Q,
        event("time > 1.1", {"p": "p + 1"}, "1", early=False),
        event("time > 1.1", {"p": "p*5"}, "q", early=False),
    ),
    "values from the trigger's time": sbml(
        *CLOCK, *P_AND_Q, event("x > 1.1", {"q": "p"}, "1"), event("x > 1.1", {"p": "q + 5"}, "2")
    ),
    "a trigger that does not persist": sbml(
        *CLOCK,
        *P_AND_Q,
        event("x > 1.1 && p < 2", {"q": "9"}, "1", persistent=False),
        event("x > 1.1 && p < 2", {"p": "3"}, "2"),
    ),
    "one event sets off another": sbml(
        *CLOCK, *P_AND_Q, event("p > 2", {"q": "p*2"}), event("x > 1.1", {"p": "3"})
    ),
    "an event resizes": sbml(
        compartment(size=2, constant=False),
        *A_AND_B,
        DECAY,
        event("time > 1.1", {"V": "5"}),
        event("time > 2.1", {"A": "1"}),
    ),
    "an event resizes while growing": sbml(
        *GROWING, species("A", 3), rate_rule("A", "0.4"), event("time > 1.1", {"V": "9"})
    ),
    "an event sets a size and a concentration": sbml(
        compartment(size=2, constant=False), *A_AND_B, DECAY, event("time > 1.1", {"A": "1", "V": "5"})
    ),
}


@pytest.mark.parametrize("case", CASES)
def test_trajectories_match_libroadrunner(cli, case):
    text = CASES[case]
    assert imported(cli, text).status == 0
    assert "warning" not in cli("check", "model.seir").err
    ids = list(
        dict.fromkeys(
            re.findall(
                r'<(?:species|parameter|compartment) id="(\w+)"', text.partition("<listOfReactions")[0]
            )
        )
    )
    if case == "no dimensions":
        ids.remove("V")
    assert_same_trajectories(simulated(cli, ids, 4, 16), roadrunner_run(text, ids, 4, 16), ids)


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


def test_a_trigger_on_one_instant_fires(cli):
    imported(cli, sbml(*CLOCK, parameter("p", 0), event("time == 1.3", {"p": "x"})))
    assert simulated(cli, ["p"], 2, 2)[:, 0] == pytest.approx([0, 0, 1.3])


def test_the_stand_in_for_rateof_is_the_derivative(cli):
    mark = '<symbols xmlns="http://sbml.org/annotations/symbols" definition="http://en.wikipedia.org/wiki/Derivative"/>'
    slope = function("slope", "lambda(a, NaN)", tag("annotation", mark))
    imported(cli, sbml(slope, parameter("x", 2), rate_rule("x", "-x"), parameter("y"), rule("y", "slope(x)")))
    assert simulated(cli, ["y"], 1, 1)[:, 0] == pytest.approx([-2, -2 / python_math.e])


def test_an_event_due_at_the_start_follows_values_that_are_set_later(cli):
    imported(cli, sbml(*CLOCK, *P_AND_Q, event("x < p - 1", {"q": "7"}, initial=False)))
    assert cli("simulate", "model.seir", "--show", "q").out.splitlines()[1] == "0,2"
    assert cli("simulate", "model.seir", "--show", "q", "--set", "p=3").out.splitlines()[1] == "0,7"
