import numpy as np
import pytest
from scipy import optimize, stats

from seirc.model.loading import parse
from seirc.study.fitting import fit
from tests.support.fitting import SIR, incidence, sir, without_numba  # noqa: F401

pytestmark = pytest.mark.usefixtures("without_numba")

DAYS = np.arange(1.0, 41)
QUICK = {"starts": 1, "intervals": False}
LINE = "compartment X = a\nparameter a = 1 in -inf..inf, b = 1 in -inf..inf\nflow growth: -> X @ b\n"


def test_intervals_of_a_straight_line_are_those_of_regression():
    values = 50 + 2 * DAYS[:9] + np.random.default_rng(1).normal(0, 3, 9)
    result = fit(parse(LINE), {"t": DAYS[:9], "y": values}, observe={"y": "X"}, estimate=["a", "b"])
    line = stats.linregress(DAYS[:9], values)
    for name, value, error in (("a", line.intercept, line.intercept_stderr), ("b", line.slope, line.stderr)):
        found, margin = result.estimates[name], stats.t.ppf(0.975, 7) * error
        assert [found.low, found.value, found.high] == pytest.approx(
            [value - margin, value, value + margin], abs=margin / 500
        )
    residuals = values - line.intercept - line.slope * DAYS[:9]
    assert result.aic == pytest.approx(6 - 2 * stats.norm.logpdf(residuals, scale=residuals.std()).sum())
    assert result.r0 is None and not result.warnings


def test_a_poisson_rate_has_its_likelihood_ratio_interval():
    model = parse("compartment X\nparameter rate\nflow arrival: -> X @ rate\n")
    data = {"t": [1, 2, 3, 4], "n": [2, 0, 3, 1]}
    found = fit(model, data, observe={"n": "arrival"}, estimate=["rate"], likelihood="poisson").estimates[
        "rate"
    ]

    def excess(rate):
        return 2 * (6 * np.log(1.5 / rate) - 6 + 4 * rate) - stats.chi2.ppf(0.95, 1)

    expected = [optimize.brentq(excess, 0.01, 1.5), 1.5, optimize.brentq(excess, 1.5, 9)]
    assert [found.low, found.value, found.high] == pytest.approx(expected, rel=1e-3)


def test_negative_binomial_counts_match_a_direct_maximisation():
    means = incidence(np.r_[0, DAYS])
    cases = np.random.default_rng(2).negative_binomial(8, 8 / (8 + means))

    def cost(logarithms):
        beta, gamma, k = np.exp(logarithms)
        return -stats.nbinom.logpmf(
            cases, k, k / (k + incidence(np.r_[0, DAYS], beta=beta, gamma=gamma))
        ).sum()

    best = optimize.minimize(cost, np.log([0.5, 0.2, 8]), method="Nelder-Mead", tol=1e-6)
    result = fit(
        parse(SIR),
        {"day": DAYS, "cases": cases},
        observe={"cases": "infection"},
        estimate=["beta", "gamma"],
        **QUICK,
    )
    (series,) = result.to_json()["series"]
    assert [*result.values.values(), series["dispersion"]] == pytest.approx(np.exp(best.x), rel=1e-3)
    assert result.aic == pytest.approx(6 + 2 * best.fun, abs=1e-3)


def test_the_interval_of_r0_is_that_of_the_model_written_with_r0():
    data = {"t": DAYS[::3], "ill": sir(DAYS[::3])[1] + np.random.default_rng(3).normal(0, 80, 14)}
    options = {"observe": {"ill": "I"}, "starts": 1}
    derived = fit(parse(SIR), data, estimate=["beta", "gamma"], **options).r0
    rewritten = parse(SIR.replace("beta = 0.4", "r = 1.6, beta = r*gamma"))
    direct = fit(rewritten, data, estimate=["r", "gamma"], **options).estimates["r"]
    assert [derived.low, derived.value, derived.high] == pytest.approx(
        [direct.low, direct.value, direct.high], rel=3e-4
    )
    assert derived.low < 2.5 < derived.high


def test_several_series_at_uneven_times_with_gaps():
    times = np.array([2, 3, 7, 12, 13, 19, 26, 30, 41.5])
    cases, share = incidence(np.r_[0, times]), sir(times)[1] / 10000
    cases[3] = share[5] = np.nan
    result = fit(
        parse(SIR + "let share = I/N\n"),
        {"t": times, "cases": cases, "share": share},
        observe={"cases": "infection", "share": "share"},
        estimate=["beta", "gamma", "seed"],
        separate_noise=True,
        **QUICK,
    )
    assert result.values == pytest.approx({"beta": 0.5, "gamma": 0.2, "seed": 10}, rel=1e-5)


@pytest.mark.parametrize(
    "change", ["at day: beta = beta*cut\n", "flow averted: I -> S @ if(t >= day, 1 - cut, 0)*beta*S*I/N\n"]
)
def test_the_time_of_an_intervention(change):
    model = parse(SIR + "parameter day, cut = 0.9 in 0..1\n" + change, values={"beta": 0.5, "gamma": 0.2})
    data = {"t": DAYS, "ill": sir(DAYS, beta=lambda t: 0.5 if t < 12.4 else 0.15)[1]}
    result = fit(model, data, observe={"ill": "I"}, estimate=["day", "cut"], starts=2, intervals=False)
    assert result.values == pytest.approx({"day": 12.4, "cut": 0.3}, rel=1e-4)


def test_mass_action_with_no_starting_values():
    model = parse(
        "compartment S = 6e7 - 100, I = 100\nparameter b, g\nequation S' = -b*S*I\nequation I' = b*S*I - g*I"
    )
    times = 2 * DAYS
    data = {"t": times, "ill": sir(times, seed=100, size=6e7)[1]}
    result = fit(model, data, observe={"ill": "I"}, estimate=["b", "g"], intervals=False)
    assert result.values == pytest.approx({"b": 0.5 / 6e7, "g": 0.2}, rel=1e-5)


def test_cells_and_initial_values_paste_back_as_a_scenario():
    text = """
        index age = "0-17", old
        compartment I[age] = 50
        parameter gamma[age] = 0.3, speed = 1
        flow recovery[a in age]: I[a] -> @ speed*gamma[a]*I[a]
        scenario fitted: speed = 2
    """
    data = {
        "t": DAYS,
        "young": 50 * np.exp(-0.2 * DAYS),
        "all": 50 * np.exp(-0.2 * DAYS) + 80 * np.exp(-0.1 * DAYS),
    }
    model = parse(text, scenario="fitted")
    result = fit(model, data, observe={"young": "I[0-17]", "all": "I"}, estimate=["gamma", "I[old]"], **QUICK)
    assert (
        result.scenario == 'scenario fitted2: gamma["0-17"] = 0.1, gamma[old] = 0.05, speed = 2, I[old] = 80'
    )
    assert parse(text + result.scenario, scenario="fitted2").scenario == "fitted2"


def test_the_time_of_a_jump_in_what_is_observed():
    text = "compartment I = 100\nparameter g = 0.1, day = 5\nflow out: I -> @ g*I\nat day: I = I + 60\n"
    ill = 100 * np.exp(-0.05 * DAYS) + (DAYS >= 23.3) * 60 * np.exp(-0.05 * (DAYS - 23.3))
    data = {"t": DAYS, "ill": ill + np.random.default_rng(7).normal(0, 4, len(DAYS))}
    result = fit(parse(text), data, observe={"ill": "I"}, estimate=["g", "day"], starts=2)
    g, day, t = np.ix_(np.linspace(0.045, 0.06, 751), np.linspace(22, 25, 151), DAYS)
    curves = 100 * np.exp(-g * t) + (t >= day) * 60 * np.exp(-g * (t - day))
    squares = ((curves - data["ill"]) ** 2).sum(axis=2)
    likely = squares < squares.min() * (1 + stats.f.ppf(0.95, 1, 38) / 38)
    for name, inside, accuracy in (
        ("g", g[likely.any(axis=1)], 4e-5),
        ("day", day[:, likely.any(axis=0)], 0.03),
    ):
        found = result.estimates[name]
        assert [found.low, found.high] == pytest.approx([inside.min(), inside.max()], abs=accuracy)
