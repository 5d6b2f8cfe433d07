from itertools import pairwise

import numpy as np
import pytest
import sympy
from scipy.optimize import brentq

from seirc.analysis.evidence import LeftOut
from tests.support.endemic_models import MODELS, analyse, compact

TRANSMISSION = {
    "sis": ["beta"],
    "badly scaled": ["beta"],
    "counters": ["beta"],
    "logistic hosts": ["beta"],
    "saturated treatment": ["beta"],
    "exogenous reinfection": ["beta"],
    "leaky vaccine": ["b"],
    "waning in stages": ["b"],
    "malaria": ["a"],
    "superinfection": ["b1", "b2"],
    "cross-immunity": ["b1", "b2"],
    "three groups": ["q"],
}


def infection_at(analysis, name, factor):
    values = {each: analysis.threshold.numeric.value(each) * factor for each in TRANSMISSION[name]}
    infected = analysis.threshold.infection.infected
    return [sum(state.values[each] for each in infected) for state in analysis.endemic_at(values).states]


def special(analysis, kind):
    return [point.r0 for point in analysis.diagram.special if point.kind == kind]


@pytest.mark.parametrize("name", TRANSMISSION)
def test_the_coefficients_give_the_slope_of_the_branch(name):
    analysis = analyse(MODELS[name][1])
    found = analysis.bifurcation
    step = 1e-6 if found.direction == "forward" else -1e-6
    nearest = infection_at(analysis, name, found.factor * (1 + step))[0]
    assert nearest == pytest.approx(-2 * found.b / found.a * found.factor * step, rel=1e-3)


@pytest.mark.parametrize("name", TRANSMISSION)
def test_the_diagram_passes_through_every_state(name):
    analysis = analyse(MODELS[name][1])
    diagram = analysis.diagram
    assert not diagram.notes
    for r0 in (0.6, 0.97, 1.1, 1.7, 2.3, 1.1 * diagram.r0):
        drawn = [
            np.interp(r0, *zip(*sorted((each.r0, each.infection) for each in pair), strict=True))
            for branch in diagram.branches[1:]
            for pair in pairwise(branch.points)
            if (pair[0].r0 - r0) * (pair[1].r0 - r0) < 0
        ]
        assert sorted(drawn) == pytest.approx(infection_at(analysis, name, r0 / diagram.r0), rel=0.05)


def test_the_fold_of_a_leaky_vaccine_is_where_the_discriminant_vanishes():
    g, mu, theta, phi, s = 0.5, 0.01, 0.02, 0.3, 0.1
    text = MODELS["leaky vaccine"][1]
    analysis = analyse(text, g=g, mu=mu, theta=theta, phi=phi, s=s, alpha=0)
    scale = (mu + theta + s * phi) / (mu + theta + phi)

    def discriminant(r0):
        b = r0 * (g + mu) / scale
        linear = mu + theta + s * (g + mu + phi - b)
        return linear**2 - 4 * s * (g + mu) * (mu + theta + phi) * (1 - r0)

    assert analysis.bifurcation.direction == "backward" and not analysis.bifurcation.proved
    assert special(analysis, "fold") == pytest.approx([brentq(discriminant, 0.4, 1)])
    stability = [point.stability for point in analysis.diagram.branches[1].points]
    assert stability[1] == "unstable" and stability[-1] == "stable"


def test_the_criterion_of_a_leaky_vaccine_is_the_known_inequality():
    g, mu, theta, phi, s = sympy.symbols("g mu theta phi s")
    criterion = analyse(MODELS["leaky vaccine"][1]).bifurcation.criterion.subs("alpha", 0)
    known = s * (1 - s) * (g + mu) * phi - (mu + theta + s * phi) ** 2  # the linear coefficient, at R0 = 1
    assert sympy.expand(criterion - known) == 0


def test_hopf_points_are_where_the_characteristic_equation_says():
    def growth(r0):
        b, g, w = 10 * r0, 10, 0.3
        force = b * (1 - 1 / r0) / (1 + 5 * g / w)
        x, stage = np.poly1d([1, 0]), np.poly1d([1, w])
        whole = (x + force) * stage**5 + force * g * sum(w**k * stage ** (4 - k) for k in range(5))
        return whole.roots.real.max()

    analysis = analyse(MODELS["waning in stages"][1])
    assert special(analysis, "hopf") == pytest.approx([brentq(growth, 1.01, 1.2), brentq(growth, 1.2, 2)])


def test_an_invasion_is_located():
    # The immune cells can grow once y = (s/a)*(1 - 1/R0) passes b/c, which is a fifth of s/a.
    assert special(analyse(MODELS["virus and immune cells"][1]), "invasion") == pytest.approx([1.25])


def test_a_branch_is_followed_round_a_corner():
    # With I = 10 at capacity, S = 430 and R0 = 600/430.
    folds = special(analyse(MODELS["treatment with a capacity"][1]), "fold")
    assert len(folds) == 2 and folds[1] == pytest.approx(600 / 430, rel=1e-3)


@pytest.mark.parametrize("name", ["seirs with standard incidence", "non-monotone incidence", "twenty stages"])
def test_a_forward_bifurcation_is_proved(name):
    found = analyse(MODELS[name][1]).bifurcation
    assert (found.direction, found.proved) == ("forward", True)


def test_infected_births_are_not_scaled(root):
    analysis = analyse((root / "models" / "shaikh_2020.seir").read_text(encoding="utf-8"))
    assert analysis.bifurcation.scaled == ("infection",)
    critical = analysis.threshold.numeric.value("lambda") * analysis.bifurcation.factor
    assert analysis.threshold.at({"lambda": critical}).r0 == pytest.approx(1)


def test_without_values_the_direction_is_proved_or_its_criterion_shown():
    text = "compartment S = 1, I; parameter b, g, a, mu; -> S @ mu; S -> I @ b*S*I; I -> @ "
    assert analyse(compact(text + "g*I", "S, I")).bifurcation.direction == "forward"
    assert "backward where" in analyse(compact(text + "g*I/(1 + a*I)", "S, I")).bifurcation.reason


@pytest.mark.parametrize("name", ["closed sir", "sirs with deaths and no births", "importation"])
def test_there_is_none_without_an_endemic_or_a_disease_free_branch(name):
    analysis = analyse(MODELS[name][1])
    assert isinstance(analysis.bifurcation, LeftOut) and isinstance(analysis.diagram, LeftOut)
