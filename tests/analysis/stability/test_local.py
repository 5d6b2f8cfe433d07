import re
from random import Random

import numpy as np
import pytest
import sympy
from hypothesis import given, settings, strategies

from seirc.analysis.evidence import Evidence, LeftOut
from tests.support.endemic_models import groups
from tests.support.random_models import random_model
from tests.support.stability_models import MODELS, analysed

PAPERS = ["mahto_dey_2017", "affi_2018", "shaikh_2020", "mahto_dey_2025"]


def points(stability):
    return [stability.dfe, *(each for each in stability.endemic if each.state.exists)]


@pytest.mark.parametrize("paper", PAPERS)
def test_the_papers_theorems_are_proved(root, paper):
    dfe, endemic = points(analysed((root / "models" / f"{paper}.seir").read_text(encoding="utf-8")))
    assert [each.proved for each in dfe.theorems] == [True, True]
    assert endemic.theorems[0].statement == "The endemic state is locally asymptotically stable if R0 > 1."
    assert endemic.theorems[0].proved
    assert (dfe.verdict, endemic.verdict) == ("unstable", "stable")
    assert [len(each.coefficients) for each in endemic.polynomial.factors] == [1, 3]


@pytest.mark.parametrize(
    "name",
    [
        *("sis", "closed sirs", "seirs", "deadly seirs", "standard sirs", "standard seir", "standard seirs"),
        *("ross-macdonald", "dengue", "saturating incidence", "cholera", "lasting vaccine", "twenty stages"),
    ],
)
def test_classic_endemic_states_are_proved_stable(name):
    dfe, endemic = points(analysed(MODELS[name]))
    assert dfe.theorems[0].proved and dfe.theorems[1].proved
    assert endemic.theorems[0].proved and " stable " in endemic.theorems[0].statement


@pytest.mark.parametrize(
    ("name", "values"),
    [("waning in stages", {"w": 8}), ("quarantine", {"mu": 0.1}), ("rabies in foxes", {})],
)
def test_a_state_that_can_oscillate_is_not_proved_stable_where_it_happens_to_be(name, values):
    (endemic,) = analysed(MODELS[name], **values).endemic
    assert endemic.verdict == "stable"
    assert [each.evidence for each in endemic.theorems] == [Evidence.UNDECIDED]


@pytest.mark.parametrize(
    ("name", "verdicts"),
    [
        ("leaky vaccine", ["stable", "unstable", "stable"]),
        ("waning in stages", ["unstable", "unstable"]),
        ("competing strains", ["unstable", "unstable", "stable"]),
        ("badly scaled", ["unstable", "stable"]),
        ("counters", ["unstable", "stable"]),
        ("births that happen to equal deaths", ["unstable", "stable"]),
        ("treatment with a capacity", ["stable", "unstable", "stable"]),
    ],
)
def test_verdicts_at_the_given_values(name, verdicts):
    assert [each.verdict for each in points(analysed(MODELS[name]))] == verdicts


def test_the_textbook_polynomials_of_sir():
    dfe, endemic = points(analysed(MODELS["sir"]))
    mu, gamma, beta, r0 = sympy.symbols("mu gamma beta R0")
    assert {(each.coefficients, each.multiplicity) for each in dfe.polynomial.factors} == {
        ((mu,), 2),
        (((1 - r0) * (gamma + mu),), 1),
    }
    linear, quadratic = endemic.polynomial.factors
    assert (linear.coefficients, quadratic.coefficients) == ((mu,), (mu * r0, mu * (r0 - 1) * (gamma + mu)))
    assert endemic.polynomial.numbers == {r0: beta / (gamma + mu)}
    assert quadratic.values == pytest.approx((0.01 * 0.9 / 0.21, 0.01 * 0.69))


@pytest.mark.parametrize(
    "name",
    ["dengue", "standard sirs", "closed seir", "leaky vaccine", "counters", "superinfection", "cholera"],
)
def test_what_is_shown_has_the_eigenvalues_that_are_computed(name):
    stability = analysed(MODELS[name])
    for point in points(stability):
        state = point.state.values if point is not stability.dfe else {}
        values = {**stability.threshold.system.values, **{sympy.Symbol(k): v for k, v in state.items()}}
        expected = np.poly(point.spectrum.eigenvalues).real
        shown = point.linearisation
        matrix = np.array(shown.matrix.xreplace(shown.numbers).xreplace(values), dtype=float)
        product = np.ones(1)
        for factor in point.polynomial.factors:
            written = [
                float(each.xreplace(point.polynomial.numbers).xreplace(values))
                for each in factor.coefficients
            ]
            assert written == pytest.approx(factor.values, rel=1e-6)
            for _ in range(factor.multiplicity):
                product = np.polymul(product, [1, *written])
        assert np.poly(matrix) == pytest.approx(expected, rel=1e-6)
        assert product == pytest.approx(expected, rel=1e-6)


def test_a_line_of_disease_free_states_is_marginal_and_says_why():
    dfe = analysed(MODELS["closed sir"], beta=0.1).dfe
    assert dfe.spectrum.eigenvalues == pytest.approx([0, -0.1])
    assert dfe.verdict == "marginal"
    assert "family" in dfe.notes[0]
    assert dfe.theorems[0].proved and "not asymptotically" in dfe.theorems[0].statement


def test_a_closed_population_is_judged_within_its_class():
    dfe = analysed(MODELS["closed sirs"], beta=0.15).dfe
    assert dfe.spectrum.eigenvalues == pytest.approx([-0.05, -0.1])
    assert dfe.linearisation.eliminated == ("R",)


def test_r0_of_exactly_one_is_marginal():
    assert analysed(MODELS["sir"], beta=0.21).dfe.verdict == "marginal"


def test_a_law_among_the_infected_alone():
    stability = analysed("""compartment A = 10, B = 5, C\nparameter k = 0.1, r = 0.2
        flow bind: 2 A + B -> C @ k*A^2*B\nflow split: C -> 2 A + B @ r*C""")
    for point in (stability.dfe, *stability.endemic, *stability.uninfected):
        if not isinstance(point, LeftOut) and point.verdict:
            assert len(point.spectrum.eigenvalues) == 1


def test_proofs_need_no_values():
    stability = analysed(re.sub(r"\b(beta|gamma) = [\d.]+", r"\1", MODELS["seirs"]))
    for point in (stability.dfe, *stability.endemic):
        assert point.verdict is None
        assert point.theorems[0].proved
        assert point.polynomial.factors[-1].values is None


def test_a_large_model_gets_its_eigenvalues():
    stability = analysed(groups(16))
    sigma, gamma, mu, r0 = 0.3, 0.2, 1e-4, stability.threshold.r0.value
    growth = np.roots([1, sigma + gamma + 2 * mu, (sigma + mu) * (gamma + mu) * (1 - r0)]).max()
    assert stability.dfe.spectrum.growth == pytest.approx(growth)
    assert len(stability.dfe.spectrum.eigenvalues) == 48
    assert stability.endemic[0].verdict == "stable"
    assert isinstance(stability.dfe.polynomial, LeftOut)


@settings(max_examples=8)
@given(strategies.integers(0, 10**6))
def test_no_proof_is_contradicted_by_eigenvalues(seed):
    model, draw = random_model(seed), Random(seed)
    stability = analysed(model.text)
    stable, unstable = stability.dfe.theorems
    attracts = not isinstance(stability.global_dfe, LeftOut) and stability.global_dfe.theorem.proved
    proved = {
        each.state.empty
        for each in stability.endemic
        if each.theorems[0].proved and " stable" in each.theorems[0].statement
    }
    for _ in range(4):
        values = {name: value * 4 ** draw.uniform(-1, 1) for name, value in model.parameters.items()}
        if isinstance(stability.threshold.at(values), LeftOut):
            continue
        r0 = model.r0(values)
        growth = np.linalg.eigvals(model.jacobian(model.disease_free_state(values), values)).real.max()
        assert not (stable.proved and r0 < 1 and growth > 1e-7)
        assert not (unstable.proved and r0 > 1 and growth <= 0)
        for state in stability.equilibria.endemic_at(values).existing if proved or attracts else ():
            assert not (attracts and r0 < 1)
            whole = np.array([state.values.get(name, 0.0) for name in model.initial])
            assert (
                state.empty not in proved
                or np.linalg.eigvals(model.jacobian(whole, values)).real.max() < 1e-7
            )


def test_a_proof_says_that_it_leaves_out_a_value_at_the_end_of_its_range():
    assert "gamma = 0" in analysed(MODELS["sir"], gamma=0).dfe.theorems[0].reason
    assert "end of a range" not in analysed(MODELS["sir"]).dfe.theorems[0].reason


def test_a_fraction_without_its_range_leaves_the_threshold_open():
    theorem = analysed(MODELS["asymptomatic branch"].replace(" in 0..1", "")).dfe.theorems[0]
    assert not theorem.proved and "in 0..1" in theorem.reason
