import pytest

from benchmarks.fit_coverage import TRUTH, coverage


@pytest.mark.parametrize("likelihood", ["normal", "poisson", "negbin"])
def test_intervals_cover_the_truth(likelihood):
    """True 95% intervals miss 4 or more of 15 once in 180 tries."""
    held = coverage(likelihood, 15, starts=1)
    assert min(held[name] for name in TRUTH) >= 12
    assert held["warned"] <= 1
