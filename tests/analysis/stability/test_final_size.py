import re

import numpy as np
import pytest
import sympy
from scipy.integrate import solve_ivp
from scipy.special import lambertw

from seirc.analysis.evidence import LeftOut
from tests.support.endemic_models import groups
from tests.support.stability_models import MODELS, analysed, written

TWO_GROUPS = written("""compartment S1 = 300, I1 = seed, S2 = 700, I2
    parameter b11 = 0.4, b22 = 0.5, b12 = 0.1, b21 = 0.05, g = 0.2, seed = 1
    S1 -> I1 @ S1*(b11*I1 + b12*I2)/300; S2 -> I2 @ S2*(b21*I1 + b22*I2)/700; I1 -> @ g*I1; I2 -> @ g*I2""")
BRANCHES = written("""compartment S = 999, L, I = 1, A, R, D
    parameter b = 0.0004, c = 0.5, k = 0.526, p = 0.667 in 0..1, g = 0.244, d = 0.01
    S -> L @ b*S*(I + c*A); L -> I @ p*k*L; L -> A @ (1 - p)*k*L; I -> R @ g*I; A -> R @ g*A; I -> D @ d*I""")


def test_sir_has_kermack_and_mckendricks_final_size():
    found = analysed(MODELS["closed sir"]).final_size
    remaining = -lambertw(-2.5 * 0.99 * np.exp(-2.5)).real / 2.5 * 100
    assert found.remaining == pytest.approx({"S": remaining}, rel=1e-12)
    assert found.attack_rate == pytest.approx(1 - remaining / 99)
    ((left, right),) = found.relations
    final, r0 = sympy.symbols("S_inf R0")
    assert (left, sympy.expand(right)) == (sympy.log(99 / final), r0 - r0 * final / 100)


@pytest.mark.parametrize(
    ("text", "values"),
    [
        (MODELS["closed seir"], {}),
        (MODELS["closed seir"], {"beta": 0.1}),
        (MODELS["sir"].replace("*mu/A", "/1000"), {"A": 0, "mu": 0}),
        (BRANCHES, {}),
        (TWO_GROUPS, {}),
        (TWO_GROUPS, {"b21": 0}),
        (groups(13, births=False), {}),
    ],
)
def test_it_is_where_a_long_run_ends(text, values):
    stability = analysed(text, **values)
    numeric, found = stability.threshold.numeric, stability.final_size
    run = solve_ivp(lambda _, y: numeric.rhs(y), (0, 800), numeric.initial, "DOP853", rtol=1e-9, atol=1e-11)
    end = dict(zip(numeric.compartments, run.y[:, -1], strict=True))
    assert found.remaining == pytest.approx({name: end[name] for name in found.unknowns}, rel=1e-6)
    known = {
        **stability.threshold.system.values,
        **{each: end[name] for name, each in found.unknowns.items()},
    }
    for left, right in found.relations:
        assert float((left - right).xreplace(found.numbers).xreplace(known)) == pytest.approx(0, abs=1e-5)


@pytest.mark.parametrize(("beta", "attack_rate"), [(0.4, 0.7968121300), (0.2, 0), (0.1, 0)])
def test_with_no_one_infected_it_is_the_limit_of_a_small_outbreak(beta, attack_rate):
    found = analysed(MODELS["closed sir"].replace("I = 1", "I"), beta=beta).final_size
    assert found.attack_rate == pytest.approx(attack_rate, abs=1e-7)
    assert "very small outbreak" in found.assumes


def test_the_relation_needs_no_values():
    stability = analysed(re.sub(r"beta = [\d.]+", "beta", MODELS["closed seir"]))
    assert stability.final_size.relations and stability.final_size.remaining is None
    assert stability.herd_immunity.share.formula == 1 - 1 / sympy.Symbol("R0")


@pytest.mark.parametrize(
    "text",
    [
        MODELS["sir"],
        MODELS["closed sirs"],
        MODELS["closed sir"] + "\nflow deaths: I -> @ 0.1*I",
        MODELS["closed sir"] + "\nat 5: beta = 0.1",
        MODELS["closed sir"].replace("beta*S*I", "beta*S*I/(1 + I)"),
        MODELS["closed sir"].replace("beta*S*I", "if(I > 20, 0.5, 1)*beta*S*I"),
        groups(13),
        groups(13, births=False) + "flow deaths[a in age]: I[a] -> @ 0.01*I[a]",
    ],
)
def test_there_is_none_where_the_relation_does_not_hold(text):
    assert isinstance(analysed(text).final_size, LeftOut)


@pytest.mark.parametrize(
    ("text", "share"),
    [
        (MODELS["closed sir"], 1 - 0.2 / 0.5),
        (MODELS["closed sir"].replace("0.5", "0.1"), 0),
        (MODELS["dengue"], 1 - 0.21 * 0.1 / (0.9 * 0.3 * 0.5)),
        (
            TWO_GROUPS.replace("seed = 1", "seed = 0"),
            1 - 0.2 / max(np.linalg.eigvals([[0.4, 0.1], [0.05, 0.5]])),
        ),
        (
            MODELS["sir"] + "\nflow born: -> I @ 0.05*I\nflow lost: S -> @ 0.05*I\nnew born, f3",
            1 - 0.16 / 0.9,
        ),
    ],
)
def test_herd_immunity(text, share):
    assert analysed(text).herd_immunity.share.value == pytest.approx(share)


def test_no_herd_immunity_where_the_model_cannot_hold_the_immune():
    text = MODELS["sis"].replace("I/N", "I/(S + I)")
    assert isinstance(analysed(text).herd_immunity, LeftOut)


def test_a_herd_immunity_formula_that_fits_only_the_given_values_is_not_shown():
    text = MODELS["closed sir"].replace("beta*S*I", "beta*S*I/(1 + a*S)") + "\nparameter a = 0"
    share = analysed(text).herd_immunity.share
    assert share.formula is None
    assert share.value == pytest.approx(1 - 0.2 / 0.5)


@pytest.mark.parametrize(("name", "power"), [("closed sir", 1), ("closed seir", 1), ("dengue", 2)])
def test_the_usual_herd_immunity_formulas_are_proved(name, power):
    stability = analysed(MODELS[name])
    assert stability.threshold.is_general
    assert stability.herd_immunity.share.formula == 1 - sympy.Symbol("R0") ** -power
