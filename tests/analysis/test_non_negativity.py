import pytest

from seirc.analysis.evidence import Evidence
from seirc.analysis.threshold import ThresholdAnalysis
from seirc.model.loading import load
from tests.support.threshold import SIR, analyse, written


def conditions(analysis):
    return {each.compartment: written(analysis, each.inflow) for each in analysis.non_negativity.conditions}


@pytest.mark.parametrize(
    "flows",
    [
        "",
        "flow doses: S -> R @ if(S > 0, 30, 0)",
        "flow doses: S -> R @ min(S, 30)",
        "flow travel: S -> R @ gamma*(S - R)",
        "flow seasons: S -> R @ (1 + cos(t))*S",
        "parameter p = 0.5 in 0..1\nflow birth: -> S @ 1 - p",
    ],
)
def test_it_is_proved(flows):
    assert analyse(SIR + flows).non_negativity.evidence is Evidence.PROVED


@pytest.mark.parametrize(
    ("flows", "expected"),
    [
        ("flow doses: S -> R @ 30", {"S": "-30"}),
        ("parameter p = 0.5\nflow birth: -> S @ 1 - p", {"S": "1 - p"}),
        ("flow birth: -> S @ cos(t)", {"S": "cos(t)"}),
    ],
)
def test_it_needs_a_condition(flows, expected):
    assert conditions(analyse(SIR + flows)) == expected


def test_the_uninfected_births_of_shaikh_2020_must_not_be_negative(root):
    assert conditions(ThresholdAnalysis(load(root / "models" / "shaikh_2020.seir"))) == {
        "S": "b*(1 - p*E - q*I)"
    }
