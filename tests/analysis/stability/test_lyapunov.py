from random import Random

import pytest
import sympy

from seirc.analysis.evidence import Evidence, LeftOut
from tests.support.stability_models import MODELS, analysed, written


@pytest.mark.parametrize(
    "name",
    [
        *("seirs", "standard seir", "closed sirs", "ross-macdonald", "dengue", "cholera", "relapse"),
        *("lasting vaccine", "competing strains", "asymptomatic branch", "core group", "media effect"),
    ],
)
def test_the_function_falls_as_fast_as_its_bound_says(name):
    stability, draw = analysed(MODELS[name]), Random(0)
    found, system = stability.global_dfe, stability.threshold.system
    assert found.theorem.proved
    function, bound = (
        each.xreplace(found.lyapunov.numbers) for each in (found.lyapunov.function, found.lyapunov.bound)
    )
    change = sympy.Add(*(function.diff(each) * rate for each, rate in system.rhs.items()))
    for _ in range(10):
        point = {each: value * draw.uniform(0.3, 1) for each, value in system.values.items()}
        point |= {each: draw.uniform(1e-3, 1) ** 3 for each in system.state}
        for limit in found.lyapunov.region:
            scale = (limit.rhs / limit.lhs).xreplace(point) * (
                1 if limit.is_Equality else draw.uniform(0.9, 1)
            )
            point |= {each: point[each] * scale for each in limit.lhs.free_symbols}
        assert function.xreplace(point) > 0
        assert change.xreplace(point) <= bound.xreplace(point) + 1e-12


def test_the_textbook_function_of_seir():
    found = analysed(MODELS["seirs"]).global_dfe.lyapunov
    S, E, I, R, k, mu, A = sympy.symbols("S E I R k mu A")
    assert found.function == E + (k + mu) / k * I
    assert found.region == (sympy.Le(S + E + I + R, A / mu),)
    assert found.weights["I"] / found.weights["E"] == pytest.approx(0.31 / 0.3)


@pytest.mark.parametrize(
    ("name", "values"),
    [
        ("leaky vaccine", {"s": 0.9, "b": 0.01}),
        ("exogenous reinfection", {"p": 1e-6}),
        ("saturated treatment", {"a": 1e-6}),
        ("treatment with a capacity", {"cap": 1e6}),
        ("malaria", {"d": 1e-9}),
        ("incidence with a power", {}),
    ],
)
def test_a_model_that_can_bifurcate_backward_is_never_proved(name, values):
    found = analysed(MODELS[name], **values).global_dfe
    assert found.theorem.evidence is Evidence.UNDECIDED
    assert found.lyapunov is None


@pytest.mark.parametrize(
    ("extra", "hypothesis"),
    [
        ("S -> @ h*I", "S never falls below zero"),
        ("-> S @ h*I", "I never grows faster"),
        ("-> S @ h*S^2*(S - A/mu)^2", "without infection"),
        ("-> I @ h*cos(t)^2*I", "change in time"),
    ],
)
def test_the_hypothesis_that_fails_is_named(extra, hypothesis):
    found = analysed(written(f"""compartment S = 100, I = 1; parameter A = 1, mu = 0.01, b = 0.001, h = 1e-9
        -> S @ A; S -> I @ b*S*I; {extra}""", "S, I")).global_dfe  # fmt: skip
    assert not found.theorem.proved
    assert hypothesis in found.theorem.reason


def test_no_member_of_a_family_attracts_everything():
    assert isinstance(analysed(MODELS["closed sir"]).global_dfe, LeftOut)


@pytest.mark.parametrize(
    ("name", "proved"),
    [("sir", True), ("relapse", True), ("badly scaled", True), ("seirs", False), ("waning in stages", False)],
)
def test_volterras_function_needs_that_no_one_returns_to_the_susceptible(name, proved):
    (endemic,) = analysed(MODELS[name]).endemic
    assert any("globally" in each.statement and each.proved for each in endemic.theorems) == proved
