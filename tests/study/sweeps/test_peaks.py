"""Peaks of curves given by formulas, each with its top at a known time and of height 1."""

import numpy as np
import pytest

from seirc.study.sweeps.peaks import find_peaks

TIMES = np.linspace(0, 100, 401)
TOPS = np.concatenate([[0, 0.01, 50, 99.99, 100], np.random.default_rng(1).uniform(0, 100, 200)])
SHAPES = {
    "broad": lambda d: 1 / np.cosh(d / 8),
    "narrower than a row": lambda d: 1 / (1 + (d / 0.02) ** 2),
    "corner": lambda d: np.exp(np.where(d < 0, 0.3 * d, -0.05 * d)),
    "cut down": lambda d: np.exp(0.1 * np.minimum(d, 0)) * np.where(d > 1e-9, 0.2, 1),
    "beside lower waves": lambda d: (1 - 1e-4 * np.tanh(d**2)) * np.cos(d) ** 2,
}


@pytest.mark.parametrize("shape", SHAPES)
def test_the_top_is_found_between_the_rows(shape):
    def sample(members, times):
        assert times[0] >= 0 and times[-1] <= 100
        return SHAPES[shape](times - TOPS[members, np.newaxis])

    moments, heights = find_peaks(TIMES, sample(np.arange(len(TOPS)), TIMES), sample)
    np.testing.assert_allclose(heights, 1, rtol=1e-6)
    np.testing.assert_allclose(moments, TOPS, atol=1e-4)


def test_a_constant_peaks_at_the_start_and_a_failure_nowhere():
    values = np.array([[3.0], [0.0], [np.nan]]) * np.ones(len(TIMES))
    np.testing.assert_allclose(find_peaks(TIMES, values, None), [[0, 0, np.nan], [3, 0, np.nan]], atol=1e-12)
