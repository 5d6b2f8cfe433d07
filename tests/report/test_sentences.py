"""Sentences that a careful reader would find untrue or unclear."""

import re

import numpy as np

from seirc.document import figures, nodes
from seirc.findings import Findings
from seirc.model.evaluate import evaluate
from seirc.model.loading import parse
from seirc.report.full import full_report
from tests.report.test_full import SIR, blocks, drawings, report, said, section, words

STAGED = """
compartment susceptible = 0.99, latent, ill = 0.01, severe, removed
parameter beta = 0.5, sigma = 0.4, gamma = 0.2, nu = 0.001
flow infection: susceptible -> latent @ beta*susceptible*(ill + severe)
flow onset: latent -> ill @ sigma*latent
flow worsening: ill -> severe @ nu*ill
flow recovery[X in (ill, severe)]: X -> removed @ gamma*X
"""


def test_a_flow_that_is_off_at_the_start_still_breaks_conservation():
    text = said(SIR + "flow imports: -> I @ if(t > 30 and t < 40, 0.001, 0)")
    assert "S + I + R unchanged" not in text
    assert "It has none where" in text


def test_a_bound_starts_again_at_each_event():
    text = said("compartment X = 1\nflow decay: X -> @ X\nevery 10: X = X + 5")
    assert "after the latest event" in text
    assert "At the given values, endemic(X) = 0" in text


def test_a_total_is_not_defined_as_itself():
    text = said("""
compartment S = 990, I = 10
parameter b = 20, beta = 3, mu = 0.02, d = 1, alpha = 0.01
let N = S + I
flow birth: -> S @ b
flow infection: S -> I @ beta*S*I/(N*(1 + alpha*I))
flow fatality: I -> @ d*I
flow death[X in (S, I)]: X -> @ mu*X
""")
    assert not re.search(r"where (\S+) = \1 ", text)


def test_a_condition_that_fails_at_an_existing_state_is_not_called_undecided():
    text = words(report("examples/backward_bifurcation"))
    assert re.search(r"fails: -0.0006475 \[computed\] not always", text)


def test_a_long_disease_free_value_is_named_in_formulas():
    text = said(SIR.replace("S = 0.99", "S = 0.990000016666663"))
    assert "R0 = dfe(S)*beta/gamma ~= 2 with dfe(S) ~= 1.00000002." in text
    assert "1.000000016666663*" not in text


def test_a_ratio_of_long_whole_numbers_is_cut_short_and_shows_it():
    text = said(SIR.replace("gamma*I", "gamma*I*45682/(439197*30 + 1)"))
    assert "R0 = 288.426…*beta/gamma" in text
    assert "R0 = 1.00000…*beta/gamma" in said(SIR.replace("beta*S", "1.000000000003*beta*S"))


def test_a_reservoir_is_bounded_only_while_its_source_is():
    assert "the other totals are within their bounds, w never exceeds" in words(report("examples/cholera"))


def test_the_printed_inverse_and_product_are_right():
    part = section(full_report(Findings(parse(STAGED))), "The next-generation matrix")
    values = {"beta": 0.7, "sigma": 0.3, "gamma": 0.11, "nu": 0.05}
    new, transfers, inverse, product = (
        np.array([[float(evaluate(entry, values)) for entry in row] for row in each.rows])
        for each in blocks(part, nodes.Matrix)
    )
    assert np.allclose(inverse @ transfers, np.eye(3))
    assert np.allclose(new @ inverse, product)


def test_a_small_compartment_gets_an_axis_on_which_it_shows():
    source = SIR + "compartment D\nflow death: I -> D @ 0.001*I"
    (panels,) = drawings(full_report(Findings(parse(source))), figures.Panels)
    assert [curve.label[0].name for curve in panels.plots[-1].curves] == ["D"]


def test_a_review_says_lacks_only_of_a_plain_term_and_defines_its_notation():
    text = words(nodes.Document("", (), (section(report("affi_2018"), "Review of the claims"),)))
    assert "lacks -" not in text
    assert "The left side minus the right is -2*e*" in text
    assert "stands for its endemic value" not in text
    assert "dfe(x) is the value of x at the disease-free state" in text
