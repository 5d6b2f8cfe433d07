"""Stochastic runs against known laws. The seeds are fixed, and the margins are about four standard errors."""

import numpy as np
import pytest
from scipy import integrate, stats

from seirc.model.loading import parse
from seirc.study.fast_running import load_fast

STEADY = parse("""
compartment S, I = 1, R, D, arrived
parameter beta = 0, gamma = 0.3, mu = 0, N = 10000, inflow = 0, drain = 0, tilt = 0
let alive = S + I + R
flow infection: S -> I @ beta*S*I/if(N > 0, N, S + I)
flow recovery: I -> R @ gamma*I
flow death: I -> D @ mu*I - tilt
flow arrival: -> arrived @ inflow
flow loss: S -> @ drain
""")
TIMED = parse("""
index place = near, far
compartment X[place], Y, A = 101, B, marks
parameter wave = 0, pulse = 0, decay = 0, campaign = 1000, limit = 1e9, moment = 1000
let season[p in place] = wave*(1 + if(p == near, sin(t), cos(t)^3))*exp(-t/10)
flow arrival[p in place]: -> X[p] @ season[p]
flow burst: -> Y @ if(t >= 5 and t < 5.001, 1000*pulse, 0) + pulse*exp(-((t - 2)/0.01)^2)*100
flow fall: A -> B @ decay*A*t/(1 + t)
at campaign: A = 0.7*A, B = B + 0.3*A
when X[near] >= limit: wave = 0
when t >= moment: marks = marks + 1
when t > moment: marks = marks + 10
when t == moment + 1/3: marks = marks + 100
""")


def simulate(model, times, **arguments):
    return load_fast(model).simulate_stochastic(times, **arguments)


def assert_law(sample, law):
    """A chi-squared test over about twenty classes."""
    edges = np.unique(law.ppf(np.linspace(0, 1, 21)[1:-1]))
    expected = np.diff([0, *law.cdf(edges), 1]) * len(sample)
    found = np.bincount(np.searchsorted(edges, sample), minlength=len(expected))
    assert not found[expected == 0].any()
    assert stats.chisquare(found[expected > 0], expected[expected > 0]).pvalue > 1e-4


def test_competing_exits():
    runs = simulate(STEADY, [0, 2, 100], parameters={"mu": 0.1}, initial={"I": 50}, runs=20_000)
    assert_law(runs["I"][:, 1], stats.binom(50, np.exp(-0.4 * 2)))
    assert_law(runs["D"][:, 2], stats.binom(50, 0.25))
    assert np.array_equal(runs["death"].cumsum(axis=1), runs["D"])
    assert np.array_equal(runs["alive"], 50 - runs["D"])
    assert runs.rate("death") == pytest.approx(0.1 * runs["I"])


@pytest.mark.parametrize("method", ["exact", "tau"])
@pytest.mark.parametrize("seeds", [1, 3])
def test_the_chance_of_extinction(seeds, method):
    start = {"S": 10_000, "I": seeds}
    runs = simulate(STEADY, [0, 500], parameters={"beta": 0.6}, initial=start, runs=3000, method=method)
    chance = 0.5**seeds
    assert (runs["R"][:, 1] < 500).mean() == pytest.approx(
        chance, abs=4 * np.sqrt(chance * (1 - chance) / 3000)
    )


def test_an_empty_population_has_no_infections():
    runs = simulate(STEADY, [0, 500], parameters={"N": 0, "beta": 1, "inflow": 1}, initial={"S": 3}, runs=100)
    assert (runs["R"][:, 1] == 4).any() and runs["arrived"][:, 1].min() > 400


def test_a_run_depends_only_on_its_seed_and_number():
    for method in ("exact", "tau"):
        same = {"parameters": {"beta": 0.9}, "initial": {"S": 10_000}, "method": method}
        whole = simulate(STEADY, [0, 10, 30], runs=100, threads=1, **same)["I"]
        assert np.array_equal(
            simulate(STEADY, [0, 10, 30], runs=63, first_run=37, threads=3, **same)["I"], whole[37:]
        )
        assert not np.array_equal(simulate(STEADY, [0, 10, 30], runs=100, seed=2, **same)["I"], whole)


@pytest.mark.parametrize("mean", [12, 300, 1e12])
def test_leaps_are_poisson(mean):
    settings = {"parameters": {"inflow": mean, "gamma": 0}, "initial": {"arrived": 1e15}}
    runs = simulate(STEADY, [0, 1], runs=50_000, method="tau", **settings)
    law = stats.poisson(mean) if mean < 1e9 else stats.norm(mean, mean**0.5)
    assert_law(runs["arrival"][:, 1], law)


def test_leaps_follow_a_large_epidemic_and_stay_above_zero():
    times = np.linspace(0, 200, 21)
    settings = {"parameters": {"beta": 3, "N": 1e9}, "initial": {"S": 1e9, "I": 1e5}}
    runs = simulate(STEADY, times, runs=200, method="tau", **settings)

    def slopes(y, t):
        return [-3e-9 * y[0] * y[1], 3e-9 * y[0] * y[1] - 0.3 * y[1]]

    expected = integrate.odeint(slopes, [1e9, 1e5], times[:4], rtol=1e-10)[:, 1]
    assert runs["I"].mean(axis=0)[:4] == pytest.approx(expected, rel=0.003)
    assert runs["I"].min() == 0 and (runs["alive"] == 1e9 + 1e5).all()


@pytest.mark.parametrize(("method", "wave"), [("exact", 3), ("tau", 3000)])
def test_arrivals_at_a_rate_that_varies_in_time(method, wave):
    runs = simulate(TIMED, [0, 4, 10], parameters={"wave": wave}, runs=1000, method=method)
    for cell, shape in (("near", np.sin), ("far", lambda t: np.cos(t) ** 3)):
        mean = wave * integrate.quad(lambda t, shape=shape: (1 + shape(t)) * np.exp(-t / 10), 4, 10)[0]
        assert_law(runs[f"arrival[{cell}]"][:, 2], stats.poisson(mean))


def test_brief_pulses_and_a_rising_hazard():
    runs = simulate(TIMED, [0, 3, 10], parameters={"pulse": 4, "decay": 0.1}, runs=4000)
    assert_law(runs["burst"][:, 1], stats.poisson(4 * np.sqrt(np.pi)))
    assert_law(runs["burst"][:, 2], stats.poisson(4))
    assert_law(runs["A"][:, 2], stats.binom(101, np.exp(-0.1 * (10 - np.log(11)))))


def test_events():
    parameters = {"campaign": 4, "wave": 50, "limit": 20, "moment": 4}
    runs = simulate(TIMED, [0, 4, 4.1, 5], parameters=parameters, runs=2000)
    assert (runs["X[near]"][:, -1] == 20).all()
    assert (runs["A"] + runs["B"] == 101).all() and set(runs["A"][:, 1]) == {70, 71}
    assert runs["A"][:, 1].mean() == pytest.approx(70.7, abs=0.04)
    assert (runs["marks"] == [0, 1, 11, 111]).all()


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"initial": {"I": 0.01}}, "need counts of individuals, but `I` starts at 0.01"),
        ({"parameters": {"drain": 1}, "first_run": 5}, "`S` would go below zero at t = .* in run 5"),
        ({"parameters": {"tilt": 1}}, "the rate of `death` is negative"),
        ({"parameters": {"mu": -1}}, "`mu` would start at -1"),
        ({"parameters": {"mu": [1, 2]}}, "2 members, but there are 1,000"),
        ({"runs": 0}, "`runs`"),
        ({"seed": 0.5}, "`seed`"),
        ({"method": "euler"}, "`method`"),
    ],
)
def test_errors(arguments, message):
    with pytest.raises(ValueError, match=message):
        simulate(STEADY, [0, 100], **arguments)


def test_a_flow_of_part_of_an_individual_is_refused():
    with pytest.raises(ValueError, match="`split` moves a part"):
        simulate(parse("compartment A = 5, B\nflow split: A -> 0.5 B @ A"), [0, 1])
