from fractions import Fraction

import pytest
from pytest import approx

from seirc.diagnostics import SeircError
from seirc.model.loading import parse
from seirc.model.values import starting_values
from seirc.study.phases import MOST_PHASES, model_at, phases
from tests.support.simulators import SIR


def values_at(text, time):
    return starting_values(model_at(parse(text), time))


@pytest.mark.parametrize(("time", "beta"), [(0, "1/2"), (19.9, "1/2"), (20, "1/5"), (500, "1/10")])
def test_the_values_in_force(time, beta):
    assert values_at(SIR + "at 20: beta = 0.2\nat 300: beta = beta/2", time)["beta"] == Fraction(beta)


def test_an_event_set_off_by_the_state():
    text = SIR + "when I > 100: beta = 0.2"
    assert [values_at(text, time)["beta"] for time in (15, 25)] == [Fraction(1, 2), Fraction(1, 5)]


def test_what_was_worked_out_from_a_parameter_stays():
    values = values_at("compartment S = N\nparameter N = 10, M = 2*N, L = 2*M\nat 1: N = 7", 2)
    assert values == {"N": 7, "M": 20, "L": 40, "S": 10}


def test_one_cell_changes_and_the_rates_need_no_values():
    text = "index g = a, b\ncompartment A = 1\nparameter c[g] = [1, 2], k\n"
    text += "flow o: A -> @ k*c[b]*A\nat 1: c[b] = 5"
    assert values_at(text, 1) == {"c[a]": 1, "c[b]": 5, "k": None, "A": 1}


def test_a_time_before_the_start():
    with pytest.raises(SeircError, match="before the model starts"):
        model_at(parse(SIR), -1)


def test_phases_follow_events_and_switches_in_time():
    text = SIR.replace("beta*S", "if(t > 60, 0.5, 1)*beta*S") + "at 20: beta = 0.2\nevery 7: S = 0.99*S"
    found = phases(parse(text))
    assert [(each.start, each.end, each.r0) for each in found] == [
        approx(each) for each in [(0, 20, 2), (20, 60, 0.8), (60, 100, 0.4)]
    ]
    assert [(each.events, each.changes) for each in found[1:]] == [
        (("at 20: beta = 0.2",), {"beta": 0.2}),
        ((), {}),
    ]
    assert not any(each.drifts for each in found)


def test_smooth_change_is_no_new_phase():
    seasonal = SIR.replace("beta*S", "(1 + 0.3*cos(t/9))*beta*S")
    assert phases(parse(seasonal)) == phases(parse(SIR)) == ()
    assert [each.drifts for each in phases(parse(seasonal + "at 20: gamma = 1"))] == [True, True]


def test_only_the_first_of_very_many_phases_are_given():
    found = phases(parse(SIR + "every 1: beta = 0.99*beta"))
    assert (len(found), found[-1].end, found[-1].r0) == approx((MOST_PHASES, MOST_PHASES, 2 * 0.99**39))
