import numpy as np
import pytest

from seirc.analysis.steady.setting import Setting
from tests.support.endemic_models import MODELS, analyse, groups


@pytest.mark.parametrize(
    "name",
    [
        "badly scaled",
        "births that happen to equal deaths",
        "leaky vaccine",
        "treatment with a capacity",
        "logistic hosts",
        "superinfection",
        "virus and immune cells",
        "waning in stages",
    ],
)
def test_the_search_finds_what_the_algebra_does(name):
    setting = Setting(analyse(MODELS[name][1]).threshold)
    with np.errstate(all="ignore"):
        found = setting.solver.without_algebra().solve(infected=True, effort=0.5)
    assert found.method == "search" and len(found.roots) == MODELS[name][0]
    assert all(root.is_among(setting.solutions.roots) for root in found.roots)


def test_sixteen_groups_agree_with_iterating_the_force_of_infection():
    (state,) = analyse(groups(16)).endemic.states
    contacts = np.array([[1 + (3 * a + 7 * b) % 5 + 8 * (a == b) for b in range(16)] for a in range(16)])
    force, mu = np.ones(16), 1e-4
    for _ in range(200):
        infectious = force * mu / (force + mu) * 0.3 / (0.3 + mu) / (0.2 + mu)
        force = 0.5 / 56 * contacts @ infectious
    assert [state.values[f"I[{k}]"] for k in range(1, 17)] == pytest.approx(1001 * infectious)
