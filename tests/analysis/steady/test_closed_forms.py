from fractions import Fraction
from functools import cache

import pytest
import sympy
from hypothesis import given, settings
from hypothesis import strategies as st

from tests.support.endemic_models import MODELS, analyse, right_hand_side

NAMES = [
    "seirs with standard incidence",
    "incidence saturating in both",
    "rabies in foxes",
    "asymptomatic branch",
    "superinfection",
    "resistance by mutation",
    "virus and immune cells",
    "leaky vaccine",
    "malaria",
]


@cache
def analysed(name):
    return analyse(MODELS[name][1])


@pytest.mark.parametrize("name", NAMES)
@settings(max_examples=8)
@given(chance=st.randoms(use_true_random=True))
def test_the_families_and_their_conditions_give_the_states_at_any_values(name, chance):
    analysis = analysed(name)
    system = analysis.threshold.system
    values = {}
    for symbol, value in system.values.items():
        moved = value * sympy.Rational(round(1000 * 4 ** chance.uniform(-1, 1)), 1000)
        values[symbol] = min(moved, system.ranges[symbol][1] - sympy.Rational(1, 100))
    predicted = []
    for family in analysis.families.members:
        known = {**values, **{symbol: each.xreplace(values) for symbol, each in family.numbers.items()}}
        points = [known]
        if reduction := family.reduction:
            roots = sympy.Poly(reduction.polynomial.xreplace(known), reduction.unknown).nroots(30, 200)
            points = [{**known, reduction.unknown: each} for each in roots if each.is_real]
        for point in points:
            state = {key: float(each.xreplace(point)) for key, each in family.formulas.items()}
            short = {
                key: float(each.xreplace(point)) for key, each in (family.in_r0 or family.formulas).items()
            }
            assert short == pytest.approx(state)
            is_positive = all(value > 0 for key, value in state.items() if key not in family.empty)
            if family.conditions is not None:
                assert is_positive == all(
                    (left - right).xreplace(point) > 0 for left, right in family.conditions
                )
            predicted += [state] * is_positive
    sample = {symbol.name: Fraction(value.p, value.q) for symbol, value in values.items()}
    found = [each.values for each in analysis.endemic_at(sample).states]
    assert analysis.families.complete and len(found) == len(predicted)
    model = analyse(MODELS[name][1], **{key: str(value) for key, value in sample.items()}).threshold.model
    for state in predicted:
        assert any(state == pytest.approx(each) for each in found)
        change, turnover = right_hand_side(model, list(state))[0](list(state.values()))
        assert all(abs(change) <= 1e-9 * turnover)


@pytest.mark.parametrize("name", [*NAMES[:4], "quarantine", "relapse", "cholera", "ross-macdonald"])
def test_the_state_is_proved_to_exist_exactly_above_the_threshold(name):
    (family,) = analysed(name).families.members
    assert family.conditions == ((sympy.Symbol("R0"), 1),)
