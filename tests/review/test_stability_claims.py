import numpy as np
import pytest

from seirc.analysis.evidence import Evidence
from seirc.model.ir import StabilityStatement
from seirc.model.loading import load, parse
from seirc.review.reviewer import Reviewer
from seirc.review.sampling import Domain
from seirc.review.stability_claims import judge_stability
from tests.support.stability_models import MODELS, analysed


def judged(name, claim, **values):
    text = f'{MODELS.get(name, name)}\nclaim "c" {claim}'
    (verdict,) = Reviewer(analysed(text, **values)).verdicts(parse(text, values=values or None))
    return verdict


def values_of(verdict):
    assert verdict.outcome == "refuted"
    return {name: float(value) for name, value in verdict.counterexample.values.items()}


@pytest.mark.parametrize("paper", ["mahto_dey_2017", "affi_2018", "shaikh_2020", "mahto_dey_2025"])
def test_the_papers_claims_are_proved(root, paper):
    path = root / "models" / f"{paper}.seir"
    stability = analysed(path.read_text(encoding="utf-8"))
    claims = [each for each in load(path).claims if isinstance(each.statement, StabilityStatement)]
    assert len(claims) >= 2
    for claim in claims:
        verdict = judge_stability(claim.statement, Domain(stability.threshold.system, claim.where), stability)
        assert (verdict.outcome, verdict.evidence) == ("holds", Evidence.PROVED)


@pytest.mark.parametrize(
    ("name", "claim", "outcome"),
    [
        ("sir", "stable(dfe) if beta < gamma", "holds"),
        ("sir", "stable(dfe) if R0 < 0.5 or beta < mu", "holds"),
        ("sir", "stable(dfe) if beta*dfe(S)*mu/A < gamma", "holds"),
        ("sir", "stable(dfe) if R0 < 1 where gamma = 0", "holds"),
        ("sir", "stable(dfe) where beta = gamma", "holds"),
        ("sir", "unstable(dfe) if R0^2 > 1", "holds"),
        ("sir", "globally_stable(dfe) if R0 <= 1", "holds"),
        ("sir", "stable(endemic)", "holds"),
        ("sir", "stable(endemic) if endemic(I) > 0", "holds"),
        ("sir", "globally_stable(endemic) if R0 > 1", "holds"),
        ("sir", "stable(dfe)", "refuted"),
        ("sir", "stable(dfe) if R0 > 1", "refuted"),
        ("sir", "stable(dfe) if R0 < 1.001", "refuted"),
        ("sir", "stable(endemic) if R0 < 1", "refuted"),
        ("sir", "stable(endemic) if beta > gamma", "refuted"),
        ("sir", "unstable(endemic) if R0 > 1", "refuted"),
        ("sir", "globally_stable(dfe) if R0 < 2", "refuted"),
        ("sir", "stable(dfe) if R0 > 2 and R0 < 1", "undecided"),
        ("closed sir", "stable(dfe) if R0 < 1", "holds"),
        ("closed sir", "unstable(dfe) if R0 < 1", "refuted"),
        ("closed sir", "globally_stable(dfe) if R0 < 1", "refuted"),
        ("closed sir", "stable(endemic) if R0 > 1", "refuted"),
        ("lasting vaccine", "stable(endemic) if R0 > 1", "holds"),
        ("lasting vaccine", "globally_stable(dfe) if R0 <= 1", "holds"),
        ("leaky vaccine", "stable(dfe) if R0 < 1", "holds"),
        ("leaky vaccine", "globally_stable(dfe) if R0 < 1", "refuted"),
        ("saturated treatment", "globally_stable(dfe) if R0 < 1 where a = 0", "holds"),
        ("three groups", "unstable(dfe) if R0 > 1", "holds"),
    ],
)
def test_outcomes(name, claim, outcome):
    assert judged(name, claim).outcome == outcome


def test_the_models_own_values_are_tried_first():
    assert values_of(judged("waning in stages", "stable(endemic) if R0 > 1")) == {"b": 12, "g": 10, "w": 0.3}


def test_a_counterexample_meets_the_condition_and_fails():
    at = values_of(judged("sir", "stable(dfe) if beta < gamma + 2*mu"))
    assert at["gamma"] + at["mu"] < at["beta"] < at["gamma"] + 2 * at["mu"]


def test_the_search_finds_oscillations_far_from_the_given_values():
    at = values_of(judged("waning in stages", "stable(endemic) if R0 > 1", b=30, w=8))
    b, g, w = at["b"], at["g"], at["w"]
    force = (b - g) / (1 + 5 * g / w)
    stages = np.poly([-w] * 5)
    # x*(x + w)^5 + force*((x + w)^5 + g*((x + w)^5 - w^5)/x) = 0
    polynomial = np.polyadd(np.polymul([1, force], stages), force * g * stages[:-1])
    assert b > g and np.roots(polynomial).real.max() > 0


def test_the_search_finds_a_backward_bifurcation():
    at = values_of(judged("saturated treatment", "globally_stable(dfe) if R0 < 1", a=0.001))
    A, beta, k, r, a, gamma, mu = (at[name] for name in ("A", "beta", "k", "r", "a", "gamma", "mu"))
    infected = np.geomspace(1e-6, A / mu, 5000)
    growth = beta * A / (mu + (mu * k + beta) * infected) - gamma - mu - r / (1 + a * infected)
    assert beta * A / mu < gamma + mu + r and growth.max() > 0


def test_sampling_never_proves():
    verdict = judged("seirs", "globally_stable(endemic) if R0 > 1")
    assert verdict.outcome == "undecided"
    assert "proves nothing" in verdict.reason


def test_rates_that_change_in_time_leave_it_open():
    text = MODELS["sir"].replace("beta*S", "beta*(1 + a*cos(t))*S") + "\nparameter a = 0.5 in 0..1"
    assert judged(text, "stable(dfe) if R0 < 1 where a = 0").outcome == "holds"
    assert judged(text, "stable(dfe) if R0 < 1").outcome == "undecided"
