import numpy as np
import pytest
import sympy
from scipy.integrate import solve_ivp

from seirc.analysis.evidence import LeftOut
from tests.support.endemic_models import MODELS, analyse, compact, groups, hunt, right_hand_side

R0 = sympy.Symbol("R0")
SIR = "compartment S = 1, I = 0.01; parameter b = 1, g = 0.2, mu = 0.1; -> S @ mu; I -> @ g*I; "


def paper(root, name):
    return analyse((root / "models" / f"{name}.seir").read_text(encoding="utf-8"))


def same(left, right):
    return sympy.cancel(left - right) == 0


@pytest.mark.parametrize("name", MODELS)
def test_each_state_is_steady_and_a_search_by_scipy_finds_no_other(name):
    count, text = MODELS[name]
    analysis = analyse(text)
    states = [each.values for each in analysis.endemic.existing]
    assert len(states) == count
    assert analysis.endemic.complete == (name != "media effect")
    infection = [sum(state[each] for each in analysis.threshold.infection.infected) for state in states]
    assert infection == sorted(infection)
    for state in states:
        change, turnover = right_hand_side(analysis.threshold.model, list(state))[0](list(state.values()))
        assert np.all(np.abs(change) <= 1e-9 * turnover)
    for found in hunt(analysis, starts=4 if len(analysis.threshold.model.compartments) < 9 else 0):
        assert any(found == pytest.approx(state, rel=1e-5) for state in states)


@pytest.mark.parametrize("name", ["malaria", "co-infection", "cross-immunity", "core group"])
def test_a_long_run_ends_at_a_listed_state(name):
    analysis = analyse(MODELS[name][1])
    states = [each.values for each in analysis.endemic.existing]
    rhs, start = right_hand_side(analysis.threshold.model, list(states[0]))
    end = solve_ivp(lambda _, y: rhs(y)[0], (0, 2e5), start, method="LSODA", rtol=1e-6, atol=1e-12).y[:, -1]
    assert any(end == pytest.approx(list(state.values()), rel=1e-3) for state in states)


def test_mahto_and_dey_2017_in_terms_of_r0(root):
    b, mu, mu_1, alpha, gamma = sympy.symbols("b mu mu_1 alpha gamma")
    (family,) = paper(root, "mahto_dey_2017").families.members
    assert family.conditions == ((R0, 1),)
    assert family.in_r0["S"] == b / (mu * R0)
    assert family.in_r0["E"] == b / (mu + alpha) * (1 - 1 / R0)
    assert family.in_r0["I"] == alpha * b / ((mu_1 + mu + gamma) * (mu + alpha)) * (1 - 1 / R0)


def test_shaikh_2020_in_the_parameters(root):
    b, delta, lam, eps, gamma, p, q = sympy.symbols("b delta lambda epsilon gamma p q")
    (family,) = paper(root, "shaikh_2020").families.members
    k = (b + delta) * lam * eps - b * (gamma + b) * (eps + b - p * b) + eps * q * b**2
    expected = (gamma + b) ** 2 * k / (lam * eps * ((eps + b) * (gamma + b) ** 2 - gamma**2 * eps))
    assert same(family.formulas["E"], expected)
    assert family.conditions == ((R0, 1),)


def test_the_numbers_of_affi_2018_and_mahto_and_dey_2025(root):
    (state,) = paper(root, "affi_2018").endemic.states
    assert list(state.values.values()) == pytest.approx([0.651934, 0.0173686, 0.00568768, 0.325010], rel=1e-5)
    analysis = paper(root, "mahto_dey_2025")
    for treatment, expected in [(0.02, 0.00802079), (0.04, 0.00661501), (0.06, 0.00544984)]:
        (state,) = analysis.endemic_at({"tau": treatment, "sigma": treatment}).states
        assert state.values["I"] == pytest.approx(expected, rel=1e-5)


def test_two_states_below_the_threshold_are_the_roots_of_one_quadratic():
    low, high = analyse(MODELS["leaky vaccine"][1]).endemic.states
    assert (low.values["I"], high.values["I"]) == pytest.approx((0.06477616, 0.55147077))
    assert low.family is high.family and low.formulas is None
    assert low.family.reduction.unknown.name == "I" and len(low.family.reduction.coefficients) == 3
    assert [float(each) for each in low.polynomial.coefficients] == pytest.approx(
        [1, -0.06477616 - 0.55147077, 0.06477616 * 0.55147077], rel=1e-6
    )


def test_each_strain_has_a_boundary_state_and_a_number_of_its_own():
    first, second = analyse(MODELS["competing strains"][1]).endemic.states
    assert second.values == {"S": 0.5, "I1": 0, "I2": 0.5} and second.boundary and second.empty == ("I1",)
    assert [str(each.family.conditions) for each in (first, second)] == ["((R0_1, 1),)", "((R0_2, 1),)"]


def test_twenty_stages_have_a_closed_form():
    (state,) = analyse(MODELS["twenty stages"][1]).endemic.states
    mu, eps = sympy.symbols("mu eps")
    assert state.family.in_r0["E"] == mu / (mu + eps) * (1 - 1 / R0)
    assert state.family.conditions == ((R0, 1),)


def test_counters_do_not_hide_the_state_of_the_rest():
    (state,) = analyse(MODELS["counters"][1]).endemic.states
    assert state.growing == ("C", "D") and state.values["S"] == pytest.approx(0.23 / 0.005)


def test_without_values_the_closed_form_is_still_given():
    text = "compartment S, I; parameter A, b, d, mu; -> S @ A; S -> I @ b*S*I/(S + I); I -> @ d*I"
    endemic = analyse(compact(text, "S, I")).endemic
    A, b, d = sympy.symbols("A b d")
    assert endemic.complete and endemic.states[0].exists is None
    assert same(endemic.states[0].formulas["S"], A / (b - d))


@pytest.mark.parametrize("b", ["0.1", "0.3", "0"])
def test_at_and_below_the_threshold_the_closed_form_does_not_exist(b):
    endemic = analyse(compact(SIR + "S -> I @ b*S*I", "S, I"), b=b).endemic
    assert [each.exists for each in endemic.states] == [False] and endemic.complete


@pytest.mark.parametrize(
    "incidence, susceptible",
    [
        ("if(S + I > 0, b*S*I/(S + I), 0)", 0.125),
        ("b*exp(-mu*5)*S*I", 0.3 * np.exp(0.5)),
        ("if(t < 1/g, b, 0)*S*I", 0.3),
    ],
)
def test_guards_and_constant_functions_keep_the_closed_form(incidence, susceptible):
    (state,) = analyse(compact(f"{SIR} S -> I @ {incidence}", "S, I")).endemic.states
    assert state.formulas and state.values["S"] == pytest.approx(susceptible)


def test_a_rate_that_underflows_is_not_taken_for_no_rate():
    assert analyse(MODELS["media effect"][1]).endemic.method == "search"


@pytest.mark.parametrize(
    "text, complete, words",
    [
        (MODELS["closed sir"][1], True, "nothing replenishes"),
        (groups(16, births=False), True, "nothing replenishes"),
        (groups(16), False, "numeric search"),
        (compact(SIR + "S -> I @ if(I > 0.1, b/8, b)*S*I", "S, I"), False, "a rate jumps"),
        (compact(SIR + "parameter D = 0; S -> I @ b*S*I/D", "S, I"), False, "undefined"),
        (MODELS["competing strains"][1].replace("b1 = 0.9", "b1 = 1"), False, "continuum"),
        (
            compact(SIR.replace("S @ mu", "S @ g*(S + I)") + "S -> I @ b*S*I/(S + I)", "S, I"),
            True,
            "fractions",
        ),
        (compact("compartment A; -> A @ 2; A -> @ A"), True, "No compartment is infected"),
    ],
    ids=["closed", "large closed", "large", "jump", "undefined", "neutral", "unbounded", "no infection"],
)
def test_the_notes_say_what_is_missing_and_why(text, complete, words):
    endemic = analyse(text).endemic
    assert endemic.complete == complete and words in " ".join(endemic.notes)


def test_states_without_infection():
    logistic = analyse(MODELS["logistic hosts"][1]).uninfected
    assert [each.values["S"] for each in logistic.states] == [0, 100]
    assert not analyse(MODELS["closed sir"][1]).uninfected.states
    plain = analyse(compact("compartment A; -> A @ 2; A -> @ A^2"))
    assert plain.uninfected.states[0].values["A"] == pytest.approx(2**0.5)
    assert isinstance(plain.bifurcation, LeftOut) and isinstance(plain.diagram, LeftOut)


def test_a_pinned_population_gives_the_conservation_class():
    text = "compartment S, I; parameter b = 2, g = 1, N = 10; S -> I @ b*S*I/N; I -> S @ g*I; dfe S = N"
    assert analyse(compact(text)).endemic.states[0].values == {"S": 5, "I": 5}


def test_other_values_carry_derived_parameters_branches_and_importation_along():
    text = SIR + "parameter e = 0, c = 2*b; S -> I @ if(g < 0.5, c, c/2)*S*I; S -> I @ e*S"
    analysis = analyse(compact(text, "S, I"))
    assert analysis.endemic_at({"b": 3}).states[0].values["S"] == pytest.approx(0.3 / 6)
    assert analysis.endemic_at({"g": 0.6}).states[0].values["S"] == pytest.approx(0.7)
    assert analysis.endemic_at({"b": 0, "e": 0.1}).states[0].values["S"] == pytest.approx(0.5)


def test_a_state_keeps_its_formula_where_a_rate_of_zero_empties_a_compartment():
    analysis = analyse(
        """compartment S = 1, I = 0.01, Q
parameter b = 1, g = 0.4, mu = 0.1, q = 0
equation S' = mu - b*S*(I + Q/2) - mu*S
equation I' = b*S*(I + Q/2) - (g + q + mu)*I
equation Q' = q*I - mu*Q"""
    )
    (state,) = analysis.endemic.states
    assert state.values == pytest.approx({"S": 0.5, "I": 0.1, "Q": 0})
    assert float(state.formulas["S"].xreplace(analysis.threshold.system.values)) == pytest.approx(0.5)
