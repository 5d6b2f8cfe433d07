"""SBML's events, imported and simulated, against libRoadRunner or a closed form."""

import pytest

from tests.support.sbml import (
    A_AND_B,
    CLOCK,
    DECAY,
    GROWING,
    P_AND_Q,
    assert_imports_faithfully,
    compartment,
    event,
    imported,
    parameter,
    rate_rule,
    reaction,
    sbml,
    simulated,
    species,
)

CASES = {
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
    "one event sets off two that swap values": sbml(
        *P_AND_Q,
        *(parameter(name, 0) for name in "ab"),
        event("time > 1.1", {"a": "1", "b": "1"}),
        event("a > 0.5", {"p": "q"}),
        event("b > 0.5", {"q": "p"}),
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
    "triggers that do not persist are true as they fire": sbml(
        *CLOCK,
        *P_AND_Q,
        event("time > 1.1", {"q": "2.5"}, "9"),
        event("time > 1.1 && q < 3", {"p": "p + 1"}, "4", persistent=False, early=False),
        event("!(3*time <= 3.9) || q > 3", {"p": "p + 2"}, "3", persistent=False, early=False),
        event("time > q + 0.1", {"p": "p + 4"}, "2", persistent=False, early=False),
        event("time > 1.1 && q < 2.5", {"p": "100"}, "1", persistent=False),
    ),
    "a parameter that repeated events take below zero": sbml(
        *CLOCK, *P_AND_Q, event("x > 0.93", {"x": "0", "q": "q - p"})
    ),
    "a species that an event takes below zero": sbml(
        compartment(), *A_AND_B, DECAY, event("A < 0.3", {"A": "A - 1"})
    ),
}


@pytest.mark.parametrize("case", CASES)
def test_trajectories_match_libroadrunner(cli, case):
    assert_imports_faithfully(cli, CASES[case])


def test_a_trigger_on_one_instant_fires(cli):
    imported(cli, sbml(*CLOCK, parameter("p", 0), event("time == 1.3", {"p": "x"})))
    assert simulated(cli, ["p"], 2, 2)[:, 0] == pytest.approx([0, 0, 1.3])


def test_an_event_due_at_the_start_follows_values_that_are_set_later(cli):
    imported(cli, sbml(*CLOCK, *P_AND_Q, event("x < p - 1", {"q": "7"}, initial=False)))
    assert cli("simulate", "model.seir", "--show", "q").out.splitlines()[1] == "0,2"
    assert cli("simulate", "model.seir", "--show", "q", "--set", "p=3").out.splitlines()[1] == "0,7"
