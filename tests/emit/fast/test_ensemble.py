"""Each model costs some seconds to compile, so there are few, and parameters turn their parts on."""

import numpy as np
import pytest
from scipy.integrate import solve_ivp

from seirc.model.loading import parse
from seirc.study.fast_running import load_fast
from tests.support.ensembles import assert_same_as_simulator

PLAIN = parse("""
compartment S = 1 - seed, E, I = seed, R, X = 1
parameter beta = R0*gamma, R0 = 2, sigma = 0.5, gamma = 0.25, mu = 0, seed = 1e-3 in 0..1
parameter growth = 0, leak = 0, unused
let N = S + E + I + R
flow birth: -> S @ mu*N
flow infection: S -> E @ beta*S*I/N
flow onset: E -> I @ sigma*E
flow recovery: I -> R @ gamma*I
flow death[Y in (S, E, I, R)]: Y -> @ mu*Y
flow burst: -> X @ growth*X^2
flow drain: X -> @ leak
scenario backwards: R0 = 8*sigma, sigma = 2*gamma, I = 2*seed
""")
TIMES = np.linspace(0, 100, 51)


@pytest.fixture
def fast():
    return load_fast(PLAIN)


def by_scipy(times, beta, sigma=0.5, gamma=0.25, mu=0.0):
    """Solved for the logarithms of E and I, so that no trough is too deep."""

    def slopes(t, y):
        S, log_E, log_I = y
        ratio = np.exp(log_I - log_E)
        return [
            mu * (1 - S) - beta * S * np.exp(log_I),
            beta * S * ratio - sigma - mu,
            sigma / ratio - gamma - mu,
        ]

    start = [0.998, np.log(1e-3), np.log(1e-3)]
    return np.exp(solve_ivp(slopes, (0, times[-1]), start, "LSODA", times, rtol=1e-12, atol=1e-12).y[2])


EVEN_START = {"S": 0.998, "E": 1e-3}


@pytest.mark.parametrize("rtol", [1e-4, 1e-6, 1e-9])
def test_every_member_is_held_to_the_tolerance(fast, rtol):
    betas = np.geomspace(0.05, 20, 19)
    runs = fast.simulate_many(TIMES, {"beta": betas}, EVEN_START, rtol=rtol)
    np.testing.assert_allclose(runs["I"], [by_scipy(TIMES, beta) for beta in betas], rtol=30 * rtol)


def test_a_second_wave_comes_out_of_a_deep_trough(fast):
    times = np.linspace(0, 12_000, 601)
    expected = by_scipy(times, 1.0, mu=1e-4)
    assert expected.min() < 1e-100 and expected[expected.argmin() :].max() > 1e-3
    runs = fast.simulate_many(times, {"beta": 1.0, "mu": 1e-4}, EVEN_START, rtol=1e-8, atol=1e-9)
    np.testing.assert_allclose(runs["I"][0], expected, rtol=1e-3)
    assert not runs._engine.results
    assert 0 < runs["infection"][0, 1:].min() < 1e-90


def test_a_compartment_may_fade_to_nothing_but_not_return_from_it(fast):
    with pytest.warns(fast.SimulationWarning, match="member 1: .* too small to follow"):
        runs = fast.simulate_many([0, 60_000], {"beta": 1.0, "mu": [0, 2e-5]})
    assert list(runs._engine.results) == [1]
    assert runs["I"][0, 1] == 0 and runs["S"][0, 1] == pytest.approx(np.exp(-4 * runs["R"][0, 1]), rel=2e-3)


def test_formulas_follow_each_members_values():
    values = {"parameters": {"gamma": [0.2, 0.3], "seed": [0.01, 0.1], "mu": 0.01}}
    names = ["I", "N", "beta", "infection", "death", "death[S]"]
    assert_same_as_simulator(PLAIN, TIMES[3:], names, **values)
    runs = assert_same_as_simulator(PLAIN, TIMES, names, scenario="backwards", **values)
    assert runs["beta"][:, 0] == pytest.approx([16 * 0.2**2, 16 * 0.3**2])
    assert runs.rate("recovery") == pytest.approx(runs["I"] * [[0.2], [0.3]])
    assert runs.array("death").shape == (2, 51, 4)


def test_a_member_depends_on_no_other_and_on_no_thread(fast):
    betas = np.random.default_rng(1).uniform(0.1, 3, 3001)
    one, many = (fast.simulate_many(TIMES, {"beta": betas}, threads=count)["I"] for count in (1, 3))
    assert np.array_equal(one, many)
    assert np.array_equal(fast.simulate_many(TIMES, {"beta": betas[::-7]}, outputs=["I"])["I"], one[::-7])


def test_a_stiff_member_is_handed_over():
    names = ["I", "E", "onset"]
    assert_same_as_simulator(
        PLAIN, TIMES, names, handed_over=[1, 3], parameters={"sigma": [0.5, 1e7, 50, 2e4]}
    )


def test_failing_members_are_named_and_spoil_no_others(fast):
    with pytest.warns(fast.SimulationWarning, match=r"3 of 5 members failed .*\(1, 3, 4\); member 1: `X`"):
        runs = fast.simulate_many(TIMES, {"growth": [0, 0.1, 0.005, -1, np.nan]})
    assert "below zero" in runs.failures[3]
    assert np.isnan(runs["X"][[1, 3, 4]]).all() and np.isnan(runs["burst"][1]).all()
    assert runs["X"][2] == pytest.approx(1 / (1 - 0.005 * TIMES), rel=1e-5)


def test_a_negative_compartment_is_shown_with_a_warning(fast):
    with pytest.warns(fast.SimulationWarning, match="member 1: `X` goes below zero at t = 50"):
        runs = fast.simulate_many(TIMES, {"leak": [0.001, 0.02]})
    assert runs["X"][:, -1] == pytest.approx([0.9, -1])


@pytest.mark.parametrize("times", [[0], [0, 0], [7], [3, 3, 9], [1e-9, 100]])
def test_odd_times(times):
    assert_same_as_simulator(PLAIN, times, ["I", "infection"])


def test_no_members(fast):
    assert fast.simulate_many(TIMES, {"beta": []})["I"].shape == (0, 51)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"parameters": {"betta": 1}}, "did you mean `beta`"),
        ({"parameters": {"beta": [1, 2], "mu": [1, 2, 3]}}, "3 members, but there are 2"),
        ({"parameters": {"beta": [[1, 2]]}}, "needs shape"),
        ({"parameters": {"beta": "high"}}, "needs numbers"),
        ({"parameters": {"seed": 2, "beta": [1, 2]}}, "outside its range"),
        ({"parameters": [1, 2]}, "by name"),
        ({"initial": {"beta": 1}}, "no compartment"),
        ({"scenario": "none"}, "no scenario"),
        ({"times": [2, 1]}, "rising order"),
        ({"rtol": 0}, "rtol"),
        ({"atol": -1}, "atol"),
        ({"threads": 0}, "threads"),
    ],
)
def test_bad_input(fast, arguments, message):
    with pytest.raises(fast.SimulationError, match=message):
        fast.simulate_many(**arguments)
