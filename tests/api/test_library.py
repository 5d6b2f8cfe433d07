import pytest
import sympy

import seirc

SIS = """compartment S = 0.9, I = 0.1
parameter beta = 0.5, gamma = 0.25
flow infection: S -> I @ beta*S*I
flow recovery: I -> S @ gamma*I
"""
beta, gamma, S, I = map(sympy.Symbol, ["beta", "gamma", "S", "I"])


def test_results_are_sympy_objects():
    analysis = seirc.analyze(seirc.parse(SIS, values={"beta": 1}))
    assert (analysis.r0, analysis.r0_value, analysis.infected) == (beta / gamma, 4, ("I",))
    assert analysis.dfe == {"S": 1, "I": 0}
    assert analysis.endemic[0]["S"] == gamma / beta
    assert analysis.next_generation == sympy.Matrix([[beta / gamma]])
    assert analysis.jacobian[1, 1] == beta * S - gamma
    assert (analysis.sensitivity["gamma"], analysis.critical["beta"]) == (-1, gamma)


def test_jupyter_shows_mathematics():
    model = seirc.parse(SIS)
    analysis = seirc.analyze(model)
    assert "<svg" in model._repr_html_() and "<math" in model._repr_html_()
    assert "<math" in analysis._repr_html_()
    assert r"\frac{\gamma}{\beta}" in analysis.endemic[0]._repr_latex_()


def test_errors_and_warnings_reach_the_caller():
    with pytest.raises(seirc.SeircError, match="did you mean `gamma`"):
        seirc.parse(SIS.replace("gamma*I", "gama*I"))
    with pytest.warns(UserWarning, match="W203"):
        seirc.parse(SIS.replace("gamma*I", "gamma"))


def test_compile_gives_the_paths(tmp_path):
    paths = seirc.compile(seirc.parse(SIS), tmp_path, html=True)
    assert [path.suffix for path in paths if path.is_file()] == [".py", ".py", ".tex", ".html"]


def test_every_public_name_exists():
    assert all(getattr(seirc, name) for name in seirc.__all__)
