"""Hard searches, on the fast simulator."""

import numpy as np
import pytest

from seirc.model.loading import parse
from seirc.study.fitting import fit
from tests.support.fitting import SIR, codes, sir

DAYS = np.arange(1.0, 41)


def test_a_poor_start_is_rescued_by_the_others():
    model = parse(SIR, values={"beta": 0.3, "gamma": 3})  # the infection dies out at once
    result = fit(
        model,
        {"t": DAYS[9:], "ill": sir(DAYS[9:])[1]},
        observe={"ill": "I"},
        estimate=["beta", "gamma"],
        intervals=False,
    )
    assert result.values == pytest.approx({"beta": 0.5, "gamma": 0.2}, rel=1e-5)
    assert not codes(result)


def test_early_growth_does_not_determine_r0():
    """Only beta - gamma shows: a narrow ridge that bends on the logarithmic scale."""
    data = {
        "t": DAYS[1::3],
        "ill": 10 * np.exp(0.05 * DAYS[1::3]) + np.random.default_rng(5).normal(0, 1, 13),
    }
    result = fit(parse(SIR, values={"N": 1e9}), data, observe={"ill": "I"}, estimate=["beta", "gamma"])
    assert result.values["beta"] - result.values["gamma"] == pytest.approx(0.05, abs=0.005)
    assert all(each.high is None or each.high > 100 * each.low for each in result.estimates.values())
    assert result.converged and result.r0.high is None and {"W631", "W633"} & set(codes(result))
