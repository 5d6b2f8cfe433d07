import unicodedata
from dataclasses import FrozenInstanceError
from fractions import Fraction

import pytest

from seirc.diagnostics import SeircError
from seirc.model.flatten import flatten
from seirc.model.loading import load, parse
from seirc.model.printing import to_text
from seirc.model.values import require_values, starting_values

CLEAN = """model m "Évolution"
compartment S = 99, Ié = 1 "malades"
parameter beta = 0.5
flow infection: S -> Ié @ beta*S*Ié
"""
AGES = """index age = young, old
compartment S[a in age] = N[a] - I[a], I[age] = [1, 0]
parameter N[age] = [100, 300], C[age, age] = [[4, 3], [1, 2]], days = 4, gamma = 1/days
flow infection[a in age]: S[a] -> I[a] @ S[a]*sum(b in age, C[a, b]*I[b])
flow recovery[a in age]: I[a] -> @ gamma*I[a]
scenario half: C[a in age, b in age] = C[a, b]/2, days = 2*days
"""


def refusal(text, **options):
    with pytest.raises(SeircError) as caught:
        parse(text, "m.seir", **options)
    return str(caught.value)


@pytest.mark.parametrize(
    "data",
    [
        CLEAN.encode("utf-8-sig"),
        CLEAN.encode("utf-16"),
        CLEAN.encode("utf-16-be"),
        CLEAN.encode("cp1252"),
        CLEAN.replace("\n", "\r\n").encode(),
        CLEAN.replace("\n", "\r").encode(),
        CLEAN.replace(" ", "\t").encode(),
        CLEAN.replace(" ", "\u00a0").encode("cp1252"),
        CLEAN.replace('"Évolution"', "“Évolution”").encode("cp1252"),
        CLEAN.rstrip().encode(),
        unicodedata.normalize("NFD", CLEAN).encode(),
    ],
)
def test_a_file_as_people_save_it(tmp_path, data):
    path = tmp_path / "mes modèles" / "a b.seir"
    path.parent.mkdir()
    path.write_bytes(data)
    model = load(path)
    assert model.title == "Évolution"
    assert starting_values(model) == {"S": 99, "Ié": 1, "beta": Fraction(1, 2)}
    assert to_text(model.flows[0].rate) == "beta*S*Ié"


def test_defaults_and_immutability():
    model = parse("compartment S\nflow f: -> S @ 1", "folder/my model.seir")
    assert (model.name, model.start, model.end) == ("my model", 0, 100)
    assert model.flows[0].rate.span.column == 16
    with pytest.raises(FrozenInstanceError):
        model.flows[0].name = "g"


def test_a_table_is_row_by_column():
    rates = {flow.name: to_text(flow.rate) for flow in flatten(parse(AGES)).flows}
    assert rates["infection[young]"] == "S[young]*(C[young,young]*I[young] + C[young,old]*I[old])"
    assert starting_values(parse(AGES))["C[young,old]"] == 3


def test_set_reaches_one_cell_and_what_is_derived_from_it():
    values = starting_values(parse(AGES, values={"C[old, young]": "1/8", "I[old]": 5, "days": 10}))
    assert (values["C[old,young]"], values["C[young,old]"]) == (Fraction(1, 8), 3)
    assert (values["S[old]"], values["gamma"]) == (295, Fraction(1, 10))


def test_a_scenario_may_scale_the_declared_value_and_set_comes_after_it():
    values = starting_values(parse(AGES, scenario="half", values={"C[old,old]": "3*C[old,old]"}))
    assert (values["C[young,old]"], values["C[old,old]"], values["gamma"]) == (1.5, 3, Fraction(1, 8))


def test_labels_may_be_text_and_step_to_their_neighbour():
    model = parse(
        'index age = "0-4", "5-9", "10+"\ncompartment S[age] = 1\n'
        'flow ageing[a in age if a < "10+"]: S[a] -> S[a + 1] @ S[a]',
        values={"S[5-9]": 7},
    )
    assert [flow.changes for flow in flatten(model).flows] == [
        {"S[0-4]": -1, "S[5-9]": 1},
        {"S[5-9]": -1, "S[10+]": 1},
    ]
    assert starting_values(model)["S[5-9]"] == 7


def test_a_branch_that_is_not_taken_may_run_off_the_index():
    model = parse("index s = 1..2\ncompartment E[s]\nflow f[k in s]: -> E[k] @ if(k > 1, k*E[k - 1], 5)")
    assert [to_text(flow.rate) for flow in flatten(model).flows] == ["5", "2*E[1]"]


def test_reactions_have_several_parties():
    model = parse("compartment A, B, C\nflow f: 2 A + B -> C + 0.5*A @ A*B")
    assert model.flows[0].changes == {"A": Fraction(-3, 2), "B": -1, "C": 1}


def test_a_parameter_that_uses_the_time_holds_at_every_moment():
    model = parse("compartment A\nparameter b = 2*a, a = if(t < 5, 1, c), c = 3\nflow f: -> A @ b")
    assert [each.name for each in model.lets] == ["b", "a"]
    assert [each.name for each in model.parameters] == ["c"]


@pytest.mark.parametrize(
    ("text", "options", "words"),
    [
        ("parameter N = 500, c = 495\ncompartment S = N - 1.5*c", {}, ["m.seir:2:", "-242.5"]),
        ("let first = second + 1\nlet second = 2*first", {}, ["first -> second -> first"]),
        ("compartment A\nparameter k = 9^9^9^9", {}, ["m.seir:2:", "too large"]),
        ("parameter a = 9, k = a^a^a^a", {}, ["too large"]),
        ("parameter k = 1e999999999", {}, ["too large"]),
        ("parameter a = 0, k = 1/a", {}, ["divides by zero"]),
        ("parameter a = 0, k = log(a)", {}, ["log(0)"]),
        ("parameter p = 0.5 in 0..1", {"values": {"p": 2}}, ["outside its range 0..1"]),
        ("parameter p = 0.5 in 0..1\nscenario s: p = 2", {}, ["m.seir:2:", "scenario `s`"]),
        ("parameter beta = 1", {"values": {"bta": 2}}, ["did you mean `beta`"]),
        ("parameter beta = 1\nscenario low", {"scenario": "lwo"}, ["did you mean `low`"]),
        ("compartment S\nlet N = S", {"values": {"N": 2}}, ["cannot be set"]),
        (AGES.replace("[100, 300]", "[1, 2, 3]"), {}, ["table of 2", "is 3"]),
        (AGES.replace("[1, 2]]", "[1]]"), {}, ["m.seir:3:", "2 x 2"]),
        (AGES.replace("gamma*I[a]", "gamma*I"), {}, ["m.seir:5:", "sum(a in age, I[a])"]),
        (AGES, {"values": {"I[old]": 301}}, ["`S[old]` would start at -1"]),
        (AGES, {"values": {"I[olde]": 1}}, ["did you mean `old`"]),
        (
            "index s = 1..3\ncompartment I[s]\nflow f[k in s]: I[k] -> I[k + 1] @ I[k]",
            {},
            ["m.seir:3:", "`I[4]`"],
        ),
        (
            "index a = x, y\nindex b = u, v\ncompartment S[a]\nflow f[k in b]: S[k] -> @ 1",
            {},
            ["runs over `b`"],
        ),
        ("compartment S\nevery 0: S = 1", {}, ["period"]),
        ("compartment S\nat S: S = 1", {}, ["fixed at the start"]),
        ("index s = 1..9999\nlet x = sum(i in s, j in s, k in s, 1)", {}, ["limit"]),
        ("parameter a, b\nlet x = " + "sum(X in (a, b), " * 30 + "X" + ")" * 30, {}, ["larger than"]),
        ("parameter x = " + "(1 + " * 5000 + "1" + ")" * 5000, {}, ["nested"]),
        ("", {}, ["declares nothing"]),
    ],
)
def test_refusals_name_the_cause(text, options, words):
    message = refusal(text, **options)
    assert all(word in message for word in words), message


def test_a_missing_value_is_named_only_when_it_is_needed():
    model = parse("compartment A = 1\nparameter decay, rate = 2*decay, other\nflow out: A -> @ rate*A")
    with pytest.raises(SeircError) as caught:
        require_values(model)
    (message,) = caught.value.diagnostics
    assert "--set decay=" in message.hint


@pytest.mark.parametrize(
    ("rate", "warns"),
    [
        ("gamma", True),
        ("gamma*R", True),
        ("gamma*(I + 1)", True),
        ("if(t > 50, 30, 0)", True),
        ("gamma*I", False),
        ("gamma*I/(I + R)", False),
        ("if(I > 0, 30, 0)*gamma", False),
        ("min(gamma, I)", False),
        ("gamma*(1 - exp(-I))", False),
    ],
)
def test_outflows_must_vanish_with_their_source(rate, warns):
    model = parse(f"compartment I = 1, R\nparameter gamma = 0.2\nflow recovery: I -> R @ {rate}")
    assert any(each.code == "W203" for each in model.warnings) == warns


@pytest.mark.parametrize(
    ("rate", "warned"), [("-k*I", True), ("-(k*I)/(1 + I)", True), ("-log(1 - k)*I", False), ("k*I", False)]
)
def test_a_minus_sign_copied_from_an_equation_gets_a_warning(cli, rate, warned):
    model = f"compartment I = 9, R\nparameter k = 0.2\nflow out: I -> R @ {rate}"
    assert ("W206" in cli("check", "model.seir", model=model).err) == warned


def test_rich_text_is_named_as_such(cli):
    outcome = cli("check", "model.seir", model="{\\rtf1\\ansi\n\\f0 compartment S}")
    assert outcome.err.count("error") == 1 and "rich text" in outcome.err


def test_one_byte_of_another_encoding_does_not_garble_the_rest(tmp_path):
    path = tmp_path / "m.seir"
    path.write_bytes(b'model m "Caf\xe9' + '"\nparameter β = 2 × 3'.encode())
    model = load(path)
    assert (model.title, list(model.declarations)) == ("Café", ["β"])
