import importlib.util
import os
import signal
import subprocess
import sys
import time
from pathlib import Path

import pytest

from seirc import pipeline

DECAY = "compartment A = 1\nparameter k = 0.5\nflow out: A -> @ k*A\n"


def contents():
    return {path: path.read_bytes() for path in Path("generated").rglob("*") if path.is_file()}


def test_a_model_without_infection_compiles_and_says_why_it_has_no_r0(cli):
    assert cli("compile", "model.seir", model=DECAY).status == 0
    assert sorted(path.name for path in Path("generated/model").glob("[!.]*")) == [
        "model.py",
        "model.tex",
        "model_fast.py",
    ]
    assert "infect" in cli("analyze", "model.seir").out


def test_a_file_of_someone_elses_is_not_replaced(cli):
    cli("compile", "model.seir", model=DECAY)
    Path("generated/model/model.tex").write_text("my own report")
    before = contents()
    outcome = cli("compile", "model.seir", "--set", "k=2")
    assert (outcome.status, contents()) == (1, before)
    assert "model.tex" in outcome.err


def test_a_namesake_is_refused_on_a_later_run_until_the_first_is_gone(cli):
    for folder, rate in (("a", "0.125"), ("b", "0.375")):
        Path(folder).mkdir()
        Path(folder, "m.seir").write_text(DECAY.replace("0.5", rate))
    assert cli("compile", "a").status == 0
    assert "E804" in cli("compile", "b").err
    assert "0.125" in Path("generated/m/m.py").read_text("utf-8")
    Path("a/m.seir").unlink()
    assert cli("compile", "b").status == 0
    assert "0.375" in Path("generated/m/m.py").read_text("utf-8")


def test_one_bad_model_does_not_stop_the_others(cli):
    Path("a.seir").write_text("flow")
    assert cli("compile", ".", model=DECAY).status == 1
    assert Path("generated/model/model.py").exists()


@pytest.mark.parametrize("stop", ["report", "second file"])
def test_an_interrupted_compile_leaves_the_earlier_output_whole(cli, monkeypatch, stop):
    cli("compile", "model.seir", model=DECAY)
    before, write, calls = contents(), Path.write_bytes, []

    def interrupt(*arguments):
        calls.append(arguments)
        if stop == "report" or len(calls) == 2:
            raise KeyboardInterrupt
        return write(*arguments)

    monkeypatch.setattr(*((pipeline, "to_latex") if stop == "report" else (Path, "write_bytes")), interrupt)
    assert cli("compile", "model.seir", "--set", "k=2").status == 130
    assert contents() == before


@pytest.mark.parametrize("name", ["numpy", "2 waves (é)", "class", "random", "covid-19.v2"])
def test_any_file_name_gives_a_module_that_runs(cli, name):
    Path(f"{name}.seir").write_text(DECAY)
    assert cli("compile", f"{name}.seir").status == 0
    (folder,) = Path("generated").iterdir()
    assert importlib.util.find_spec(folder.name) is None
    script = f"import {folder.name} as m; print(round(m.simulate([0, 2])['A'][-1], 6))"
    assert (
        subprocess.run([sys.executable, "-c", script], cwd=folder, capture_output=True, text=True).stdout
        == "0.367879\n"
    )


def test_output_is_the_same_under_any_hash_seed(root, tmp_path):
    def compiled(seed):
        words = ["compile", root / "models/examples/two_strains.seir", "--html", "-o", tmp_path / seed]
        subprocess.run(
            [sys.executable, "-m", "seirc", *words], env=os.environ | {"PYTHONHASHSEED": seed}, check=True
        )
        return {path.name: path.read_bytes() for path in (tmp_path / seed).glob("*/*") if path.is_file()}

    assert compiled("1") == compiled("2")


def test_watch_rebuilds_when_the_model_or_its_table_is_saved(tmp_path):
    model, table, module = tmp_path / "m.seir", tmp_path / "k.csv", tmp_path / "generated/m/m.py"
    text = 'index g = a, b\ncompartment A[g] = 1\nparameter k[g] = csv("k.csv")\n'
    text += "flow out[i in g]: A[i] -> @ k[i]*A[i]\n"
    model.write_text(text)
    table.write_text("0.125\n1\n")

    def wait_for(words):
        deadline = time.monotonic() + 120
        while not (module.exists() and words in module.read_text("utf-8")):
            assert watcher.poll() is None and time.monotonic() < deadline
            time.sleep(0.1)

    command = [sys.executable, "-m", "seirc", "compile", "m.seir", "--watch"]
    with subprocess.Popen(command, cwd=tmp_path, stderr=subprocess.PIPE, text=True) as watcher:
        try:
            wait_for("0.125")
            table.write_text("0.375\n1\n")
            wait_for("0.375")
            model.write_text("flow")
            assert any("E104" in line for line in watcher.stderr)
            model.write_text(text.replace("= 1\n", "= 4321\n"))
            wait_for("4321")
        finally:
            watcher.send_signal(signal.SIGTERM)
