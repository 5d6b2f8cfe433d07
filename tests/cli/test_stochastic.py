"""`seirc simulate --stochastic`."""

import re
from pathlib import Path

import numpy as np
import pytest

from seirc.model.loading import parse
from seirc.study import stochastic_plot
from seirc.study.fast_running import load_fast
from tests.support.sweeps import SIR, table

pytest.importorskip("numba")


def simulate(cli, words, model=SIR):
    return cli("simulate", "model.seir", "--stochastic", *words.split(), model=model)


def test_the_csv_holds_the_runs_of_the_fast_module_whatever_the_chunks(cli):
    columns = table(simulate(cli, "--runs 150 --seed 7 --to 30 --step 10").out)
    assert list(columns) == ["run", "t", "S", "I", "R"]
    assert columns["run"].tolist() == np.repeat(np.arange(1, 151), 4).tolist()
    assert (columns["S"] + columns["I"] + columns["R"] == 1000).all()
    runs = load_fast(parse(SIR)).simulate_stochastic([0, 10, 20, 30], runs=150, seed=7)
    assert (columns["I"] == runs["I"].ravel()).all()


def test_a_flow_shows_its_count(cli):
    columns = table(simulate(cli, "--runs 1 --set I=50 --show infection,S").out)
    assert (columns["infection"].cumsum() == 950 - columns["S"]).all()


@pytest.mark.parametrize("infected", [1, 3])
def test_the_share_that_dies_out_early_is_that_of_the_branching_process(cli, infected):
    outcome = simulate(cli, f"--runs 4000 --step 400 --set I={infected}")
    early, in_all = (float(share) / 100 for share in re.findall(r"\(([\d.]+)%\)", outcome.err))
    assert (early, in_all) == (pytest.approx(0.5**infected, abs=0.025), 1)


def test_tau_leaping_reaches_the_final_size_of_a_huge_population(cli):
    columns = table(simulate(cli, "--runs 2 --method tau --set N=1e10 --set I=1e4 --step 400").out)
    assert columns["R"][1::2] == pytest.approx(0.796812e10, rel=2e-3)  # z = 1 - exp(-2z)


def test_the_plot_says_when_it_holds_only_the_first_runs(cli, monkeypatch):
    pytest.importorskip("matplotlib")
    monkeypatch.setattr(stochastic_plot, "_KEPT_VALUES", 3 * 5 * 70)
    assert simulate(cli, "--runs 200 --step 100 --plot p.svg -o runs.csv").out == ""
    assert all(words in Path("p.svg").read_text() for words in ("median", "95% of", "the first 70 of 200"))
    assert len(table(Path("runs.csv").read_text())["run"]) == 1000


def test_fractions_are_refused_and_nothing_is_written(cli):
    outcome = simulate(cli, "--set N=1 --set I=0.01 -o runs.csv")
    assert (outcome.status, "need counts" in outcome.err) == (1, True)
    assert [path.name for path in Path().iterdir()] == ["model.seir"]


@pytest.mark.parametrize("words", ["--runs 5", "--seed 0", "--stochastic --runs 0", "--stochastic --seed -1"])
def test_bad_options(cli, words):
    assert cli("simulate", "model.seir", *words.split(), model=SIR).status == 2
