import math

import numpy as np
import pytest

from seirc.document.axes import axis_for, plot_axes, shading, strokes
from seirc.document.figures import Curve, HeatMap, Plot
from seirc.document.symbols import rounded
from tests.support.documents import name


@pytest.mark.parametrize(
    "values", [[0, 0], [3, 3], [0, 1e-111], [-4e250, 9e250], [0.2, 7e6], [math.nan], [-1, -0.1]]
)
def test_an_axis_covers_its_data_within_the_range_of_tex(values):
    axis = axis_for(values, from_zero=True)
    assert -16000 < axis.low < axis.high < 16000
    assert 3 <= len({axis.format(tick) for tick in axis.ticks}) == len(axis.ticks) <= 9
    assert all(-1e-9 <= axis.fraction(axis.scaled(value)) <= 1 + 1e-9 for value in values if value == value)


def drawn(x, y):
    curve = Curve((), x, y)
    return strokes(curve, *plot_axes(Plot((), (), (curve,))))


def test_a_thinned_curve_keeps_its_shape_and_a_narrow_spike():
    x = np.linspace(0, 100, 5001)
    y = np.exp(-(((x - 30) / 10) ** 2))
    y[4000] = 0.9
    (stroke,) = drawn(x, y)
    assert len(stroke) < 100
    assert (80, pytest.approx(0.9, abs=1e-3)) in stroke
    assert np.abs(np.interp(x, *zip(*stroke, strict=True)) - y)[:3900].max() < 0.01


def test_a_curve_breaks_at_missing_values():
    assert drawn([0, 1, 2, 3, 4], [0, 1, math.nan, 1, 2]) == [[(0, 0), (1, 1)], [(3, 1), (4, 2)]]


def test_a_large_heat_map_is_averaged_over_blocks():
    shades = shading(HeatMap("", "", (name("a"),) * 160, np.tril(np.ones((160, 160)))))
    assert np.shape(shades.percents) == (40, 40)
    assert (shades.percents[39][0], shades.percents[0][39], shades.percents[5][5]) == (100, 0, 63)


@pytest.mark.parametrize(
    ("value", "text"),
    [
        (1.533898, "1.534"),
        (2.0, "2"),
        (123456.7, "123460"),
        (2.5e-7, "2.5e-7"),
        (6.02e23, "6.02e23"),
        (-0.0, "0"),
    ],
)
def test_rounding(value, text):
    assert rounded(value).text == text


def test_rounding_hides_round_off():
    assert rounded(3e-17, scale=1).text == "0"
    assert rounded(0.12345 - 1e-15) == rounded(0.12345 + 1e-15)
