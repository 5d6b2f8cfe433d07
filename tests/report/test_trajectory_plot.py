import numpy as np

from seirc.model.loading import parse
from seirc.study.trajectory_plot import _panels
from tests.report.test_full import SIR


def test_a_line_that_would_be_lost_at_the_foot_of_a_plot_gets_its_own_panel():
    columns = {"S": np.array([1, 0.5]), "I": np.array([0, 0.001]), "R": np.array([0, 0.5])}
    assert [list(panel.lines) for panel in _panels(parse(SIR), columns)] == [["S", "R"], ["I"]]
