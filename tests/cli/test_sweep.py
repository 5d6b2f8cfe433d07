"""`seirc sweep`."""

from pathlib import Path

import numpy as np
import pytest

from seirc import extras
from tests.support.sweeps import SIR, sir_peak, table


def sweep(cli, words, model=SIR):
    return cli("sweep", "model.seir", *words.split(), model=model)


def test_csv_on_standard_output_and_the_ranking_beside_it(cli):
    outcome = sweep(cli, "--vary beta=0.4..0.8 --vary gamma=1/8,1/4 --measure R0 peak(I) --samples 3")
    columns = table(outcome.out)
    assert list(columns) == ["beta", "gamma", "R0", "peak(I)"]
    assert columns["beta"].tolist() == [0.4, 0.4, 0.6, 0.6, 0.8, 0.8]
    np.testing.assert_allclose(columns["peak(I)"], sir_peak(columns["beta"], columns["gamma"]), rtol=1e-6)
    assert outcome.err.splitlines()[1].split() == ["beta", "2.4", "2.4", "4.8"]


def test_files_for_the_members_and_the_ranking(cli):
    outcome = sweep(
        cli, "--vary beta=0.4..0.8 gamma=0.2..0.21 N=10..20 --measure R0 -o m.csv --ranking r.csv"
    )
    assert outcome.out.split()[:2] == ["R0", "PRCC"]
    assert len(table(Path("m.csv").read_text())["R0"]) == 1000
    assert Path("r.csv").read_text().startswith("measure,name,statistic,value,low,high\nR0,beta,prcc,0.99")


def test_the_seed_decides_the_members(cli):
    words = "--vary beta=0..1 --measure R0 --method sobol --samples 8 --seed"
    first, again, other = (sweep(cli, f"{words} {seed}") for seed in (1, 1, 2))
    assert first == again != other


def test_set_and_scenario_apply(cli):
    words = "--vary beta=1,2 --measure R0 --scenario slow --set N=50"
    assert table(sweep(cli, words, f"{SIR}scenario slow: gamma = 0.1").out)["R0"].tolist() == [10, 20]


def test_a_failed_member_has_an_empty_cell(cli):
    outcome = sweep(cli, "--vary gamma=0,0.5,1 --measure R0")
    assert (outcome.status, outcome.out) == (0, "gamma,R0\n0,\n0.5,1\n1,0.5\n")
    assert "1 of 3 members failed; at gamma = 0: " in outcome.err


def test_without_numba_it_says_how_to_go_faster(cli, monkeypatch):
    monkeypatch.setattr(extras, "installed", lambda package: False)
    assert 'pip install ".[fast]"' in sweep(cli, "--vary beta=1,2 --measure final(S)").err


@pytest.mark.parametrize(
    ("words", "labels"),
    [
        ("beta=0.1..1:log", [">beta<", ">0.5<"]),
        ("beta=0.1..1 gamma=0.2,0.3", [">gamma<", ">0.3<"]),
        ("beta=0.1..1 gamma=0.1..1", ["R0 = 1"]),
        ("beta=0.1..1 gamma=0.1..1 N=5,6 --method grid", ["from its lowest"]),
        ("beta=0.1..1 gamma=0.1..1 --method lhs", ["partial rank correlation"]),
        ("beta=0.1..1 gamma=0.1..1 --method sobol --samples 8", ["with interactions"]),
        ("N=5..10 --method lhs", ["not ranked"]),
    ],
)
def test_each_design_has_its_plot(cli, words, labels):
    pytest.importorskip("matplotlib")
    assert sweep(cli, f"--vary {words} --measure R0 --plot p.svg").status == 0
    drawn = Path("p.svg").read_text().replace("<!-- ", ">").replace(" -->", "<")
    assert all(label in drawn for label in labels)
    assert "mathdefault" not in drawn


@pytest.mark.parametrize(
    ("words", "status", "message"),
    [
        ("--vary bta=1..2 --measure R0", 1, "did you mean `beta`?"),
        ("--vary beta=2..1 --measure R0", 1, "the lower end comes first"),
        ("--vary beta=-1..1 --measure R0", 1, "leaves the range of `beta`, 0..inf"),
        ("--vary beta=0..inf --measure R0", 1, "must be finite"),
        ("--vary beta=0..1:log --measure R0", 1, "ends above zero"),
        ("--vary beta=1...2 --measure R0", 1, "write LOW..HIGH"),
        ("--vary beta=1/0..2 --measure R0", 1, "write LOW..HIGH"),
        ("--vary beta=1 --measure R0", 1, "two values or more"),
        ("--vary beta --measure R0", 2, "expected NAME=VALUE"),
        ("--vary beta=1,2 beta=2,3 --measure R0", 2, "twice"),
        ("--vary beta=1,2 --measure total(I)", 1, "write `final(I)`"),
        ("--vary beta=1,2 --measure peak(X)", 1, "no `X`"),
        ("--vary beta=1,2 --measure R0 --to 0", 1, "must end after it starts"),
        ("--vary beta=1,2 --measure R0 --samples 0", 2, "1 or more"),
        ("--vary beta=1..2 --measure R0 --method lhs --samples 3", 1, "at least 4"),
        ("--vary beta=1..2 --measure R0 --method sobol --samples 99999999999999999999", 1, "past the limit"),
        ("--vary beta=1,2 --measure R0 -o model.seir", 2, "overwrite the input"),
        ("--vary beta=1,2 --measure R0 --plot p.txt", 1, "must end in .png"),
    ],
)
def test_bad_requests(cli, words, status, message):
    outcome = sweep(cli, words)
    assert (outcome.status, outcome.out) == (status, "")
    assert message in outcome.err


def test_only_a_parameter_that_is_not_varied_needs_a_value(cli):
    model = SIR.replace("beta = 0.5", "beta")
    assert sweep(cli, "--vary beta=1,2 --measure R0 final(S)", model).status == 0
    for measure in ("R0", "final(S)"):
        assert "--set beta=VALUE" in sweep(cli, f"--vary gamma=1,2 --measure {measure}", model).err
