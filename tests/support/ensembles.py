"""Holding a fast module to NAME.py."""

import numpy as np

from seirc.study.fast_running import load_fast
from seirc.study.running import load_simulator


def assert_same_as_simulator(model, times, names=None, tolerance=1e-6, handed_over=(), **settings):
    """Each member agrees to a share of each column's peak, and only `handed_over` left the kernel."""
    runs = load_fast(model).simulate_many(times, rtol=1e-9, **settings)
    simulate, batch = load_simulator(model, threshold=False).simulate, runs._engine.batch
    for member in range(batch.members):
        alone = simulate(times, *batch.arguments(member), rtol=1e-11)
        for name in names or alone:
            scale = tolerance * abs(alone[name]).max()
            np.testing.assert_allclose(runs[name][member], alone[name], atol=scale, rtol=0, err_msg=name)
    assert sorted(runs._engine.results) == list(handed_over)
    return runs
