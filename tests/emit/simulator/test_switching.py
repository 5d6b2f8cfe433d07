import math

import numpy as np
import pytest
from pytest import approx

from seirc.model.loading import load
from seirc.study.running import load_simulator
from tests.support.simulators import SIR, reference, run, simulator, sir


@pytest.mark.parametrize(
    ("lines", "rate", "total"),
    [
        ("", "if(t >= 50 and t < 50.000001, 1e6, 0)", 1),
        ("parameter from = 25\nlet late = t/2 - from", "if(late > 0 and late < 0.001, 500, 0)", 1),
        ("", "if(abs(t - 77) < 1e-4, 5e3, 0)", 1),
        ("", "max(0, 1 - 1000*abs(t - 30))*1000", 1),
        ("", "if(t - 7*floor(t/7) < 0.001, 1000, 0)", 15),
        ("", "if(mod(t, 7) >= 5, 1, 0)", 28),
        ("", "floor(t/10)", 450),
        ("", "if(sin(t) > 0.99, 1, 0)", 16 * 2 * math.acos(0.99)),
        ("", "if(sin(t) > 0.99999999, 1e4, 0)", 16 * 2e4 * math.acos(0.99999999)),
        ("", "if(cos(2*pi*t) < -0.999, 1, 0)", 100 * math.acos(0.999) / math.pi),
        ("", "if((t - 40)^2 < 1e-8, 1e4, 0)", 2),
        ("", "if(t*t > 1600 and t*t < 1600.01, 1, 0)", math.sqrt(1600.01) - 40),
        ("", "if(exp(-(t - 60)^2/1e-6) > 0.5, 1e3, 0)", 2 * math.sqrt(math.log(2))),
        ("", "1e3*exp(-((t - 61.7)/1e-3)^2)", math.sqrt(math.pi)),
        ("", "if(t == 50, 1e9, 1)", 100),
        ("", "if(t != 50, 1, 0)", 100),
        ("let on = if(t > 20, 1, 0)", "if(on > 0.5, 1, 0)", 80),
        ("compartment B\nflow tick: -> B @ 1", "if(B > 50 and B < 50.0001, 1e4, 0)", 1),
        ("compartment B\nflow tick: -> B @ 1", "if(sin(2*B) > 0.999, 1, 0)", 32 * math.acos(0.999)),
        ("compartment B\nflow tick: -> B @ 1", "floor(B/25)", 150),
        ("compartment B\nflow tick: -> B @ 1", "min(B, 10, 100 - B)", 900),
        ("compartment B\nflow tick: -> B @ t", "if(B > 0, 1, 0)", 100),
        ("compartment B\nflow tick: -> B @ 1", "if(B > 36, sqrt(B - 36), 0)", 1024 / 3),
    ],
)
def test_no_switch_is_stepped_over(lines, rate, total):
    result = run(f"compartment A\n{lines}\nflow gain: -> A @ {rate}", [0, 100])
    assert result["A"][-1] == approx(total, rel=2e-6)
    assert result["gain"][-1] == approx(total, rel=2e-6)


def test_a_chirp():
    edges = [
        (math.asin(0.9) + 2 * math.pi * k, math.pi - math.asin(0.9) + 2 * math.pi * k) for k in range(64)
    ]
    total = sum(math.sqrt(high) - math.sqrt(low) for low, high in edges)
    assert run("compartment A\nflow gain: -> A @ if(sin(t^2) > 0.9, 1, 0)", [20])["A"] == approx([total])


@pytest.mark.parametrize(("kind", "total"), [("", 1.5), (', "step"', 1)])
def test_the_points_of_a_series_are_stops(tmp_path, kind, total):
    (tmp_path / "data.csv").write_text("t,value\n0,0\n60,0\n60.002,1000\n60.003,0\n")
    (tmp_path / "m.seir").write_text(f'compartment A\nflow gain: -> A @ series("data.csv", "value"{kind})')
    assert load_simulator(load(tmp_path / "m.seir"), False).simulate([100])["A"] == approx([total])


def test_a_threshold_that_the_peak_only_just_passes():
    peak = 1000 - 500 * (1 + math.log(999 / 500))
    assert len(run(SIR + f"when I > {peak - 1e-3}: R = R", [0, 100]).events) == 1
    assert len(run(SIR + f"when I > {peak + 1e-3}: R = R", [0, 100]).events) == 0


@pytest.mark.parametrize("condition", ["S > 0", "S >= 0", "0 < S", "not S <= 0", "S != 0"])
def test_doses_stop_when_no_one_is_left(condition):
    result = run(f"compartment S = 1000, V\nflow doses: S -> V @ if({condition}, 30, 0)", [30, 40, 50])
    assert result["S"].tolist() == [approx(100), 0, 0]
    assert result["doses"] == approx([0, 100, 0])


def test_doses_keep_up_with_births_until_these_outrun_them():
    text = """
    compartment S = 100, V
    let offered = if(S > 0, 30, 0)
    flow birth: -> S @ t
    flow doses: S -> V @ offered
    """
    result = run(text, [2, 10, 20, 29, 40])
    assert result["S"] == approx([42, 0, 0, 0, 50], abs=1e-6)
    assert result["offered"] == approx([30, 10, 20, 29, 30])
    assert result["doses"][2] == approx(150)


def slide_by_hand(end):
    """I is held at 100, so S falls by gamma*100 a day until beta*S/1000 = gamma."""

    def reached(t, y):
        return y[1] - 100

    reached.terminal = True
    rise = reference(sir(), 0, 100, [999, 1, 0], events=reached)
    leaving = rise.t[-1] + (rise.y[0, -1] - 500) / 25
    return rise.t[-1], leaving, reference(sir(), leaving, end, [500, 100, 400]).y[:, -1]


@pytest.mark.parametrize(
    "rate",
    [
        "if(I > 100, 0.1, beta)",
        "beta*if(I/(S + I + R) >= 0.1, 0.5, 1)*if(I > 100, 0.5, 1)",
        "if(if(I > 100, 1, 0) > 0.5, 0, beta)",
        "beta/(1 + 9*floor(I/100))",
        "if(I^2 > 1e4 and S > 1, 0.1, beta)",
    ],
)
def test_a_lockdown_holds_prevalence_on_its_threshold(rate):
    start, leaving, final = slide_by_hand(100)
    result = run(SIR.replace("beta*S", f"({rate})*S"), [start + 1, leaving - 1, 100])
    assert result["I"][:2] == approx(100, rel=1e-6)
    assert result.y[-1] == approx(final, rel=1e-5)


def test_sliding_goes_on_through_an_event_and_along_a_moving_edge():
    text = """
    compartment A = 0
    parameter k = 5
    let push = if(A < 10 + sin(t), k, -k)
    flow gain: -> A @ push
    at 10: k = 3
    """
    result = run(text, [5, 10, 20])
    assert result["A"] == approx(10 + np.sin(result.t), rel=1e-6)
    assert result["push"] == approx(np.cos(result.t), rel=1e-5)


def test_many_groups_slide_at_once():
    text = """
    index age = 1..6
    compartment S[a in age] = 10*a, V[age]
    flow birth[a in age]: -> S[a] @ a
    flow doses[a in age]: S[a] -> V[a] @ if(S[a] > 0, 8, 0)
    """
    result = run(text, [10, 50])
    assert result.array("S") == approx(np.array([[0, 0, 0, 0, 20, 40], [0] * 6]), abs=1e-6)
    assert result.array("V")[-1] == approx(60 * np.arange(1, 7))


def test_equal_groups_switch_together():
    text = """
    index age = 1..3
    compartment S[age] = 10
    flow birth[a in age]: -> S[a] @ 1
    flow doses[a in age]: S[a] -> @ if(S[a] > 0, 3, 0)
    """
    assert run(text, [4, 20])["S"] == approx([6, 0], abs=1e-7)


def test_sides_that_differ_only_by_rounding_do_not_chatter():
    text = (
        "compartment A = 3, B = 3, C\nflow a: A -> @ A*0.3\nflow b: B -> @ B/10*3\nflow c: -> C @ max(A, B)"
    )
    result = run(text, [100])
    assert result["C"] == approx([10], rel=1e-6)
    assert len(result.stops) < 100


def test_switching_past_the_limit_is_refused_early():
    module = simulator("compartment A\nflow gain: -> A @ floor(1e6*t)")
    with pytest.raises(module.SimulationError, match="switches too often"):
        module.simulate()
