import numpy as np
import pytest

from seirc.analysis.stability.spectrum import classify


@pytest.mark.parametrize(("real", "verdict"), [(-1e-9, "stable"), (0, "marginal"), (1e-9, "unstable")])
def test_a_slow_oscillation_beside_a_fast_rate_in_mixed_units(real, verdict):
    plain = np.array([[real, 1e-5, 0], [-1e-5, real, 0], [0, 0, -10]])
    basis = np.diag([1e8, 1, 1e-4]) @ np.array([[1, 0.2, 0.1], [0.3, 1, 0.2], [0.1, 0.4, 1]])
    spectrum = classify(basis @ plain @ np.linalg.inv(basis))
    assert spectrum.verdict == verdict
    assert spectrum.eigenvalues == pytest.approx([real + 1e-5j, real - 1e-5j, -10], rel=1e-6)


def test_a_conserved_total_takes_its_zero_eigenvalue_with_it():
    exchange = [[-1, 2], [1, -2]]
    assert classify(exchange).eigenvalues == pytest.approx([0, -3])
    assert classify(exchange).verdict == "marginal"
    assert classify(exchange, [[1, 1], [2, 2]]).eigenvalues == pytest.approx([-3])


def test_terms_that_cancel_but_for_rounding_are_zero():
    assert classify([[0.1 * 3 - 0.3]]).verdict == "unstable"
    assert classify([[0.1 * 3 - 0.3]], magnitudes=[[0.6]]).verdict == "marginal"


def test_equal_stages_do_not_scatter():
    chain = np.eye(60, k=-1) - np.eye(60)
    assert set(classify(chain).eigenvalues) == {-1}


def test_a_tiny_rate_in_a_block_of_its_own_keeps_its_sign():
    assert classify([[-1e-30, 5], [0, -1e3]]).verdict == "stable"
