"""`seirc export`: valid SBML, the same trajectories in libRoadRunner, and the same model back."""

import json
from pathlib import Path

import numpy as np
import pytest

from seirc.files.resources import shipped
from seirc.model.flatten import flatten
from seirc.model.loading import load
from tests.support.sbml import assert_same_trajectories, libsbml, roadrunner_run, simulated

SIR = """
compartment S = 990, I = 10, R
parameter beta = 0.0005, gamma = 1/6
flow infection: S -> I @ beta*S*I
flow recovery: I -> R @ gamma*I
"""
MODELS = {
    "indices": """
        index age = young, old
        compartment S[age] = [99, 300], I[age] = [1, 0], S_young = 5
        parameter C[age, age] = [[4, 3], [1, 2]], β = 0.001, μ₁ = β*100
        flow infection[a in age]: S[a] -> I[a] @ β*S[a]*sum(b in age, C[a, b]*I[b])
        flow death[a in age]: I[a] -> @ μ₁*I[a]
        flow pairing: 2 S_young + I[old] -> 0.5 S[old] @ 1e-4*S_young^2*I[old]
    """,
    "functions": """
        compartment x = 1 in -inf..inf, y = x/2
        parameter time = 3, pi = 2, population = -1 in -2..0
        equation x' = population*sqrt(abs(x) + 1) + sin(pi()*t) - min(x, y, pi) + atan(x)*tanh(y) + log(time)
        equation y' = if(not t > 3 or y > 100, exp(-y), -y/time) + mod(t, 7.3)/100
    """,
    "an event that reads data": 'compartment A\nevery 2.53: A = A + series("data.csv", "value")',
    "a brief pulse": "compartment I\nflow arrival: -> I @ if(t >= 25.1 and t < 25.2, 10, 0)",
    "events in order": f"""{SIR}
        parameter day = 10.25
        at 0: I = 20
        at -5: I = 500
        at day: beta = beta/2, day = 30
        at day: gamma = 400*beta
        when I > 60: I = I/2, R = R + I/2
    """,
    "repeats": f"{SIR}\nevery 7.1 from -10 until 30: S = 0.9*S, R = R + 0.1*S\nevery 11.1: I = I + 1",
    "series": """
        compartment A, B
        flow linear: -> A @ series("data.csv", "value")
        flow stepped: -> B @ series("data.csv", "value", "step")
    """,
}


def exported(cli, file="model.seir", *options, model=None):
    """The document, once libSBML's validator has found no error in it."""
    outcome = cli("export", file, "-o", "model.xml", *options, model=model)
    assert outcome.status == 0, outcome.err
    document = libsbml.readSBMLFromFile("model.xml")
    document.checkConsistency()
    problems = [document.getError(at) for at in range(document.getNumErrors())]
    assert [each.getMessage() for each in problems if each.getSeverity() >= libsbml.LIBSBML_SEV_ERROR] == []
    assert document.getLevel() == 3
    return document


def check_both_ways(cli, file, steps=80):
    flat = flatten(load(Path(file)))
    document = exported(cli, file)
    ids = [each.getId() for each in document.getModel().getListOfSpecies()]
    length = float(flat.end - flat.start)
    outcome = cli("simulate", file, "--step", length / steps)
    ours = np.loadtxt(outcome.out.splitlines()[1:], delimiter=",", ndmin=2)[:, 1:]
    theirs = roadrunner_run(Path("model.xml").read_text(encoding="utf-8"), ids, length, steps, absolute=1e-20)
    assert_same_trajectories(ours, theirs, ids, 1e-4)
    assert cli("import", "model.xml", "-o", "back.seir").status == 0
    assert_same_trajectories(simulated(cli, ids, length, steps, "back.seir"), theirs, ids, 1e-4)


def r0(cli, file):
    outcome = cli("analyze", file, "--json")
    assert outcome.status == 0, outcome.err
    return (json.loads(outcome.out)["r0"] or {}).get("value")


@pytest.mark.parametrize("case", MODELS)
def test_libroadrunner_and_the_import_give_the_same_trajectories(cli, case):
    rows = "".join(f"{day / 10},{5 if day == 251 else day % 3 * (day < 50)}\n" for day in range(20, 300))
    Path("data.csv").write_text(f"t,value\n{rows}")
    Path("model.seir").write_text(f"time 0..40\n{MODELS[case]}", encoding="utf-8")
    check_both_ways(cli, "model.seir")


@pytest.mark.parametrize("file", sorted(shipped("models").rglob("*.seir")), ids=lambda file: file.stem)
def test_every_shipped_model_goes_out_and_comes_back(cli, file):
    check_both_ways(cli, file)
    assert r0(cli, "back.seir") == pytest.approx(r0(cli, file), rel=1e-9)


def test_a_later_start_is_shifted_and_said(cli):
    text = "time 1990..2000\ncompartment I = 1\nflow f: I -> @ I/(t - 1980)\nat 1995.1: I = 1"
    assert "W713" in cli("export", "model.seir", model=text).err
    check_both_ways(cli, "model.seir")


def test_the_choices_for_r0_come_back(cli):
    text = f"{SIR}flow vertical: -> I @ 0.1*I\ninfected I\nnew infection, vertical\ndfe S = S/2, R = 0"
    exported(cli, model=text)
    cli("import", "model.xml", "-o", "back.seir")
    assert r0(cli, "back.seir") == pytest.approx((0.0005 * 495 + 0.1) * 6)


def test_text_stays_text(cli):
    words = 'a <b> &amp; ""c"" ]]> μ'
    text = f'model m "{words}"\nsource "{words}"\ntime 0..52 week\n{SIR}'
    text += f'parameter λ = 1 in 0..2 "{words}"\nlet y = λ*S'
    document = exported(cli, model=text)
    plain = words.replace('""', '"')
    assert document.getModel().getParameter("lambda").getName() == f"λ: {plain}"
    cli("import", "model.xml", "-o", "back.seir")
    back = load(Path("back.seir"))
    assert (back.title, back.citations, back.end, back.time_unit) == (plain, (plain,), 52, "week")
    assert back.declarations["lambda"].high == 2


def test_scenario_and_set_apply(cli):
    text = f"{SIR}scenario slow: beta = 0.0001"
    document = exported(cli, "model.seir", "--scenario", "slow", "--set", "I=3", model=text)
    assert document.getModel().getParameter("beta").getValue() == 0.0001
    assert document.getModel().getSpecies("I").getInitialAmount() == 3


def test_a_parameter_without_a_value_is_exported_without(cli):
    document = exported(cli, model=SIR.replace("beta = 0.0005", "beta"))
    assert not document.getModel().getParameter("beta").isSetValue()
