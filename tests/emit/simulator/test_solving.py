import math

import numpy as np
import pytest
from pytest import approx

from tests.support.simulators import SIR, reference, run, simulator, sir

TROUGH = """
compartment S = 99, I = 1, R
parameter beta = 0.5, gamma = 0.1, mu = 1/25550, N = 100
flow birth: -> S @ mu*N
flow infection: S -> I @ beta*S*I/N
flow recovery: I -> R @ gamma*I
flow death[X in (S, I, R)]: X -> @ mu*X
"""


def in_logs(mu):
    return lambda t, y: [mu * 100 - 0.005 * y[0] * np.exp(y[1]) - mu * y[0], 0.005 * y[0] - 0.1 - mu]


@pytest.mark.parametrize(
    ("rate", "total"),
    [
        ("1 + tanh(t - 200)", 200),
        ("1 + tanh(100*(t - 200))", 200),
        ("1 - 1/(1 + exp(5*(t - 200)))", 100),
        ("tanh(100*(t - 200)) - tanh(100*(t - 200.1))", 0.2),
        ("exp(-((t - 123.4)/0.01)^2)", 0.01 * math.sqrt(math.pi)),
    ],
)
def test_a_rate_that_rises_smoothly_out_of_its_rounding_error(rate, total):
    result = run(f"time 0..300\ncompartment A\nflow arrive: -> A @ {rate}")
    assert result["A"][-1] == approx(total, rel=1e-6)


def test_a_trough_is_followed_after_such_a_rise():
    pulse = "tanh(t - 30) - tanh(t - 31)"
    result = run(f"compartment I\nflow arrive: -> I @ {pulse}\nflow leave: I -> @ I\ntime 0..300")
    # The integral of exp(t)*pulse is pi*exp(30)*(e - 1), of which rounding cuts 1e-8 off the tail.
    assert result["I"][-1] == approx(math.pi * (math.e - 1) * math.exp(-270), rel=1e-4, abs=0)


def test_an_epidemic_matches_another_solver():
    result = run(SIR)
    assert result.t.tolist() == list(range(101))
    assert result.y == approx(reference(sir(), 0, 100, [999, 1, 0]).sol(result.t).T, rel=1e-6)


@pytest.mark.parametrize("rows", [2, 151])
def test_the_second_wave_follows_a_trough_of_1e_111(rows):
    times = np.linspace(0, 15000, rows)
    expected = reference(in_logs(1 / 25550), 0, 15000, [99, 0], max_step=5).sol(times)
    result = run(TROUGH, times)
    assert result["S"] == approx(expected[0], rel=1e-4)
    assert np.log(result["I"]) == approx(expected[1], abs=1e-3)


def test_a_trough_is_followed_in_compartments_that_start_empty():
    text = TROUGH.replace("S = 99, I = 1", "S = 99, I, Z = 1") + "flow seeding: Z -> I @ 50*Z"

    def derivatives(t, y):
        return [
            (100 - y[0]) / 25550 - 0.005 * y[0] * y[1],
            (0.005 * y[0] - 0.1 - 1 / 25550) * y[1] + 50 * np.exp(-50 * t),
        ]

    s, i = reference(derivatives, 0, 2, [99, 0]).y[:, -1]
    expected = reference(in_logs(1 / 25550), 2, 15000, [s, np.log(i)], max_step=5).y[0, -1]
    assert run(text, [15000])["S"] == approx([expected], rel=1e-4)


@pytest.mark.parametrize("rows", [2, 500])
def test_a_trough_too_deep_for_doubles_is_warned_of(rows):
    module = simulator(TROUGH)
    with pytest.warns(module.SimulationWarning, match=r"`I` falls below 1e-270 at t = \d"):
        module.simulate(np.linspace(0, 200_000, rows), {"mu": 1 / 255500})


def test_decay_to_nothing_is_no_cause_for_a_warning():
    result = run(SIR, [1e3, 1e5, 1e9])
    assert result["I"][1:].tolist() == [0, 0]
    assert np.log(result["S"] / 999) == approx((result["S"] - 1000) / 500, rel=1e-6)


def test_a_stiff_model():
    text = """
    compartment A = 1, B, C
    flow slow: A -> B @ 0.04*A
    flow fast: 2 B -> B + C @ 3e7*B^2
    flow back: B + C -> A + C @ 1e4*B*C
    """

    def robertson(t, y):
        slow, fast, back = 0.04 * y[0], 3e7 * y[1] ** 2, 1e4 * y[1] * y[2]
        return [back - slow, slow - fast - back, fast]

    times = [0.4, 40, 4e5, 4e10]
    expected = reference(robertson, 0, 4e10, [1, 0, 0], method="Radau", rtol=1e-9, atol=1e-22).sol(times)
    assert run(text, times).y == approx(expected.T, rel=1e-5, abs=0)


def test_a_stiff_net_flow_is_counted_as_what_it_moves():
    text = "compartment A = 1, B\nflow exchange: A -> B @ 1e7*(A - B)\nflow loss: B -> @ 0.1*B"
    result = run(text, np.arange(11))
    assert result["exchange"][1:] == approx(-np.diff(result["A"]), rel=1e-6)
    assert result["A"][-1] == approx(0.5 * math.exp(-0.5), rel=1e-6)


def test_counts_keep_their_digits_far_down_a_tail():
    times = np.arange(0, 301, 3.0)
    result = run("compartment A = 1e9, B\nflow decay: A -> B @ A", times)
    assert result["decay"][1:] == approx(-1e9 * np.diff(np.exp(-times)), rel=1e-4, abs=0)
    assert result.rate("decay") == approx(1e9 * np.exp(-times), rel=1e-4, abs=0)


def test_a_count_is_followed_where_no_compartment_shows_it():
    times = np.arange(41.0)
    result = run("compartment A = 1e15\nflow trickle: -> A @ exp(-t)", times)
    assert result["trickle"][1:] == approx(-np.diff(np.exp(-times)), rel=1e-5, abs=0)


def test_the_first_row_counts_nothing_and_the_start_is_the_models():
    result = run("time 2..10\ncompartment A\nflow gain: -> A @ 3", [5, 5, 7])
    assert result["A"] == approx([9, 9, 15])
    assert result["gain"] == approx([0, 0, 6])


@pytest.mark.parametrize("rate", ["100 - A - B", "1 - exp(-(100 - A - B))", "(100 - A) - B + 0.1*B - B/10"])
def test_a_compartment_that_sinks_into_its_own_rounding_error(rate):
    text = f"""
    compartment A = 60, B = 30, X
    flow fill: -> A @ 0.5*(100 - A - B)
    flow swap: A -> B @ 0.013*A
    flow gain: -> X @ {rate}
    flow loss: X -> @ X
    """
    result = run(text, [0, 300])
    assert result["A"][-1] + result["B"][-1] == approx(100)
    assert result["X"][-1] == approx(0, abs=1e-7)


def test_a_compartment_that_empties_in_finite_time():
    result = run("compartment A = 4, B\nflow leak: A -> B @ sqrt(A)", [1, 3, 5, 50])
    assert result["A"] == approx([2.25, 0.25, 0, 0], abs=1e-7)


def test_a_flow_that_stops_abruptly_but_smoothly():
    result = run("compartment S = 1000, V\nflow doses: S -> V @ 30*S/(S + 1e-9)", [30, 100])
    assert result.y == approx(np.array([[100, 900], [0, 1000]]), abs=1e-5)


@pytest.mark.parametrize(
    "chance",
    ["1 - exp(-I/1e12)", "exp(I/1e12) - 1", "1 - (1 - 1e-12)^I", "1 - (1 - I/1e13)^k", "log(1 + I/1e12)"],
)
def test_a_chance_of_infection_survives_the_trough(chance):
    text = TROUGH.replace("beta*S*I/N", f"5e9*S*({chance})") + "parameter k = 10"
    assert run(text, [15000])["S"] == approx([20.802516], rel=1e-4)


def test_an_overflow_that_cancels_is_no_error():
    result = run("compartment A\nflow gain: -> A @ 1/(1 + exp(-100*(t - 50)))", [100])
    assert result["A"] == approx([50])


def test_a_let_in_a_branch_not_taken_may_be_undefined():
    text = "compartment A, B\nlet share = A/(A + B)\nflow gain: -> B @ if(A > 0, share, 2)"
    assert run(text, [3])["B"] == approx([6])


def test_an_output_that_is_undefined_warns_and_spoils_nothing():
    module = simulator(SIR + "let ratio = R/R")
    result = module.simulate([0, 1])
    with pytest.warns(
        module.SimulationWarning, match="`ratio` is not a finite number in 1 .* first at t = 0"
    ):
        assert result["ratio"] == approx([np.nan, 1], nan_ok=True)


def test_a_negative_compartment_is_named_with_its_time():
    module = simulator("compartment I = 10, R\nflow recovery: I -> R @ 0.3")
    with pytest.warns(module.SimulationWarning, match="`I` goes below zero at t = 33.3"):
        assert module.simulate([100])["I"] == approx([-20])


def test_a_dip_below_zero_between_rows_is_seen():
    module = simulator("compartment A = 0.5\nflow swing: A -> @ cos(t*pi/100)")
    with pytest.warns(module.SimulationWarning, match="`A` goes below zero at t = 0.5"):
        module.simulate([0, 200])


def test_a_signed_compartment_may_cross_zero():
    text = "compartment x = 1 in -inf..inf, v in -inf..inf\nflow a: -> x @ v\nflow b: -> v @ -x"
    assert run(text, np.arange(20))["x"] == approx(np.cos(np.arange(20)), abs=1e-6)


@pytest.mark.parametrize(
    ("rate", "message"),
    [
        ("A^2", r"`A` grows without bound near t = 1\b"),
        ("100*A", r"`A` grows without bound near t = (6\.9|7\.0)"),
        ("1/(5.5 - t)", r"(without bound near|finite number at) t = 5.5\b"),
        ("1/(5.5 - t)^2", r"(without bound near|finite number at) t = 5.5\b"),
        ("sqrt(3 - t)", r"the rate of `gain` is not a finite number at t = 3\b"),
        ("(2 - t)^0.5", r"the rate of `gain` is not a finite number at t = 2\b"),
        ("1 + 0*log(4 - A)", r"the rate of `gain` is not a finite number at t = 3\b"),
        ("A/(A - 1)", r"the rate of `gain` is not a finite number at t = 0\b"),
    ],
)
def test_a_failure_says_when_and_where(rate, message):
    module = simulator(f"compartment A = 1\nflow gain: -> A @ {rate}")
    with pytest.raises(module.SimulationError, match=message):
        module.simulate([0, 10])


def test_models_with_no_flows_or_no_compartments():
    assert run("compartment A = 2", [0, 5])["A"].tolist() == [2, 2]
    result = run("parameter k = 1\nlet x = k*t\nat 2: k = 3\nwhen x > 9: k = 0", [1, 2, 2.5, 4])
    assert result["x"].tolist() == [1, 6, 7.5, 0]


def test_a_run_of_no_length():
    result = run(SIR + "at 0: I = 5", [0])
    assert (result["I"].tolist(), result["infection"].tolist()) == ([5], [0])


def test_the_callers_own_tolerances():
    result = run(SIR, [100], rtol=1e-6, atol=1e-9)
    assert result.y[0] == approx(reference(sir(), 0, 100, [999, 1, 0]).y[:, -1], rel=1e-4)
