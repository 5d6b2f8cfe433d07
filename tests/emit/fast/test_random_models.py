import re

import numpy as np

from seirc.model.loading import parse
from tests.support.ensembles import assert_same_as_simulator
from tests.support.random_models import random_model


def test_random_models_agree_with_the_simulator():
    """Several are put side by side in one file, since compiling is most of the cost."""
    parts, parameters, names, chance = [], {}, [], np.random.default_rng(1)
    for seed in range(5):
        drawn = random_model(seed)
        own = "|".join([*drawn.initial, *drawn.parameters, *drawn.lets, *drawn.flows])
        parts.append(re.sub(rf"\b({own})\b", rf"\1_{seed}", drawn.text.partition("\n")[2]))
        parameters |= {
            f"{name}_{seed}": value * chance.uniform(0.3, 3, 9) for name, value in drawn.parameters.items()
        }
        names += [f"{name}_{seed}" for name in drawn.initial]
    assert_same_as_simulator(parse("".join(parts)), np.linspace(0, 30, 16), names, parameters=parameters)
