import random

from tests.support.mutations import loads_or_is_located, mutant


def test_any_text_gives_a_model_or_a_located_message():
    draw = random.Random(0)
    assert {loads_or_is_located(mutant(draw)) for _ in range(300)} == {True, False}
