"""The analysis of random models, against plain numerical calculations on their equations."""

from random import Random

import numpy as np
import pytest
from hypothesis import given, settings

from seirc.analysis.algebra import value_at
from seirc.analysis.formulas import to_expression
from seirc.analysis.numeric import NumericModel
from seirc.analysis.system import System
from seirc.analysis.threshold import ThresholdAnalysis
from seirc.model.evaluate import evaluate
from seirc.model.loading import parse
from tests.support.random_models import random_models


def other_values(model):
    draw = Random(0)
    return {name: value * draw.uniform(0.5, 2) for name, value in model.parameters.items()}


@given(random_models)
def test_r0_equals_a_numeric_next_generation_calculation(model):
    analysis = ThresholdAnalysis(parse(model.text))
    assert list(analysis.infection.infected) == model.infected
    assert list(analysis.infection.new_infections) == model.new_infections
    assert analysis.r0.value == pytest.approx(model.r0(), rel=1e-7)
    values = other_values(model)
    expected = model.r0(values)
    assert analysis.at(values).r0 == pytest.approx(expected, rel=1e-7)
    if len(model.lets) <= 4:  # one or two groups
        printed = to_expression(analysis.r0.formula, analysis.model)
        assert evaluate(printed, values) == pytest.approx(expected, rel=1e-7)


@given(random_models)
def test_the_same_model_typed_as_equations_has_the_same_r0(model):
    analysis = ThresholdAnalysis(parse(model.text_as_equations))
    assert list(analysis.infection.infected) == model.infected
    assert analysis.at({}).r0 == pytest.approx(model.r0(), rel=1e-7)


@given(random_models)
def test_r0_is_below_one_exactly_when_the_infected_block_is_stable(model):
    analysis = ThresholdAnalysis(parse(model.text))
    contact = [model.flows[name][2].partition("*")[0] for name in model.new_infections]
    for target in (0.999, 1.001):
        values = {name: model.parameters[name] * target / analysis.at({}).r0 for name in contact}
        generation = analysis.at(values)
        growth = np.linalg.eigvals(model.infected_block(model.jacobian(generation.state, values))).real.max()
        assert (generation.r0 < 1) == (growth < 0) == (target < 1)


@given(random_models)
def test_both_jacobians_equal_finite_differences(model):
    parsed = parse(model.text)
    state = np.random.default_rng(0).uniform(1, 50, len(model.initial))
    steps = 1e-4 * np.eye(len(state))
    differences = np.array([model.rhs(state + step) - model.rhs(state - step) for step in steps]).T / 2e-4
    system = System(parsed, 0)
    point = system.values | dict(zip(system.state, state, strict=True))
    symbolic = [[value_at(entry, point) for entry in row] for row in system.jacobian.tolist()]
    np.testing.assert_allclose(symbolic, differences, atol=1e-8)
    np.testing.assert_allclose(NumericModel(parsed).jacobian(state), differences, atol=1e-8)
    np.testing.assert_allclose(NumericModel(parsed).rhs(state), model.rhs(state), atol=1e-12)
    for law in system.conserved:
        assert np.dot([float(law.get(each, 0)) for each in system.state], model.rhs(state)) == pytest.approx(
            0, abs=1e-12
        )


@settings(max_examples=6)
@given(random_models)
def test_elasticities_and_critical_values_equal_those_of_the_numeric_r0(model):
    analysis = ThresholdAnalysis(parse(model.text))
    for name in Random(0).sample(list(model.parameters), 2):
        low, high = (model.r0({name: model.parameters[name] * factor}) for factor in (0.9999, 1.0001))
        assert analysis.sensitivity[name].value == pytest.approx(
            (high - low) / 2e-4 / analysis.r0.value, abs=1e-5
        )
        if (critical := analysis.critical[name].value) is not None and critical > 0.005:
            assert model.r0({name: critical}) == pytest.approx(1, rel=1e-6)
