"""R0 and the infected set on standard models, against the closed forms that are known for them."""

import tomllib
from pathlib import Path
from random import Random

import pytest

from seirc.analysis.algebra import value_at
from seirc.analysis.evidence import LeftOut
from seirc.analysis.threshold import ThresholdAnalysis
from seirc.model.flatten import flatten
from seirc.model.loading import parse
from seirc.model.values import starting_values

CASES = tomllib.loads((Path(__file__).parent / "known_models.toml").read_text(encoding="utf-8"))["case"]


def cases(key):
    return [pytest.param(case, id=case["name"]) for case in CASES if key in case]


def expected(case, values):
    text = f"{case['model']}{case.get('lets', '')}let expected = {case['r0']}\n"
    return float(starting_values(parse(text, values=values))["expected"])


@pytest.mark.parametrize("case", cases("infected"))
def test_the_infected_are_inferred(case):
    assert list(ThresholdAnalysis(parse(case["model"])).infection.infected) == case["infected"]


@pytest.mark.parametrize("case", cases("r0"))
def test_r0_is_the_known_formula(case):
    model = flatten(parse(case["model"]))
    analysis = ThresholdAnalysis(model)
    given = starting_values(model)
    if analysis.has_values:
        assert analysis.r0.value == pytest.approx(expected(case, {}), rel=1e-8)
    else:
        assert analysis.r0.value is None
    draw = Random(1)
    moved = {
        each: float(given[each.name]) * draw.uniform(0.9, 1) if analysis.has_values else 50 - 7 * place
        for place, each in enumerate(analysis.system.parameters)
    }
    values = {each.name: value for each, value in moved.items()}
    assert value_at(analysis.r0.formula, moved) == pytest.approx(expected(case, values), rel=1e-9)


@pytest.mark.parametrize("case", [each for each in cases("r0") if "special" not in each.values[0]])
def test_elasticities_and_critical_values_follow_the_known_formula(case):
    analysis = ThresholdAnalysis(parse(case["model"]))
    assert analysis.critical
    for name, critical in analysis.critical.items():
        value = analysis.numeric.value(name)
        slope = (1 - expected(case, {name: value * (1 - 1e-7)}) / analysis.r0.value) / 1e-7
        elasticity = analysis.sensitivity[name]
        assert elasticity.value == pytest.approx(slope, abs=1e-5), name
        if elasticity.formula is not None:
            assert value_at(elasticity.formula, analysis.system.values) == pytest.approx(slope, abs=1e-5), (
                name
            )
        if critical.value is not None:
            assert expected(case, {name: critical.value}) == pytest.approx(1), name


@pytest.mark.parametrize("case", cases("reason"))
def test_a_model_without_r0_gives_the_reason(case):
    analysis = ThresholdAnalysis(parse(case["model"]))
    assert isinstance(analysis.r0, LeftOut)
    assert [words for words in case["reason"] if words not in analysis.r0.reason] == []
    assert analysis.sensitivity == analysis.critical == {}
