import math

import pytest
from pytest import approx
from scipy.integrate import quad

from seirc.diagnostics import SeircError
from seirc.model.loading import parse
from seirc.study.measures import Measures, measure
from tests.support.simulators import SIR

CHAIN = "compartment A = 1, B\nparameter k = 1\nflow first: A -> B @ k*A\nflow second: B -> @ 2*B\n"


@pytest.mark.parametrize("end", [100, 1e5])
def test_the_peak_of_an_epidemic(end):
    def infected(s):
        return 1000 - s + 500 * math.log(s / 999)

    time = quad(lambda s: 2000 / (s * infected(s)), 500, 999, epsabs=0, epsrel=1e-12)[0]
    peak = Measures(parse(SIR), end).peak("I")
    assert (peak.time, peak.value) == approx((time, infected(500)), rel=1e-6)


@pytest.mark.parametrize(
    ("extra", "function", "name", "expected"),
    [
        ("", "peak", "B", 0.25),
        ("", "peak_time", "B", math.log(2)),
        ("", "peak", "second", 0.5),
        ("", "peak_time", "A", 0),
        ("", "total", "second", 1),
        ("time 0..3", "final", "A", math.exp(-3)),
        ("time 0..3\nlet left = 1 - A", "peak_time", "left", 3),
        ("at 0.3: B = 0, A = 0", "peak", "B", math.exp(-0.3) - math.exp(-0.6)),
        ("at 0.3: B = 0, A = 0", "peak_time", "B", 0.3),
        ("at 61.234: B = 3", "peak", "B", 3),
        ("at 61.234: A = 4", "peak_time", "B", 61.234 + math.log(2)),
        ("let wave = sin(t)", "peak_time", "wave", math.pi / 2),
        ("let wave = sin(t)*(1 + 1e-7*t)", "peak_time", "wave", 30.5 * math.pi),
        ("let capped = min(t, 33.333)", "peak_time", "capped", 33.333),
    ],
)
def test_measures_with_known_answers(extra, function, name, expected):
    assert measure(parse(CHAIN + extra), function, name) == approx(expected, rel=2e-6)


def test_other_values_need_no_new_module():
    assert Measures(parse(CHAIN), 2, parameters={"k": 3}).final("A") == approx(math.exp(-6))


@pytest.mark.parametrize(("function", "name", "code"), [("total", "A", "E461"), ("peak", "C", "E201")])
def test_a_measure_of_the_wrong_name(function, name, code):
    with pytest.raises(SeircError, match=code):
        measure(parse(CHAIN), function, name)
