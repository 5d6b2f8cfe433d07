from seirc.document.html.render import to_html_fragment
from seirc.document.terminal import to_terminal
from seirc.findings import Findings
from seirc.model.loading import load, parse
from seirc.report.brief import review, summary
from seirc.report.overview import overview


def words(document):
    return " ".join(to_terminal(document).split())


def test_the_summary_has_r0_the_states_and_the_critical_values(root):
    text = words(summary(Findings(load(root / "models/affi_2018.seir"))))
    for fact in (
        "~= 1.534",
        "~= 0.6519",
        "~= 0.005688",
        "It is unstable",
        "is forward",
        "0.1473",
        "seirc review",
    ):
        assert fact in text


def test_the_review_has_each_verdict_and_a_tally(root):
    text = words(review(Findings(load(root / "models/affi_2018.seir"))))
    assert "R0 ~= 1.6415. [computed] The claim is refuted" in text
    assert "The model gives 1.536" in text
    assert text.endswith("Of 19 claims, 10 hold and 9 are refuted.")


def test_a_model_without_infection_or_claims():
    findings = Findings(parse("compartment X = 1\nflow birth: -> X @ 2\nflow death: X -> @ X"))
    assert "No R0 is given" in words(summary(findings))
    assert "no claims" in words(review(findings))


def test_without_values_the_summary_has_the_proved_stability():
    source = """
compartment S, I
parameter b, beta, mu
flow birth: -> S @ b
flow infection: S -> I @ beta*S*I
flow death[X in (S, I)]: X -> @ mu*X
"""
    assert "[proved] The endemic state is locally asymptotically stable" in words(
        summary(Findings(parse(source)))
    )


def test_the_overview_has_the_diagram_and_equations():
    model = parse("compartment A = 2, B\nparameter k\nflow pairing: 2 A -> B @ k*A^2")
    assert "A' = -2*k*A^2 B' = k*A^2" in words(overview(model))
    assert to_html_fragment(overview(model)).count("<rect") == 3
