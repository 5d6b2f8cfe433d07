"""Where an interval would mislead, there is none."""

import numpy as np
import pytest

from seirc.model.loading import parse
from seirc.study.fitting import fit
from tests.support.fitting import SIR, codes, sir, without_numba  # noqa: F401

pytestmark = pytest.mark.usefixtures("without_numba")

DAYS = np.arange(2.0, 41, 3)
EXACT = sir(DAYS)[1]
NOISY = EXACT + np.random.default_rng(4).normal(0, 40, len(DAYS))


def fit_ill(text, estimate, ill=NOISY, **values):
    return fit(
        parse(text, values=values), {"t": DAYS, "ill": ill}, observe={"ill": "I"}, estimate=estimate, starts=2
    )


def ends(estimate):
    return estimate.low, estimate.high, estimate.status


@pytest.mark.parametrize("ill", [NOISY, EXACT], ids=["noisy", "exact"])
def test_parameters_that_act_only_as_a_product(ill):
    result = fit_ill(
        SIR.replace("@ beta", "@ c*beta") + "parameter c = 0.5 in 0..1\n", ["beta", "c", "gamma"], ill
    )
    assert ends(result.estimates["beta"]) == ends(result.estimates["c"]) == (None, None, "unidentifiable")
    assert codes(result) == ["W631"] and "`beta`, `c` apart" in result.warnings[0].message
    assert result.estimates["gamma"].low < 0.2 < result.estimates["gamma"].high
    assert result.r0.low < 2.5 < result.r0.high


def test_a_parameter_with_no_effect_on_what_is_observed():
    result = fit_ill(SIR + "parameter mu = 0.1\nflow death: R -> @ mu*R\n", ["mu"], beta=0.5, gamma=0.2)
    assert ends(result.estimates["mu"]) == (None, None, "unidentifiable")
    assert ends(result.r0) == (None, None, "fixed")


def test_an_estimate_on_a_bound_is_pasted_inside_the_range():
    text = SIR.replace("beta = 0.4", "beta = 0.4 in 0..0.45454599")
    result = fit_ill(text, ["beta", "gamma"])
    assert result.estimates["beta"].value == pytest.approx(0.45454599)
    assert ends(result.estimates["beta"]) == (None, None, "at_bound") and "W632" in codes(result)
    assert parse(text + result.scenario, scenario="fitted").scenario == "fitted"


def test_a_rate_that_is_best_at_zero_gets_an_upper_limit():
    tail = np.where(DAYS > 30, -30, 0)  # waning would raise it
    result = fit_ill(
        SIR + "parameter omega = 0.05\nflow from_R: R -> S @ omega*R\n",
        ["omega"],
        NOISY + tail,
        beta=0.5,
        gamma=0.2,
    )
    assert ends(result.estimates["omega"]) == (None, None, "at_bound")
    assert result.estimates["omega"].value < 1e-6 and "values up to 0.00" in result.warnings[0].message


def test_a_stage_too_short_to_see_has_a_lower_limit_only():
    text = (
        SIR.replace("S -> I", "S -> E")
        + "compartment E\nparameter sigma = 1\nflow from_E: E -> I @ sigma*E\n"
    )
    sigma = fit_ill(text, ["sigma"], beta=0.5, gamma=0.2).estimates["sigma"]
    assert sigma.low > 5 and (sigma.high, sigma.status) == (None, "one_sided")


def test_a_fit_stopped_by_values_that_cannot_be_run_has_not_converged():
    text = "compartment S = 100 - seed, I = seed\nparameter seed = 10\nflow from_I: I -> @ 0.1*I\n"
    result = fit_ill(text, ["seed"], 200 * np.exp(-0.1 * DAYS))
    assert not result.converged and ends(result.estimates["seed"]) == (None, None, "not_converged")


def test_two_solutions_are_both_inside_the_interval():
    text = "compartment I = 100\nparameter g = 0.5 in -1..1\nflow from_I: I -> @ g^2*I\n"
    ill = 100 * np.exp(-0.09 * DAYS) + np.random.default_rng(6).normal(0, 1, len(DAYS))
    result = fit(parse(text), {"t": DAYS, "ill": ill}, observe={"ill": "I"}, estimate=["g"])
    assert result.estimates["g"].low < -0.3 and result.estimates["g"].high > 0.3 and codes(result) == ["W634"]
