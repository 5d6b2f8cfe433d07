"""What `seirc import` writes, and what it refuses."""

from pathlib import Path

import pytest

from seirc.model.loading import load
from tests.support.sbml import (
    compartment,
    event,
    function,
    imported,
    initially,
    math,
    parameter,
    rate_rule,
    reaction,
    rule,
    sbml,
    species,
    tag,
)

SIS = (
    species("S", concentration=0.99, name="Susceptible &quot;hosts&quot;, β"),
    species("I", concentration=0.01),
    parameter("beta", 0.5),
    function("mass_action", "lambda(k, a, b, k*a*b)"),
    reaction("infection", ["S"], ["I"], "V*mass_action(beta, S, I)"),
    reaction("recovery", ["I"], ["S"], "V*gamma*I", {"gamma": 0.25}),
)
X = parameter("x", 1)
CITATION = """<annotation><rdf:RDF xmlns:rdf="http://www.w3.org/1999/02/22-rdf-syntax-ns#"
xmlns:bqmodel="http://biomodels.net/model-qualifiers/"><rdf:Description rdf:about="#m"><bqmodel:isDescribedBy>
<rdf:Bag><rdf:li rdf:resource="urn:miriam:doi:10.1098%2Frspa.1927.0118"/></rdf:Bag>
</bqmodel:isDescribedBy></rdf:Description></rdf:RDF></annotation>"""
COMP = 'xmlns:comp="http://www.sbml.org/sbml/level3/version1/comp/version1" comp:required="true"'
FBC = 'xmlns:fbc="http://www.sbml.org/sbml/level3/version1/fbc/version2" fbc:required="false"'
LAYOUT = 'xmlns:layout="http://www.sbml.org/sbml/level3/version1/layout/version1" layout:required="false"'
RANDOM = (
    '<distribution xmlns="http://sbml.org/annotations/distribution" definition="http://x.example/normal"/>'
)


def written():
    return Path("model.seir").read_text(encoding="utf-8")


def with_child(text, child):
    return text.replace("</model>", f"{child}</model>")


def test_the_file_reads_as_a_person_would_write_it(cli):
    text = sbml(compartment(), *SIS, name="An SIS model", metaid="m").replace(
        "<listOfF", f"{CITATION}<listOfF", 1
    )
    assert imported(cli, text).err == "wrote model.seir\n"
    model = load(Path("model.seir"))
    assert (model.title, model.citations) == ("An SIS model", ("doi:10.1098/rspa.1927.0118",))
    assert model.declarations["S"].description == 'Susceptible "hosts", β'
    assert "flow infection: S -> I @ beta*S*I\nflow recovery: I -> S @ gamma*I\n" in written()
    assert "inf..inf" not in written()
    assert model.warnings == ()


def test_sizes_cancel(cli):
    imported(cli, sbml(compartment(size=1000), *SIS))
    assert "compartment I = 0.01*V\n" in written()
    assert "@ beta*S*I/V\nflow recovery: I -> S @ gamma*I\n" in written()


def test_a_reversible_reaction_is_two_flows_but_a_share_is_not(cli):
    both_ways = reaction("J", ["A"], ["B"], "2*A - 3*B", reversible=True)
    share = reaction("K", ["A"], ["B"], "(1 - x)*A", reversible=True)
    imported(cli, sbml(compartment(), species("A", 1), species("B", 1), X, both_ways, share))
    assert "J: A -> B @ 2*A\nflow J_reverse: B -> A @ 3*B\nflow K: A -> B @ (1 - x)*A\n" in written()


def test_rate_rules_are_equations_and_time_triggers_are_at(cli):
    imported(cli, sbml(X, parameter("k", 1), rate_rule("x", "-k*x"), event("time >= 30", {"k": "k/2"})))
    assert "equation x' = -k*x\n\nat 30: k = k/2\n" in written()


def test_a_reserved_word_is_renamed(cli):
    outcome = imported(cli, sbml(parameter("in", 2), parameter("in_", 3), X, rate_rule("x", "in*in_")))
    assert "`in` is a reserved word, so it is now `in__2`" in outcome.err
    assert "equation x' = in__2*in_\n" in written()


def test_a_parameter_without_a_value_stays_without(cli):
    imported(cli, sbml(X, parameter("k"), rate_rule("x", "-k*x")))
    assert "--set k=" in cli("simulate", "model.seir").err


@pytest.mark.parametrize(
    ("element", "warning"),
    [
        (tag("constraint", math("x < 2")), "<constraint>: it changes no value and is not checked"),
        (tag("reaction", id="J", reversible=False), "<reaction> `J`: it has no kinetic law"),
        (tag("rateRule", variable="x"), "<rateRule> `x`: it has no <math>"),
        (tag("event", useValuesFromTriggerTime=True, id="e"), "<event> `e`: it has no trigger"),
        (rule("x", "piecewise(1, time > 2)"), "has no <otherwise>"),
        (species("A"), "<species> `A`: it has no initial value, so 0 is used"),
        (event("time > 1", {"y": "2"}, delay="x - 1"), "will stay 0 if `x` is changed"),
    ],
)
def test_what_the_file_leaves_open_is_said(cli, element, warning):
    outcome = imported(cli, sbml(compartment(), X, parameter("y", 1), element))
    assert outcome.status == 0
    assert warning in outcome.err


REFUSED = [
    (sbml(X, tag("algebraicRule", math("x - 1"), id="balance")), "E703: <algebraicRule> `balance`"),
    (sbml(X, event("time > 1", {"x": "2"}, delay="3", id="late")), "E703: <delay> of <event> `late`"),
    (sbml(X, event("time > 1", {"x": "2"}, delay="x - 1")), "cannot express a delay other than 0"),
    (
        sbml(X, rate_rule("x", "delay(x, 2)")),
        "<rateRule> `x`: the language cannot express a value at an earlier",
    ),
    (sbml(X, reaction("J", [], [], "1", fast=True), level=(3, 1)), "`J`: the language cannot express a fast"),
    (sbml(parameter("x", "INF")), "<parameter> `x`: the language cannot express the number inf"),
    (sbml(X, rule("x", "NaN")), "cannot express the number nan"),
    (sbml(X, *(event("time > 1", {"x": "2"}, rank) for rank in ("1", "x"))), "a priority that changes"),
    (
        sbml(
            X,
            parameter("y", 1),
            event("time > 1", {"x": "2"}, "3"),
            event("x > 1", {"y": "2"}, "2", id="urgent"),
            event("time > 1", {"y": "3"}, "1"),
        ),
        "<priority> of <event> `urgent`",
    ),
    (
        sbml(X, function("draw", "lambda(a, a)", tag("annotation", RANDOM)), rule("x", "draw(1)")),
        "a random draw",
    ),
    (
        with_child(sbml(X, root=COMP), "<comp:listOfSubmodels/>"),
        "<listOfSubmodels>: the language cannot express",
    ),
    (sbml(X, root=COMP), "the SBML package `comp`"),
    (with_child(sbml(X, root=FBC), "<fbc:listOfObjectives/>"), "the SBML package `fbc`"),
    ('<sbml xmlns="http://www.sbml.org/sbml/level1" level="1" version="2"/>', "this is Level 1"),
    (sbml(X, rule("x", "Y"), parameter("y", 1)), "no element has the id `Y`\n  hint: did you mean `y`?"),
    (sbml(X, rate_rule("x", "1/0")), "divides by zero, in `equation x' = 1/0`"),
    (sbml(X, X), "another element has this id"),
    (sbml(X, rule("x", "1"), rate_rule("x", "2")), "`x` is set twice"),
    (sbml(X, rule("x", "1"), initially("x", "2")), "also set by an event or an initial assignment"),
    (sbml(X, parameter("y"), rule("x", "y"), rule("y", "x")), "go in a circle: x -> y -> x"),
    (sbml(X, function("f", "lambda(a, f(a))"), rule("x", "f(1)")), "`f` calls itself"),
    (sbml(X, function("f", "lambda(a, a)"), rule("x", "f(1, 2)")), "takes 1 arguments, not 2"),
    (sbml(X, rule("x", "f(1)")), "`f` has no definition"),
    (sbml(X, parameter("y"), rule("x", "time"), rule("y", "rateOf(x)")), "does not define `rateOf` for `x`"),
    (
        sbml(compartment(), species("A", 1, constant=True), reaction("J", ["A"], [], "1")),
        "no reaction may change",
    ),
    (sbml(species("A", 1)), "no compartment has the id `V`"),
    (
        sbml(
            X,
            rule("x", "1")
            .replace("<cn", "<apply><abs/>" * 900 + "<cn")
            .replace("cn>", "cn>" + "</apply>" * 900),
        ),
        "E705",
    ),
    (with_child(sbml(X), "<a>" * 5000 + "</a>" * 5000), "E705"),
    (with_child(sbml(X), "<listOfSurprises/>"), "E701"),
    (sbml(X)[:-20], "not well-formed XML"),
    ("", "the file is empty"),
    ("<html/>", "its first element is <html>"),
    (sbml().replace("<model></model>", ""), "no <model>"),
]


@pytest.mark.parametrize(("text", "message"), REFUSED, ids=[message for _, message in REFUSED])
def test_refusals_name_the_cause_and_the_place_and_write_nothing(cli, text, message):
    outcome = imported(cli, text)
    assert outcome.status == 1
    assert message in outcome.err
    assert outcome.err.startswith("model.xml:")
    assert not Path("model.seir").exists()


def test_every_refusal_is_given_in_one_run_with_its_line(cli):
    text = sbml(X, tag("algebraicRule", math("x")), event("time > 1", {"x": "2"}, delay="3"))
    lines = [
        at for at, line in enumerate(text.splitlines(), 1) if "<algebraicRule" in line or "<delay" in line
    ]
    messages = [line for line in imported(cli, text).err.splitlines() if "E703" in line]
    assert [int(message.split(":")[1]) for message in messages] == lines


def test_a_layout_is_no_reason_to_refuse(cli):
    assert imported(cli, with_child(sbml(X, root=LAYOUT), "<layout:listOfLayouts/>")).status == 0


@pytest.mark.parametrize(
    "doctype", ['[<!ENTITY name SYSTEM "{}">]', 'SYSTEM "{}"', '[<!ENTITY % p SYSTEM "{}"> %p;]']
)
def test_no_external_entity_is_read(cli, tmp_path, doctype):
    other = tmp_path / "other.txt"
    other.write_text("words from another file")
    text = sbml(X, name="&name;").replace("<sbml", f"<!DOCTYPE sbml {doctype.format(other.as_uri())}><sbml")
    outcome = imported(cli, text)
    assert (outcome.status, outcome.out) == (1, "")
    assert "E702" in outcome.err
    assert "another file" not in outcome.err.replace("names another file", "")


@pytest.mark.parametrize(
    ("declared", "encoding"), [("UTF-8", "utf-8-sig"), ("UTF-8", "utf-16"), ("ISO-8859-7", "iso-8859-7")]
)
def test_encodings(cli, declared, encoding):
    text = sbml(compartment(), *SIS).replace("UTF-8", declared).replace("\n", "\r\n")
    Path("model.xml").write_bytes(text.encode(encoding))
    assert '"Susceptible ""hosts"", β"' in cli("import", "model.xml").out


def test_only_the_file_named_with_o_is_written(cli):
    Path("model.xml").write_text(sbml(X))
    assert "let x = 1" in cli("import", "model.xml", model="mine").out
    assert written() == "mine"
    assert cli("import", "model.xml", "-o", "./model.xml").status == 2
    assert Path("model.xml").read_text() == sbml(X)


def test_non_breaking_spaces_around_an_id(cli):
    text = sbml(X, function("f", "lambda(a, -a)"), rate_rule("x", "f(x)")).replace("<ci> ", "<ci>\u00a0")
    assert imported(cli, text).status == 0
    assert "equation x' = -x" in written()


def test_a_rule_of_numbers_alone_gives_a_parameter(cli):
    values = (parameter("rate"), rule("rate", "1/2^2"), parameter("twice"), rule("twice", "2*rate"))
    assert imported(cli, sbml(X, *values, rate_rule("x", "-twice*x"))).status == 0
    model = load("model.seir")
    assert [each.name for each in model.parameters] == ["rate"]
    assert "twice" in [each.name for each in model.lets]
