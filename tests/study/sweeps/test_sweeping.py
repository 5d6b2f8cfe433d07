"""Sweeps of whole models, against closed forms."""

import numpy as np
import pytest
from scipy import integrate, special

import seirc
from seirc import extras, progress
from tests.support.sweeps import SIR, sir_peak

MEASURES = ["R0", "peak(I)", "peak_time(I)", "final(S)", "total(infection)"]


@pytest.fixture(params=["with Numba", "without Numba"])
def samples(request, monkeypatch):
    """Enough members for the ensemble solver to be used where there is one."""
    if request.param == "with Numba":
        pytest.importorskip("numba")
        return 300
    monkeypatch.setattr(extras, "installed", lambda package: False)
    monkeypatch.setattr("seirc.study.sweeps.members.load_fast", None)
    return 65


def sir_peak_time(beta, gamma, infected):
    def slowness(s):
        return 1000 / (beta * s * (1000 - s + 1000 * gamma / beta * np.log(s / (1000 - infected))))

    return integrate.quad(slowness, 1000 * gamma / beta, 1000 - infected, epsrel=1e-10)[0]


def test_every_measure_of_the_sir_model(samples):
    vary = {"beta": (0.5, 4), "gamma": "0.1..0.3:log", "I": [1, 5]}
    result = seirc.sweep(seirc.parse(SIR), vary, MEASURES, samples=samples)
    beta, gamma, infected = (result[name] for name in vary)
    r0 = beta / gamma
    escaped = -special.lambertw(-r0 * (1 - infected / 1000) * np.exp(-r0)).real * 1000 / r0
    times = np.vectorize(sir_peak_time)(beta, gamma, infected)
    expected = [r0, sir_peak(beta, gamma, infected), times, escaped, 1000 - infected - escaped]
    for measure, values in zip(MEASURES, expected, strict=True):
        np.testing.assert_allclose(result[measure], values, rtol=2e-6, err_msg=measure)
    assert (result.columns, result.failures, result.warnings) == ((*vary, *MEASURES), {}, ())


def test_failed_members_are_named_and_left_out(samples):
    result = seirc.sweep(
        seirc.parse(SIR), {"I": (1, 1200), "beta": (1, 2)}, "peak(I)", method="lhs", samples=samples
    )
    failed = result["I"] > 1000
    assert (
        list(result.failures)
        == np.flatnonzero(failed).tolist()
        == np.flatnonzero(np.isnan(result["peak(I)"])).tolist()
    )
    assert all("`S` would start at -" in reason for reason in result.failures.values())
    assert f"{failed.sum()} of {samples} members failed" in str(result.warnings[0])
    assert (result.ranking[0].name, result.ranking[0].value > 0.9) == ("I", True)


def test_peaks_that_events_cut_off_or_that_last_a_moment():
    model = seirc.parse("""
        compartment x = 1
        parameter T = 5
        let pulse = if(t >= 20.011 and t < 20.012, T, 0)
        flow growth: -> x @ if(t < T, 0.1, 0)*x + 0*pulse
        at T: x = x/3
    """)
    result = seirc.sweep(model, {"T": (1, 90)}, ["peak(x)", "peak_time(x)"], method="lhs", samples=200)
    np.testing.assert_allclose(result["peak(x)"], np.exp(0.1 * result["T"]), rtol=1e-6)
    np.testing.assert_allclose(result["peak_time(x)"], result["T"], atol=1e-4)
    result = seirc.sweep(model, {"T": (1, 90)}, "peak(pulse)", samples=65)
    np.testing.assert_allclose(result["peak(pulse)"], result["T"])


def test_sobol_indices_of_r0():
    """R0 = beta*D, for independent uniform factors: each variance is known."""
    model = seirc.parse(SIR.replace("gamma*I", "I/D").replace("gamma = 0.25", "D"))
    result = seirc.sweep(model, {"beta": (0, 1), "D": (1, 3)}, "R0", method="sobol", samples=2000)
    alone = {"beta": 4 / 12, "D": 0.25 / 3}
    together = 1 / 12 / 3
    assert len(result["R0"]) == 4 * 2048
    for each in result.ranking:
        part = alone[each.name] + together * (each.statistic == "total")
        assert each.value == pytest.approx(part / (sum(alone.values()) + together), abs=0.01)


def test_cells_and_whole_tables_are_varied():
    model = seirc.parse("""
        index age = young, old
        compartment I[age] = 1
        parameter gamma[age] = [1, 2]
        flow recovery[a in age]: I[a] -> @ gamma[a]*I[a]
    """)
    result = seirc.sweep(model, {"gamma[old]": [3, 4], "I": [10, 20]}, "final(I)", to=1)
    expected = result["I"] * (np.exp(-1) + np.exp(-result["gamma[old]"]))
    np.testing.assert_allclose(result["final(I)"], expected, rtol=1e-7)


def test_a_parameter_called_r0_keeps_its_column():
    model = seirc.parse(SIR.replace("beta = 0.5", "R0 = 2, beta = 3*R0*gamma"))
    result = seirc.sweep(model, {"R0": [1, 2]}, "R0")
    assert (result["R0"].tolist(), result["R0()"].tolist()) == ([1, 2], [3, 6])


def test_progress_is_announced_chunk_by_chunk():
    done = []
    with progress.listening(lambda step, count, total: done.append(count) if total == 1000 else None):
        seirc.sweep(seirc.parse(SIR), {"beta": (0, 1)}, "R0", samples=1000)
    assert (done[0], done[-1], len(done) > 3) == (0, 1000, True)
