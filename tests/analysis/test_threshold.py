from math import sqrt

import numpy as np
import pytest
import sympy

from seirc.analysis.evidence import Evidence, LeftOut
from seirc.analysis.threshold import ThresholdAnalysis
from seirc.model.loading import load, parse
from tests.support.threshold import SIR, analyse, notes, written

HOST_AND_VECTOR = """
compartment S = 1, I, M = 1, V
parameter bs = 0.8, bm = 0.6, c = 0.4, g = 0.3
flow bite: S -> I @ bs*S*V
flow uptake: M -> V @ bm*M*I
flow recovery: I -> S @ g*I
flow turnover: V -> M @ c*V
"""
TWO_STRAINS = """
compartment S = 1, I1, I2
parameter b1 = 0.9, b2 = 1.4, g1 = 0.5, g2 = 0.7
flow first: S -> I1 @ b1*S*I1
flow second: S -> I2 @ b2*S*I2
flow cure1: I1 -> S @ g1*I1
flow cure2: I2 -> S @ g2*I2
"""
VACCINATION = """
compartment S = 999, V, I = 1, R
parameter beta = 0.4, gamma = 0.1, phi = 0.03, theta = 0.01, sigma = 0.2 in 0..1, N = 1000
flow vaccination: S -> V @ phi*S
flow waning: V -> S @ theta*V
flow infection: S -> I @ beta*S*I/N
flow breakthrough: V -> I @ sigma*beta*V*I/N
flow recovery: I -> R @ gamma*I
"""


@pytest.mark.parametrize(
    ("paper", "formula"),
    [
        ("mahto_dey_2017", "alpha*beta*b/(mu*(mu_1 + mu + gamma)*(l + mu + alpha))"),
        ("affi_2018", "l/mu*kappa*nu/((omega + mu + nu)*(mu + delta))"),
        ("shaikh_2020", "p*b/(epsilon + b) + epsilon*(l*(b + delta)/b + q*b)/((epsilon + b)*(gamma + b))"),
        ("mahto_dey_2025", "l/mu*alpha*epsilon/((mu + tau + sigma + epsilon)*(mu + beta))"),
    ],
)
def test_r0_of_the_papers(root, paper, formula):
    analysis = ThresholdAnalysis(load(root / "models" / f"{paper}.seir"))
    names = {each.name: each for each in analysis.system.parameters}
    assert sympy.cancel(analysis.r0.formula - eval(formula, {"l": names["lambda"], **names})) == 0
    assert [each.evidence for each in analysis.conditions] == [Evidence.PROVED] * 5
    assert analysis.is_general


def test_the_numbers_of_affi_2018(root):
    analysis = ThresholdAnalysis(load(root / "models" / "affi_2018.seir"))
    assert analysis.r0.value == pytest.approx(1.533898)
    assert analysis.critical["omega"].value == pytest.approx(0.147305, abs=1e-6)
    assert written(analysis, analysis.sensitivity["omega"].formula) == "-omega/(mu + nu + omega)"


def test_treatment_failure_is_a_transfer():
    analysis = analyse("""
        compartment S = 1, L, I, T
        parameter b1 = 1.5, b2 = 0.4, d = 0.05, nu = 0.3, r1 = 0.2, r2 = 0.35, p = 0.3 in 0..1, A = 0.05
        let N = S + L + I + T
        flow birth: -> S @ A
        flow infection: S -> L @ b1*S*I/N
        flow reinfection: T -> L @ b2*T*I/N
        flow onset: L -> I @ nu*L
        flow early: L -> T @ r1*L
        flow failure: I -> L @ p*r2*I
        flow cure: I -> T @ (1 - p)*r2*I
        flow death[X in (S, L, I, T)]: X -> @ d*X
    """)
    b1, d, nu, r1, r2, p = sympy.symbols("b1 d nu r1 r2 p")
    assert analysis.infection.new_infections == ("infection", "reinfection")
    assert analysis.matrices.F.tolist() == [[0, b1], [0, 0]]
    assert analysis.matrices.V.tolist() == [[d + nu + r1, -p * r2], [-nu, d + r2]]
    assert analysis.matrices.K.tolist() == [[b1 * nu / ((d + r2) * (d + nu + r1) - nu * r2 * p)]]
    assert analysis.r0.value == pytest.approx(2.387268)


def test_routes_have_names_and_shares():
    analysis = analyse(VACCINATION)
    assert (analysis.dfe.kind, analysis.dfe.state["V"].value) == ("family", pytest.approx(750))
    assert {each.label: each.share for each in analysis.r0.parts} == pytest.approx(
        {"infection from I": 1 / 1.6, "breakthrough from I": 0.6 / 1.6}
    )
    assert "`dfe`" in notes(analysis) and "`infected`" in notes(analysis) and "`new`" in notes(analysis)


def test_host_and_vector_give_a_root_and_new_gives_its_square():
    analysis = analyse(HOST_AND_VECTOR)
    assert written(analysis, analysis.r0.formula) == "sqrt(bs*bm/(c*g))"
    assert {each.label: each.value for each in analysis.r0.parts} == pytest.approx({"I to V": 2, "V to I": 2})
    assert "square" in notes(analysis)
    assert analyse(HOST_AND_VECTOR + "new bite").r0.value == pytest.approx(4)


def test_strains_each_have_a_number_and_only_the_stronger_has_a_say():
    analysis = analyse(TWO_STRAINS)
    assert [each.value for each in analysis.r0.parts] == pytest.approx([1.8, 2])
    assert [analysis.sensitivity[name].value for name in ("b1", "b2")] == pytest.approx([0, 1])
    assert analysis.critical["b2"].value is None  # the other strain would still spread
    assert analyse(TWO_STRAINS, b1=0.2).critical["b2"].value == pytest.approx(0.7)
    assert analyse(TWO_STRAINS, b1=1).sensitivity["b1"].value is None  # a tie has no derivative


def test_sensitivity_follows_the_defaults_that_use_a_parameter():
    analysis = analyse(SIR.replace("beta = 0.5, gamma = 0.25", "Z = 2, D = 4, gamma = 1/D, beta = Z*gamma"))
    assert {name: each.value for name, each in analysis.sensitivity.items()} == pytest.approx(
        {"Z": 1, "D": 0, "gamma": 0, "beta": 1}
    )
    assert analysis.sensitivity["D"].formula == 0
    assert analysis.critical["Z"].value == pytest.approx(1)
    assert analysis.critical["D"].value is None


def test_a_critical_value_outside_the_range_is_no_value():
    assert analyse(VACCINATION, beta=0.2).critical["sigma"].value == pytest.approx(1 / 3)
    beyond = analyse(VACCINATION, beta=0.08).critical["sigma"]
    assert beyond.value is None and beyond.formula is not None


def test_a_parameter_that_is_zero_has_a_critical_value():
    assert analyse(VACCINATION, phi=0, sigma=0).critical["phi"].value == pytest.approx(0.03)


def test_values_that_the_result_does_not_need_may_be_missing():
    analysis = analyse(SIR + "parameter w\nflow waning: R -> S @ w*R")
    assert (analysis.r0.value, analysis.critical["beta"].value) == pytest.approx((2, 0.25))
    assert "`w` has no value" in analysis.at({}).reason
    assert analysis.at({"w": 1, "beta": 1}).r0 == pytest.approx(4)


def test_special_values_are_named_where_the_formula_rests_on_them():
    analysis = analyse(SIR + "parameter phi = 0\nflow vaccination: S -> R @ phi*S")
    assert (analysis.r0.value, analysis.is_general) == (2, False)
    assert "`phi = 0`" in notes(analysis)
    assert "no one to infect" in analysis.at({"phi": 0.1}).reason


def test_births_that_just_match_deaths_have_no_elasticity():
    flows = "flow birth: -> S @ b*(S + I + R)\nflow death[X in (S, I, R)]: X -> @ d*X"
    sensitivity = analyse(SIR + "parameter b = 0.01, d = 0.01\n" + flows).sensitivity
    assert (sensitivity["b"].value, sensitivity["d"].value) == (None, None)
    assert sensitivity["gamma"].value == pytest.approx(-0.25 / 0.26)


def test_time_is_frozen_and_the_notes_say_when():
    text = SIR.replace("beta*S", "if(t < day, beta, beta/5)*S") + "parameter day = 20"
    assert analyse(text).r0.value == pytest.approx(2)
    later = analyse(text, time=25)
    assert (written(later, later.r0.formula), later.r0.value) == ("0.2*beta/gamma", pytest.approx(0.4))
    assert "t = 25" in notes(later)


def test_a_pulse_of_importation_matters_only_while_it_lasts():
    text = SIR + "flow waning: R -> S @ R/100\nflow importation: S -> I @ if(t >= 50 and t < 51, 0.01, 0)*S"
    assert analyse(text).r0.value == pytest.approx(2)
    during = analyse(text, time=50)
    assert isinstance(during.dfe, LeftOut)
    assert [(each.name, each.holds) for each in during.conditions] == [("A4", False)]


def test_no_initial_state_gives_no_r0_where_the_size_matters():
    assert "initial values" in analyse(SIR.replace("S = 999, I = 1", "S, I")).r0.hint


def test_the_infected_go_back_in_proportion_and_a_reservoir_to_no_one():
    analysis = analyse("""
        compartment S = 60, V = 20, I = 20, W = 500
        flow a: S -> I @ S*W
        flow b: V -> I @ V*W/2
        flow c: -> W @ I
        flow d[X in (I, W)]: X -> @ X
    """)
    assert [each.value for each in analysis.dfe.state.values()] == pytest.approx([75, 25, 0, 0])


def groups(contacts):
    return f"""
        index age = 1..{len(contacts)}
        compartment S[a in age] = P[a] - 1, E[age], I[age] = 1, R[age]
        parameter C[age, age] = {contacts.tolist()}
        parameter P[a in age] = 1000*a, q = 0.05, sigma = 0.3, gamma = 0.2
        let N[a in age] = S[a] + E[a] + I[a] + R[a]
        flow infection[a in age]: S[a] -> E[a] @ q*S[a]*sum(b in age, C[a, b]*I[b]/N[b])
        flow onset[a in age]: E[a] -> I[a] @ sigma*E[a]
        flow recovery[a in age]: I[a] -> R[a] @ gamma*I[a]
    """


@pytest.mark.parametrize("count", [3, 20])
def test_many_groups_have_a_spectral_radius_and_shares(count):
    contacts = np.random.default_rng(0).uniform(0, 2, (count, count)).round(2)
    roots, vectors = np.linalg.eig(contacts)
    radius, cases = roots.real.max(), abs(vectors[:, roots.real.argmax()]) * np.arange(1, count + 1)
    analysis = analyse(groups(contacts))
    assert (analysis.r0.formula, analysis.r0.value) == (None, pytest.approx(radius / 4))
    assert [each.share for each in analysis.r0.parts] == pytest.approx(cases / cases.sum())
    found = {name: analysis.sensitivity[name].value for name in ("C", "P", "q", "sigma", "gamma")}
    assert found == pytest.approx({"C": 1, "P": 0, "q": 1, "sigma": 0, "gamma": -1}, abs=1e-9)
    assert analysis.critical["q"].value == pytest.approx(0.2 / radius)


def test_two_groups_have_a_closed_form():
    analysis = analyse(groups(np.array([[4, 3], [1, 2]])))
    assert analysis.r0.structure == "two groups"
    assert analysis.r0.value == pytest.approx((6 + sqrt(4 + 12)) / 8)
    assert written(analysis, analysis.r0.formula).startswith("q*(C[1,1] + C[2,2] + sqrt(")


def test_twenty_stages_stay_short():
    analysis = analyse("""
        index stage = 1..20
        compartment S = 1, I[stage]
        parameter b[k in stage] = 0.1, g[k in stage] = 2, mu = 0.01
        flow infection: S -> I[1] @ S*sum(k in stage, b[k]*I[k])
        flow step[k in stage if k < 20]: I[k] -> I[k + 1] @ g[k]*I[k]
        flow recovery: I[20] -> S @ g[20]*I[20]
        flow death[k in stage]: I[k] -> S @ mu*I[k]
    """)
    assert analysis.r0.value == pytest.approx(10 * (1 - (2 / 2.01) ** 20))
    assert len(written(analysis, analysis.r0.formula)) < 700
    assert sum(each.share for each in analysis.r0.parts) == pytest.approx(1)


def test_the_susceptible_share_is_written_once_in_a_long_r0():
    model = parse(
        """compartment S = 1, V, E, A, I = 0.01, Q, H, W
parameter mu = 0.01, b = 0.6, bW = 0.1, eA = 0.5, eH = 0.1, xi = 0.02, om = 0.04, leak = 0.2, s = 0.2
parameter p = 0.6 in 0..1, gA = 0.1, q = 0.05, h = 0.02, hQ = 0.01, gH = 0.07, sA = 1, sI = 2, dW = 0.5
let force = b*(I + eA*A + eH*H) + bW*W
equation S' = mu + om*V - force*S - (xi + mu)*S
equation V' = xi*S - leak*force*V - (om + mu)*V
equation E' = force*(S + leak*V) - (s + mu)*E
equation A' = (1 - p)*s*E - (gA + mu)*A
equation I' = p*s*E - (q + h + mu)*I
equation Q' = q*I - (hQ + mu)*Q
equation H' = h*I + hQ*Q - (gH + mu)*H
equation W' = sA*A + sI*I - dW*W"""
    )
    assert str(ThresholdAnalysis(model).r0.formula).count("leak") == 1
