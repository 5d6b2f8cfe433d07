import pytest

from seirc.analysis.threshold import ThresholdAnalysis
from seirc.model.loading import load
from tests.support.threshold import SIR, analyse, written

OPEN = """
compartment S = 9, I = 1, D, C
parameter A = 2, beta = 0.1, mu = 0.1, nu = 0.3, r = 1, K = 50
flow infection: S -> I + C @ beta*S*I
"""


@pytest.mark.parametrize(
    ("flows", "bound", "tends"),
    [
        ("flow a: -> S @ A\nflow b[X in (S, I)]: X -> @ mu*X", "A/mu", True),
        ("flow a: -> S @ A\nflow b[X in (S, I)]: X -> @ mu*X\nflow c: I -> D @ nu*I", "A/mu", False),
        ("flow a: -> S @ A\nflow b: S -> @ mu*S\nflow c: I -> @ nu*I", "A/min(mu, nu)", False),
        ("flow a: -> S @ r*S*(1 - (S + I)/K)\nflow c: I -> @ nu*I", "K", False),
        ("flow a: -> S @ A\nflow b[X in (S, I)]: X -> @ (S + I)*X", "sqrt(A)", True),
        ("flow c: I -> @ nu*I", "10", False),
    ],
)
def test_the_total_has_its_bound(flows, bound, tends):
    analysis = analyse(OPEN + flows)
    (population,) = analysis.populations
    assert population.compartments == ("S", "I")
    assert (written(analysis, population.bound.formula), population.tends_to_bound) == (bound, tends)


@pytest.mark.parametrize(
    "flows",
    [
        "flow a: -> S @ A\nflow b: S -> @ mu*S",
        "flow a: -> S @ nu*(S + I)\nflow b[X in (S, I)]: X -> @ mu*X",
        "flow a: -> S @ A*(1 + t)\nflow b[X in (S, I)]: X -> @ mu*X",
        "flow a: -> S @ A + nu*(S + I)\nflow b[X in (S, I)]: X -> @ mu*X",
    ],
)
def test_a_total_that_can_grow_for_ever_has_none(flows):
    assert analyse(OPEN + flows).populations[0].bound is None


def test_a_closed_population_is_conserved_and_bounds_its_reservoir():
    analysis = analyse(SIR + "compartment W\nflow shedding: -> W @ 3*I\nflow decay: W -> @ W/2")
    people, water = analysis.populations
    assert (people.conserved, people.bound.value, water.bound.value) == (True, 1000, 6000)


def test_the_equation_of_the_total_in_a_paper(root):
    analysis = ThresholdAnalysis(load(root / "models" / "mahto_dey_2017.seir"))
    assert written(analysis, analysis.populations[0].derivative) == "b - mu_1*I - mu*N"
