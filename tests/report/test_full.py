import os
import re
import subprocess
import sys
from functools import cache
from pathlib import Path

import numpy as np
import pytest

from seirc.document import figures, nodes
from seirc.document.html.render import to_html
from seirc.document.latex.pdf import run_pdflatex
from seirc.document.latex.render import to_latex
from seirc.document.terminal import to_terminal
from seirc.findings import Findings
from seirc.model.evaluate import evaluate
from seirc.model.loading import load, parse
from seirc.model.printing import quote
from seirc.report.full import full_report
from tests.support.documents import AWKWARD, FOREIGN, faults, needs_tex

MODELS = Path(__file__).parents[2] / "models"
SIR = """
compartment S = 0.99, I = 0.01, R
parameter beta = 0.5, gamma = 0.25
flow infection: S -> I @ beta*S*I
flow recovery: I -> R @ gamma*I
"""


@cache
def report(name):
    return full_report(Findings(load(MODELS / f"{name}.seir")))


def words(document):
    return " ".join(to_terminal(document).split())


def said(source):
    return words(full_report(Findings(parse(source))))


def blocks(parent, kind):
    for block in parent.blocks:
        if isinstance(block, kind):
            yield block
        if isinstance(block, nodes.Section):
            yield from blocks(block, kind)


def section(parent, *titles):
    for title in titles:
        parent = next(each for each in blocks(parent, nodes.Section) if each.title == title)
    return parent


def drawings(document, kind):
    return [each.drawing for each in blocks(document, nodes.Figure) if isinstance(each.drawing, kind)]


def test_the_summary_and_scenarios_have_the_known_numbers():
    text = words(report("mahto_dey_2025"))
    summary = text.partition("The model Compartment")[0]
    for fact in ("~= 3.077", "a stable one with endemic(I) ~= 0.008021", "peak of 0.07813 at week 39.8"):
        assert fact in summary
    for row in ("3.077 0.07813 39.8", "2.592 0.06269 42.97", "2.239 0.04939 46.76"):
        assert row in text
    (curves,) = (plot.curves for plot in drawings(report("mahto_dey_2025"), figures.Panels)[-1].plots)
    peaks = [(39.797, 0.078134), (42.969, 0.062688), (46.760, 0.049389)]
    assert np.allclose([curve.dots[0] for curve in curves], peaks, rtol=2e-5)


def test_the_printed_polynomial_is_that_of_the_jacobian():
    b, mu, mu_1, beta, alpha, treated, gamma, x = 3, 0.1, 0.2, 0.05, 0.4, 0.7, 0.6, 1.3
    jacobian = [
        [-mu, treated, -beta * b / mu, 0],
        [0, -(treated + mu + alpha), beta * b / mu, 0],
        [0, alpha, -(mu_1 + mu + gamma), 0],
        [0, 0, gamma, -mu],
    ]
    r0 = alpha * beta * b / (mu * (mu_1 + mu + gamma) * (treated + mu + alpha))
    values = {"mu": mu, "mu_1": mu_1, "alpha": alpha, "lambda": treated, "gamma": gamma, "x": x, "R0": r0}
    part = section(report("mahto_dey_2017"), "Stability", "The disease-free state")
    printed = to_terminal(nodes.Document("", (), tuple(blocks(part, nodes.Equations))))
    for line in reversed(printed.strip().splitlines()):
        name, formula = re.split(" ~?= ", line.strip())[:2]
        model = parse(f"parameter {', '.join(values)}\nlet result = {formula}")
        values[name] = evaluate(model.declarations["result"].value, values)
    assert values["P(x)"] == pytest.approx(np.linalg.det(x * np.eye(4) - np.array(jacobian)))


def test_a_refuted_claim_gets_the_right_result_and_values_at_which_it_fails():
    text = words(nodes.Document("", (), (section(report("mahto_dey_2017"), "Claim 8: section VI"),)))
    assert re.search(r"As transcribed: charpoly.* \[proved\] The claim is refuted.* At b = ", text)
    assert re.search(r"lacks alpha\*gamma.* correct result", text)


def test_a_backward_bifurcation_has_a_dashed_branch_below_the_threshold():
    document = report("examples/backward_bifurcation")
    (plot,) = drawings(document, figures.Plot)
    assert any(c.dashed and max(c.x) <= 1.001 and max(c.y) > 0.1 for c in plot.curves)
    assert "is backward" in words(document)
    assert "[proved] The disease-free state is globally" not in words(document)


def test_indexed_models_keep_their_structure():
    document = report("examples/age_groups")
    (diagram,), (heat,) = drawings(document, figures.Diagram), drawings(document, figures.HeatMap)
    assert len(diagram.nodes) == 4
    assert heat.values[1][0] == pytest.approx(0.04 * 2 * 3 / 0.2)  # q*C[adult, child]*N[adult]/N[child]/gamma
    assert len(re.findall(r"\w\[\w+\]' =", words(document))) == 4
    assert "50 110 C[child,child] = 2" in words(document)


def test_periodic_forcing_gets_its_own_threshold():
    text = words(report("examples/seasonal"))
    assert "R0 at a frozen time is not the threshold" in text
    assert "As R0 > 1" not in text


def test_a_closed_model_has_its_final_size_and_herd_immunity():
    text = said(SIR)
    assert "final(S) ~= 0.1998" in text  # the root of ln(s/0.99) = -2*(1 - s)
    assert "1 - 1/R0, or 50.0%" in text


def test_a_missing_value_leaves_the_algebra():
    text = said(SIR.replace("beta = 0.5", "beta"))
    assert "R0 = beta/gamma" in text
    assert re.search("What was left out.*beta has no value.*--set beta=VALUE", text)
    assert "[computed]" not in text.partition("neither was possible")[2]


def test_a_failed_simulation_is_explained():
    text = said("compartment X = 1\nflow growth: -> X @ X^2")
    assert "No R0 is given" in text
    assert "The simulation: X grows without bound near t = 1" in text


def test_recovered_flows_show_a_term_that_arrives_nowhere():
    source = (
        "compartment S = 9, I = 1\nparameter b = 1, g = 1\nequation S' = -b*S*I\nequation I' = b*S*I - g*I"
    )
    document = full_report(Findings(parse(source)))
    assert {(arrow.source, arrow.target) for arrow in drawings(document, figures.Diagram)[0].arrows} == {
        (0, 1),
        (1, None),
    }
    assert "recovered from the equations" in words(document)


def test_the_report_is_the_same_on_every_run():
    script = (
        "import sys; from seirc.document.latex.render import to_latex; from seirc.findings import Findings;"
        "from seirc.model.loading import load; from seirc.report.full import full_report;"
        "sys.stdout.write(to_latex(full_report(Findings(load(sys.argv[1])))))"
    )
    command = [sys.executable, "-c", script, str(MODELS / "examples/two_strains.seir")]
    other = subprocess.run(
        command, env={**os.environ, "PYTHONHASHSEED": "7"}, capture_output=True, check=True
    )
    assert other.stdout.decode() == to_latex(report("examples/two_strains"))


@needs_tex
@pytest.mark.parametrize(
    "name", [*sorted(path.stem for path in MODELS.glob("*.seir")), "examples/age_groups", "examples/cholera"]
)
def test_the_papers_and_an_indexed_model_build_cleanly(name):
    assert faults(run_pdflatex(to_latex(report(name)))[1]) == []


@needs_tex
def test_odd_names_and_text_build_cleanly():
    text = quote(f"{AWKWARD} {FOREIGN} {{}} `x`".replace("\x07", ""))
    long = "infectious_" * 8
    source = f"""
model odd {text}
source {text}
index g = {text}, b
compartment Ś[g] = 0.4 {text}, {long}[g] = 0.01, 回 {text}
parameter β = 2 {text}, beta = 1, R0 = 1, t = 0.1, x = 0.2
flow infection[a in g]: Ś[a] -> {long}[a] @ β*beta*R0*Ś[a]*sum(j in g, {long}[j]) {text}
flow recovery[a in g]: {long}[a] -> 回 @ (t + x)*{long}[a]
at 5: β = 1 {text}
scenario {long}: x = 0.3 {text}
claim {text} R0() == β
"""
    document = full_report(Findings(parse(source)))
    assert faults(run_pdflatex(to_latex(document))[1]) == []
    assert "<script" not in to_html(document)
