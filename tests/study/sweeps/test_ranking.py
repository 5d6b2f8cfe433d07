"""Designs and their statistics, on functions whose answers are known."""

import numpy as np
import pytest
from scipy import stats

from seirc.study.sweeps.designs import Axis, make_design
from seirc.study.sweeps.ranking import NotRanked, rank


def design_of(method, samples, low=0.0, high=1.0, seed=0):
    return make_design([Axis(name, low, high) for name in "xyz"], method, samples, seed)


def ranked(design, values, statistic):
    return {each.name: each for each in rank(design, "f", values, 0) if each.statistic == statistic}


def test_sobol_indices_of_the_ishigami_function():
    design = design_of("sobol", 4096, -np.pi, np.pi)
    x, y, z = design.members.T
    a, b = 7, 0.1
    values = np.sin(x) + a * np.sin(y) ** 2 + b * z**4 * np.sin(x)
    of_x, of_y, of_xz = (1 + b * np.pi**4 / 5) ** 2 / 2, a**2 / 8, 8 * b**2 * np.pi**8 / 225
    for statistic, parts in (("first", (of_x, of_y, 0)), ("total", (of_x + of_xz, of_y, of_xz))):
        found = ranked(design, values, statistic)
        assert list(found) == ["x", "y", "z"]
        for each, part in zip(found.values(), parts, strict=True):
            exact = part / (of_x + of_y + of_xz)
            assert each.value == pytest.approx(exact, abs=0.02)
            assert each.low < exact < each.high < each.low + 0.15


def test_prcc_of_a_sum_of_normal_variables():
    """Spearman's correlation of two normal variables is 6/pi asin(r/2), and the inputs are independent."""
    design, weights = design_of("lhs", 20_000), np.array([1.0, -3.0, 0.5])
    spearman = 6 / np.pi * np.arcsin(weights / np.linalg.norm(weights) / 2)
    exact = spearman / np.sqrt(1 - (spearman**2).sum() + spearman**2)
    found = ranked(design, np.exp(stats.norm.ppf(design.members) @ weights), "prcc")
    assert list(found) == ["y", "x", "z"]
    assert [found[name].value for name in "xyz"] == pytest.approx(exact, abs=0.015)


def test_prcc_intervals_cover_a_name_without_effect():
    covered = 0
    for seed in range(200):
        design = design_of("lhs", 50, seed=seed)
        idle = ranked(design, design.members[:, 0] + design.members[:, 1] ** 2, "prcc")["z"]
        covered += idle.low < 0 < idle.high
    assert 180 <= covered <= 198


def test_prcc_where_one_name_settles_the_measure():
    design = design_of("lhs", 100)
    found = ranked(design, -design.members[:, 1], "prcc")
    assert [found[name].value for name in "xyz"] == pytest.approx([0, -1, 0])


def test_a_hypercube_has_one_member_in_each_slice():
    slices = np.sort(np.floor(design_of("lhs", 50).members * 50), axis=0)
    assert (slices == np.arange(50)[:, np.newaxis]).all()


def test_a_grid_holds_round_numbers():
    assert Axis("x", -0.3, 0.3).points(7).tolist() == [-0.3, -0.2, -0.1, 0, 0.1, 0.2, 0.3]
    assert Axis("x", 1e-20, 1e-17, log=True).points(4).tolist() == [1e-20, 1e-19, 1e-18, 1e-17]


def test_a_failed_member_does_not_tilt_the_means_of_a_grid():
    design = design_of("grid", 3)
    values = design.members @ [100, 2, 0]
    values[-1] = np.nan
    assert [each.value for each in ranked(design, values, "spread").values()] == pytest.approx([100, 2, 0])


@pytest.mark.parametrize(
    ("method", "wrong", "reason"), [("sobol", np.nan, "every member"), ("lhs", 1 + 1e-9, "throughout")]
)
def test_no_ranking_from_a_part_or_from_noise(method, wrong, reason):
    design = design_of(method, 16)
    values = design.members[:, 0].copy() if method == "sobol" else np.ones(16)
    values[3] = wrong
    with pytest.raises(NotRanked, match=reason):
        rank(design, "f", values, 0)
