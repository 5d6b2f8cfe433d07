import math

import numpy as np
import pytest
from pytest import approx

from tests.support.simulators import SIR, reference, run, simulator, sir

CLOCK = "compartment A, B\nparameter n = 0\nflow tick: -> A @ 1\n"


def times_of(result):
    return [time for time, _ in result.events]


@pytest.mark.parametrize(
    ("event", "fired", "row"),
    [
        ("at 5", [5], 1),
        ("at 0", [0], 1),
        ("at 10", [10], 0),
        ("at 11", [], 0),
        ("every 2.5", [2.5, 5, 7.5, 10], 2),
        ("every 4 from -3", [1, 5, 9], 2),
        ("every 2 from 1 until 5", [1, 3, 5], 3),
        ("when t >= 5", [5], 1),
        ("when t == 5", [5], 1),
        ("when 3*t == 1", [1 / 3], 1),
        ("when t > 5", [5], 0),
        ("when t > 0", [0], 1),
        ("when t >= 10", [10], 0),
        ("when t > 10", [], 0),
        ("when t^2 >= 25", [5], 1),
        ("when A >= 5", [5], 1),
        ("when A == 3.3", [3.3], 1),
        ("when A > 0", [0], 1),
        ("when A > 2 and t < 1", [], 0),
        ("when A > 2 and A < 2.000001", [2], 1),
        ("when t > 1 and mod(t, 2.5) == 0", [2.5, 5, 7.5, 10], 2),
        ("when t > 1 and mod(t, 2.1) == 0", [2.1, 4.2, 6.3, 8.4], 2),
        ("when sin(t) > 0.5", [math.pi / 6, 13 * math.pi / 6], 1),
        ("when cos(t) == 0", [math.pi / 2, 1.5 * math.pi, 2.5 * math.pi], 2),
        ("when floor(A/4) == 1", [4], 1),
    ],
)
def test_when_each_kind_fires_and_what_the_row_at_5_shows(event, fired, row):
    result = run(f"{CLOCK}{event}: n = n + 1", [0, 5, 10])
    assert times_of(result) == approx(fired, rel=1e-9, abs=1e-12)
    assert result["n"][1:].tolist() == [row, len(fired)]


def test_rows_and_events_that_differ_by_rounding_fall_together():
    result = run(f"{CLOCK}every 0.1: B = B + 1", np.arange(31) / 10)
    assert result["B"].tolist() == list(range(31))


def test_a_lockdown_set_off_by_prevalence():
    def reached(t, y):
        return y[1] - 100

    reached.terminal = True
    rise = reference(sir(), 0, 100, [999, 1, 0], events=reached)
    result = run(SIR + "when I > 100: beta = 0.2", [100])
    assert times_of(result) == approx([rise.t[-1]], rel=1e-7)
    assert result.y[0] == approx(reference(sir(0.2), rise.t[-1], 100, rise.y[:, -1]).y[:, -1], rel=1e-6)


def test_an_event_that_turns_the_level_round_fires_once():
    assert len(run(SIR + "when I >= 100: beta = beta/4\nevery 1: R = R", [100]).events) == 101


def test_a_when_fires_each_time_that_it_turns_true():
    result = run(f"{CLOCK}when A >= 3: A = 0", [3, 10])
    assert times_of(result) == approx([3, 6, 9])
    assert result["A"] == approx([0, 1])


def test_a_bouncing_ball():
    text = """
    compartment h = 5 in -inf..inf, v in -inf..inf
    flow move: -> h @ v
    flow fall: v -> @ 10
    when h < 0: v = -v/2
    """
    assert times_of(run(text, [2.6])) == approx([1, 2, 2.5], rel=1e-7)
    module = simulator(text)
    with pytest.raises(module.SimulationError, match=r"again and again at t = 3\b"):
        module.simulate([5])


def test_one_event_reads_the_old_values_and_those_that_fall_together_run_in_order():
    text = "compartment A = 1, B = 2\nwhen t >= 1: A = B, B = A\nat 1: A = 10*A\nwhen t >= 1: B = A + B"
    assert run(text, [1]).y.tolist() == [[20, 21]]


def test_one_event_sets_off_another():
    text = f"{CLOCK}when B > 5: n = n + 1, B = 0\nevery 2: B = 10\nwhen n == 2: A = 100"
    result = run(text, [2, 4, 6])
    assert (result["n"].tolist(), result["B"].tolist()) == ([1, 2, 3], [0, 0, 0])
    assert result["A"] == approx([2, 100, 102])


def test_a_switch_time_follows_a_parameter_that_an_event_moves():
    text = "compartment A\nparameter T = 3\nflow gain: -> A @ if(t > T and t < T + 0.01, 100, 0)\nat 5: T = 8"
    assert run(text, [10])["A"] == approx([2])


def test_whole_switch_times_beside_fractional_events():
    text = "compartment A\nflow gain: -> A @ if(t > 1, 1, 0)\nat 2.5: A = 2*A"
    assert run(text, [3.25])["A"] == approx([3.75])


def test_derived_parameters_stay_but_lets_follow():
    text = "parameter a = 1, b = 2*a\nlet c = 2*a\nat 1: a = 5"
    result = run(text, [2])
    assert (result["b"][0], result["c"][0]) == (2, 10)


def test_a_when_that_is_true_at_the_start_waits_and_warns():
    module = simulator(f"{CLOCK}when cos(t) > 0: n = n + 1")
    with pytest.warns(module.SimulationWarning, match="already true"):
        assert times_of(module.simulate([7])) == approx([1.5 * math.pi])


def test_an_event_may_take_all_that_there_is():
    assert run(f"{CLOCK}when A >= 0.3: A = A - 0.3", [0.3])["A"] == approx([0], abs=1e-12)


def test_events_on_cells():
    text = """
    index age = young, old
    index dose = 1..3
    compartment V[age, dose] = [[1, 2, 3], [4, 5, 6]]
    parameter C[age, age] = [[1, 2], [3, 4]]
    at 1: V[a in age, k in dose if k > 1] = V[a, k - 1], C[a in age, b in age] = C[b, a]
    at 2: V[old, 1] = 0, C[a in age, b in age if a == b] = 9
    """
    result = run(text, [1, 2])
    assert result.array("V").tolist() == [[[1, 1, 2], [4, 4, 5]], [[1, 1, 2], [0, 4, 5]]]
    assert result.array("C").tolist() == [[[1, 3], [2, 4]], [[9, 3], [2, 9]]]


@pytest.mark.parametrize(
    ("event", "message"),
    [
        ("at 4: A = A - 10", "at t = 4, `at 4: A = A - 10` would make `A` -6, below zero"),
        ("at 4: n = -1", "would make `n` -1, below zero"),
        ("at 4: A = A/B", "would make `A` inf, which is not a finite number"),
        ("every 1e-6: B = 1", "past the limit of 100,000 events"),
        (
            "parameter v = 1 in -1..1\nflow push: -> B @ v\nwhen B > 3: v = -1\nwhen B < 3 and t > 1: v = 1",
            "again",
        ),
    ],
)
def test_an_event_at_fault(event, message):
    module = simulator(CLOCK + event)
    with pytest.raises(module.SimulationError, match=message):
        module.simulate([10])
