import json
import os
import subprocess
import sys
from pathlib import Path

import pytest

from seirc.starters import templates

SIR = """model m "Épidémie β"
compartment S = 999, I = 1, R
parameter β = 0.5, γ = 0.25
flow infection: S -> I @ β*S*I/1000
flow recovery: I -> R @ γ*I
at 20: β = 0.2
claim "right" R0 == β/γ
"""


@pytest.mark.parametrize("template", templates())
def test_a_new_model_works_without_a_warning(cli, template):
    assert cli("new", "mine", "--from", template).status == 0
    outcome = cli("analyze", "mine.seir", "--json")
    assert (outcome.status, outcome.err) == (0, "")
    found = json.loads(outcome.out)
    assert found["model"] == "mine"
    assert found["r0"]["value"] > 0


def test_new_never_overwrites(cli):
    assert cli("new", "model", model="mine").status == 1
    assert Path("model.seir").read_text() == "mine"


def test_analyze_at_a_time(cli):
    assert json.loads(cli("analyze", "model.seir", "--json", model=SIR).out)["r0"] == {
        "formula": "β/γ",
        "value": 2,
    }
    assert json.loads(cli("analyze", "model.seir", "--json", "--at", 25).out)["r0"]["value"] == 0.8


def test_only_strict_review_fails_on_a_refuted_claim(cli):
    assert cli("review", "model.seir", "--strict", model=SIR).status == 0
    wrong = SIR + 'claim "wrong" R0 == γ/β'
    assert cli("review", "model.seir", "--strict", model=wrong).status == 1
    assert "refuted" in cli("review", "model.seir").out.lower()
    assert cli("review", "model.seir").status == cli("compile", "model.seir").status == 0


@pytest.mark.parametrize(
    "words", [[], ["analyse"], ["check"], ["analyze", "m", "--at", "nan"], ["check", "m", "--set", "b"]]
)
def test_a_wrong_command_line_exits_with_2(cli, words):
    assert cli(*words).status == 2


@pytest.mark.parametrize("command", ["analyze", "review", "simulate"])
def test_an_ascii_terminal_and_a_closed_pipe(tmp_path, command):
    (tmp_path / "m.seir").write_text(SIR, encoding="utf-8")
    words = [sys.executable, "-m", "seirc", command, tmp_path / "m.seir"]
    done = subprocess.run(words, env=os.environ | {"PYTHONIOENCODING": "ascii"}, capture_output=True)
    assert (done.returncode, done.stderr) == (0, b"")
    assert done.stdout.isascii() and done.stdout
    reading, writing = os.pipe()
    os.close(reading)
    done = subprocess.run(words, stdout=writing, stderr=subprocess.PIPE)
    os.close(writing)
    assert (done.returncode, done.stderr) == (0, b"")


def test_a_fault_in_seirc_exits_with_70_and_shows_a_traceback_only_on_request(cli, monkeypatch):
    monkeypatch.setattr("seirc.model.loading.build_model", lambda *_: 1 / 0)
    with pytest.raises(ZeroDivisionError):
        cli("check", "model.seir", model=SIR)
    monkeypatch.delenv("SEIRC_TRACEBACK")
    outcome = cli("check", "model.seir")
    assert (outcome.status, outcome.out) == (70, "")
    assert outcome.err.startswith("internal error: ZeroDivisionError")
    assert "SEIRC_TRACEBACK=1" in outcome.err and "Traceback" not in outcome.err


@pytest.mark.parametrize("target", ["model.seir", "data.csv"])
@pytest.mark.parametrize(
    "command", ["simulate", "simulate --stochastic", "export", "sweep --vary β=1..2 --measure peak(I)"]
)
def test_no_output_replaces_the_model_or_its_data(cli, command, target):
    files = {"model.seir": SIR + 'let c = series("data.csv", "c")', "data.csv": "t,c\n0,1\n"}
    for name, text in files.items():
        Path(name).write_text(text, encoding="utf-8")
    name, *options = command.split()
    outcome = cli(name, "model.seir", *options, "-o", Path(target).absolute())
    assert outcome.status == 2 and f"overwrite the input {target}" in outcome.err
    assert Path(target).read_text(encoding="utf-8") == files[target]


@pytest.mark.parametrize(
    ("content", "said"),
    [
        ("day,cases\n1,9\n2,12\n3,14\n", "a table"),
        ("region;cases\nNorth;9\nSouth;12\n", "a table"),
        ("<sbml>\nnotes\n</sbml>", "seirc import"),
        ("PK\x03\x04\0", "docx"),
    ],
)
def test_a_file_of_another_kind_gets_one_message(cli, content, said):
    outcome = cli("check", "model.seir", model=content)
    assert outcome.err.count("error") == 1 and said in outcome.err


@pytest.mark.parametrize("name", ["model", "Model"])
def test_a_name_without_its_ending_gets_a_hint(cli, name):
    assert "did you mean `model.seir`?" in cli("check", name, model=SIR).err


def test_a_stray_argument_shows_the_usage_of_its_command(cli):
    assert cli("analyze", "model.seir", "extra").err.startswith("usage: seirc analyze")


def test_a_code_can_be_given_without_its_letter(cli):
    assert cli("explain", "108").out == cli("explain", "E108").out != ""


@pytest.mark.skipif(sys.platform != "linux", reason="needs /dev/full")
@pytest.mark.parametrize(("redirection", "status", "said"), [(">/dev/full", 1, "E802"), (">&-", 0, "")])
def test_a_full_disk_or_no_output_is_no_fault_of_seirc(tmp_path, redirection, status, said):
    (tmp_path / "m.seir").write_text(SIR, encoding="utf-8")
    words = ["sh", "-c", f'"$0" -m seirc simulate "$1" {redirection}', sys.executable, tmp_path / "m.seir"]
    done = subprocess.run(words, capture_output=True, text=True)
    assert done.returncode == status and said in done.stderr and done.stderr.count("\n") == status
