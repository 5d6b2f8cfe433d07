import csv
import os
import subprocess
import sys
from pathlib import Path

import pytest
from pytest import approx

from tests.support.simulators import SIR

TWO_AGES = """
index age = young, old
compartment S[age] = [100, 270], I[age] = [0, 30], R[age]
parameter C[age, age] = [[4, 3], [1, 2]], q = 0.05, gamma = 0.2
let N[a in age] = S[a] + I[a] + R[a]
flow infection[a in age]: S[a] -> I[a] @ q*S[a]*sum(b in age, C[a, b]*I[b]/N[b])
flow recovery[a in age]: I[a] -> R[a] @ gamma*I[a]
"""
STAGES = """
index stage = 1..3
compartment S = 999, I[stage] = [1, 0, 0], R
flow infection: S -> I[1] @ 0.5*S*sum(k in stage, I[k])/1000
flow progress[k in stage if k < 3]: I[k] -> I[k + 1] @ 0.75*I[k]
flow recovery: I[3] -> R @ 0.75*I[3]
"""
SEIR = """
compartment S = 58500, E = 800, I = 200, R = 500
parameter beta = 1, sigma = 0.1917, gamma = 0.2016
let N = S + E + I + R
flow infection: S -> E @ beta*S*I/N
flow onset: E -> I @ sigma*E
flow recovery: I -> R @ gamma*I
"""
TROUGH = """
compartment S = 99, I = 1, R
parameter mu = 1/25550
flow birth: -> S @ mu*100
flow infection: S -> I @ 0.5*S*I/100
flow recovery: I -> R @ 0.1*I
flow death[X in (S, I, R)]: X -> @ mu*X
"""
KEYWORDS = (
    "compartment np\nparameter lambda = 2, del = 0.5\nflow in_: -> np @ lambda\nflow class: np -> @ del*np"
)
PRECEDENCE = """
compartment A
parameter a = 9, b = 2, c = 1
flow in_: -> A @ a - (b + c) + -b^2 + 2^3^2/(b*(a - c)) + a/b/2
"""
PULSE = SIR.replace("999, I = 1", "1000, I") + "flow importation: S -> I @ if(t >= 50 and t < 51, 0.01, 0)*S"
CAMPAIGNS = SIR + "compartment V\nlet N = S + I + R + V\nevery 10 from 10: S = 0.9*S, V = V + 0.1*S"


def table(outcome):
    return list(csv.DictReader(outcome.out.splitlines()))


@pytest.mark.parametrize(
    ("model", "options", "last"),
    [
        (KEYWORDS, "--to 2 --step 1", {"np": 2.5284822353}),
        (PRECEDENCE, "--to 1 --step 1", {"A": 36.25}),
        (SEIR, "--to 70 --set beta=0.1493", {"S": 56349.398, "E": 54.378, "I": 61.676, "R": 3534.548}),
        (
            "compartment S = 28650, I = 100\nflow infection: S -> I @ 0.68*S*I/(S + I)",
            "--to 1 --step 1 --show infection",
            {"infection": 96.7214},
        ),
        (TROUGH, "--to 15000 --step 100", {"S": 20.802516}),
        (
            TWO_AGES,
            "--to 20 --step 10",
            {"S[young]": 65.40566954, "S[old]": 227.43523813, "I[old]": 9.76528815},
        ),
        (STAGES, "--to 20 --step 5 --show S --show I", {"S": 502.29505273, "I": 226.33380105}),
        (PULSE, "--to 300 --step 100", {"S": 199.812784}),
        (
            SIR + "parameter notice = 5\nat 2*notice: beta = 0.2",
            "--step 25 --set notice=10",
            {"S": 665.327605},
        ),
        (SIR + "when I > 100: beta = 0.2", "--step 25 --show S,beta", {"S": 640.878827, "beta": 0.2}),
        (CAMPAIGNS, "--to 35 --step 7 --show S,I,N", {"S": 340.94044245, "I": 61.23327762, "N": 1000}),
        ("compartment S = 1000, V\nflow doses: S -> V @ if(S > 0, 30, 0)", "--to 50", {"S": 0, "V": 1000}),
        (SIR + "scenario none: beta = 0", "--scenario none --show S,Rt", {"S": 999, "Rt": 0}),
        (TWO_AGES, "--to 0 --show C[young,old],N", {"C[young,old]": 3, "N": 400}),
    ],
)
def test_the_last_row(cli, model, options, last):
    outcome = cli("simulate", "model.seir", *options.split(), model=model)
    assert (outcome.status, outcome.err) == (0, "")
    assert {name: float(table(outcome)[-1][name]) for name in last} == approx(last, rel=1e-5)


@pytest.mark.parametrize(
    ("first_line", "options", "times"),
    [
        ("", "--to 0.5 --step 0.1", "0 0.1 0.2 0.3 0.4 0.5"),
        ("", "--to 5 --step 2", "0 2 4 5"),
        ("", "--to 1 --step 0.3333333333333333", "0 0.333333333333 0.666666666667 1"),
        ("time -1..1", "--step 1", "-1 0 1"),
        ("time 2020..2021 year", "--step 7", "2020 2021"),
    ],
)
def test_the_times_of_the_rows(cli, first_line, options, times):
    outcome = cli("simulate", "model.seir", *options.split(), model=first_line + SIR)
    assert [row["t"] for row in table(outcome)] == times.split()


@pytest.mark.parametrize(
    ("extra", "options", "status", "words"),
    [
        ("flow x: -> R @ sqrt(5 - t)", "", 1, ["model.seir:6:16: error E402", "t = 5"]),
        ("at 7: R = R - 100", "", 1, ["model.seir:6:1: error E405", "t = 7"]),
        ("flow x: R -> @ 0.5", "", 0, ["model.seir:2:29: warning W420"]),
        ("parameter k\nflow x: R -> @ k*R", "", 1, ["model.seir:6:11:", "--set k="]),
        ("parameter k\nlet x = k*R", "--show x", 1, ["model.seir:6:11:", "--set k="]),
        ("", "--show infectoin", 1, ["did you mean `infection`"]),
        ("", "--step 0", 2, ["above zero"]),
        ("", "--to nan", 2, ["not a number"]),
    ],
)
def test_messages(cli, extra, options, status, words):
    outcome = cli("simulate", "model.seir", *options.split(), model=SIR + extra)
    assert outcome.status == status
    assert [word for word in words if word not in outcome.err] == []


def test_output_to_a_file_survives_a_failed_run(cli):
    assert cli("simulate", "model.seir", "-o", "out.csv", model=SIR).out == ""
    written = Path("out.csv").read_text(encoding="utf-8")
    assert written.startswith("t,S,I,R\n0,999,1,0\n")
    assert cli("simulate", "model.seir", "-o", "out.csv", model=SIR + "at 5: S = -1").status == 1
    assert Path("out.csv").read_text(encoding="utf-8") == written


@pytest.mark.parametrize(
    ("name", "mark"), [("a.png", b"\x89PNG"), ("a.svg", b"at 20: beta"), ("a.PDF", b"%PDF")]
)
def test_plots(cli, name, mark):
    pytest.importorskip("matplotlib")
    model = 'model m "costs $5 \\\\frac{ and $6"' + SIR + "at 20: beta = 0.2"
    outcome = cli("simulate", "model.seir", "--show", "I,infection,beta", "--plot", name, model=model)
    assert (outcome.status, outcome.err) == (0, "")
    assert mark in Path(name).read_bytes()


def test_an_ascii_terminal_and_a_closed_pipe_and_no_sympy(tmp_path):
    (tmp_path / "m.seir").write_text("compartment β = 1\nflow out: β -> @ β/50", encoding="utf-8")
    script = "import sys; from seirc.cli.main import main; sys.exit(main() or 'sympy' in sys.modules)"
    command = [sys.executable, "-c", script, "simulate", tmp_path / "m.seir", "--step", "0.001"]
    environment = os.environ | {"PYTHONIOENCODING": "ascii"}
    with subprocess.Popen(
        command, stdout=subprocess.PIPE, stderr=subprocess.PIPE, env=environment
    ) as process:
        assert process.stdout.readline() == b"t,\\u03b2\n"
        process.stdout.close()
        assert (process.stderr.read(), process.wait(60)) == (b"", 0)
