"""Switches, series and events, at times that differ by member."""

import numpy as np
import pytest
from scipy.special import i0e

from seirc.model.loading import load, parse
from seirc.study.fast_running import load_fast
from tests.support.ensembles import assert_same_as_simulator
from tests.support.simulators import run

TEXT = """
compartment S = 999, I = 1, R, V, stock = 100, clock, marks, pulses
parameter beta = 0.5, gamma = 0.25, opens = 1000, lasts = 0.01, lockdown = 1000, first = 1000 in -100..1000
parameter period = 10, limit = 1e9, doses = 0, supply = 0
parameter width = 0.001, crest = 2, moment = 1000, weekly = 0, taken = 0.1
let contacts = series("data.csv", "x")*series("data.csv", "x", "step")
flow infection: S -> I @ beta*contacts*S*I/1000
flow importation: S -> I @ if(t >= opens and t < opens + lasts, 1, 0)*S
flow recovery: I -> R @ gamma*I
flow use: stock -> @ if(stock > 0, doses, 0)
flow refill: -> stock @ supply
flow work: -> clock @ if(mod(t, 7) < 5, weekly, 0) + if(sin(t/5) > crest, 1, 0)
flow ramp: -> clock @ max(0, lasts - abs(t - opens))
flow spike: -> pulses @ exp(-((t - opens)/width)^2)
at lockdown: beta = beta/4
every period from first: S = (1 - taken)*S, V = V + taken*S
when I > limit: gamma = 2*gamma
when gamma > 0.4: marks = marks + 1000
when t >= moment: marks = marks + 1
when t > moment: marks = marks + 10
when t == moment + 1/3: marks = marks + 100
"""
TIMES = np.linspace(0, 100, 21)


@pytest.fixture(scope="module")
def model(tmp_path_factory):
    folder = tmp_path_factory.mktemp("timed")
    (folder / "data.csv").write_text("t,x\n10,1\n20,1.2\n32.5,0.9\n60,1\n")
    (folder / "timed.seir").write_text(TEXT)
    return load(folder / "timed.seir")


@pytest.mark.parametrize(
    "parameters",
    [
        {"lockdown": [0, 12.3, 20, 100]},
        {"first": [-15, 0, 2.5], "period": [10, 0.1, 50], "taken": 0.001},
        {"limit": [5, 50, 120, 900]},
        {"doses": [0.5, 3, 1e4]},
        {"weekly": [1, 2]},
        {"opens": [12.3, 50, 77.7], "lasts": [1e-4, 1, 20], "width": 0.5},
    ],
)
def test_members_agree_with_the_simulator(model, parameters):
    assert_same_as_simulator(model, TIMES, parameters=parameters)


def test_brief_switches_and_pulses_are_not_stepped_over(model):
    quiet = {"beta": 0, "gamma": 0}
    runs = load_fast(model).simulate_many([0, 100], quiet | {"opens": [13, 71.7], "lasts": 1e-3}, rtol=1e-8)
    assert runs["S"][:, 1] == pytest.approx(999 * np.exp(-1e-3), rel=1e-9)
    assert runs["clock"][:, 1] == pytest.approx(1e-6, rel=1e-6)
    assert runs["pulses"][:, 1] == pytest.approx(1e-3 * np.sqrt(np.pi), rel=1e-6)
    crests = np.array([0.5, 0.999, 1 - 1e-8])
    runs = load_fast(model).simulate_many([0, 100], quiet | {"crest": crests})
    assert runs["clock"][:, 1] == pytest.approx(
        3 * 10 * np.arccos(crests) + [100 - 5 * (6 * np.pi + np.pi / 6), 0, 0], rel=1e-5
    )


def test_pulses_made_from_a_wave_are_not_stepped_over():
    text = "compartment born\nlet season = cos(2*pi*t + 1)\nflow birth: -> born @ exp(5000*(season - 1))"
    total = 100 * i0e(5000)  # the mean of exp(k*cos) is a Bessel function
    assert run(text)["born"][-1] == pytest.approx(total, rel=1e-4)
    assert load_fast(parse(text)).simulate_many()["born"][0, -1] == pytest.approx(total, rel=1e-3)


def test_a_peak_that_barely_passes_a_threshold_fires_its_event(model):
    fast = load_fast(model)
    peak = fast.simulate_many(np.linspace(0, 100, 100_001), rtol=1e-10)["I"].max()
    runs = fast.simulate_many([0, 100], {"limit": peak * np.array([1 - 1e-5, 1 + 1e-5])})
    assert runs["marks"][:, 1].tolist() == [1000, 0]


def test_a_row_at_an_events_time(model):
    runs = load_fast(model).simulate_many([0, 4, 4.1, 5], {"moment": [4, 3.9, 5]})
    assert runs["marks"].tolist() == [[0, 1, 11, 111], [0, 11, 11, 111], [0, 0, 0, 1]]


def test_sliding_along_a_switch_is_handed_over(model):
    parameters = {"doses": 5, "supply": [0, 1, 6]}
    assert_same_as_simulator(model, TIMES, ["stock", "use"], handed_over=[1], parameters=parameters)


def test_events_that_cannot_happen(model):
    fast = load_fast(model)
    with pytest.warns(fast.SimulationWarning, match="member 1: at t = 10, .* below zero"):
        runs = fast.simulate_many(TIMES, {"first": 10, "taken": [0.5, 2, 0.5], "period": [10, 10, 0]})
    assert list(runs.failures) == [1, 2]
    with pytest.warns(fast.SimulationWarning, match="member 1: .* already true"):
        assert fast.simulate_many(TIMES, {"gamma": [0.25, 0.5]})["marks"].max() == 0
