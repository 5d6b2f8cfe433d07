import json
from pathlib import Path

import pytest

from tests.support.fitting import SIR, sir, without_numba  # noqa: F401

pytestmark = pytest.mark.usefixtures("without_numba")

FIT = ("fit", "model.seir", "data.csv", "--starts", "1")


@pytest.fixture
def data(cli):
    days = range(2, 40, 4)
    rows = (f"{day},{s:.0f},{i:.0f}\n" for day, s, i, _ in zip(days, *sir(days), strict=True))
    Path("data.csv").write_text('day,S,"Ill, in bed"\n' + "".join(rows))


def fitted(cli, *words, model):
    outcome = cli("fit", "model.seir", *words, "--json", model=model)
    assert outcome.status == 0, outcome.err
    result = json.loads(outcome.out)
    return result, {name: each["value"] for name, each in result["estimates"].items()}, outcome.err


def test_the_boarding_school(cli, outside_data):
    result, values, _ = fitted(
        cli,
        outside_data / "outbreaks" / "boarding_school_1978.csv",
        *[
            "--observe",
            "in_bed=I",
            "--estimate",
            "beta,gamma",
            "--start",
            "1978-01-21",
            "--set",
            "N=763",
            "--set",
            "seed=1",
        ],
        model=SIR,
    )
    assert values == pytest.approx({"beta": 1.66923, "gamma": 0.44345}, abs=1e-5)
    assert result["format"] == 1 and result["r0"]["low"] < 1.66923 / 0.44345 < result["r0"]["high"]


def test_eyam(cli, outside_data):
    model = "compartment S = 254, I = 7\nparameter b, g\nequation S' = -b*S*I\nequation I' = b*S*I - g*I\n"
    file = outside_data / "outbreaks" / "eyam_1666.csv"
    _, values, _ = fitted(
        cli, file, "--observe", "S=S,I=I", "--estimate", "b,g", "--no-intervals", model=model
    )
    assert values["b"] == pytest.approx(0.017731, abs=1e-6) and values["g"] == pytest.approx(
        2.84717, abs=1e-5
    )


def test_the_first_weeks_in_italy_and_the_falls_in_its_deaths(cli, outside_data):
    model = SIR + "compartment D\nflow death: I -> D @ 0.01*I\n"
    result, values, messages = fitted(
        cli,
        outside_data / "outbreaks" / "italy_dpc_national_daily.csv",
        *["--observe", "deceduti=death", "--cumulative", "--to", "2020-03-15", "--estimate", "beta,seed"],
        *["--set", "N=6e7", "--set", "gamma=0.1", "--starts", "2"],
        model=model,
    )
    # Daily deaths went from 3 to 368 in 19 days: growth of about a quarter a day.
    assert values["beta"] - 0.11 == pytest.approx(0.25, abs=0.04)
    assert result["series"][0]["points"] == 20 and result["r0"]["low"] > 2
    assert messages.count("W616") == 3
    assert all(day in messages for day in ("2020-06-24", "2024-01-05", "2024-02-23"))


def test_the_scenario_line_reproduces_the_fit(cli, data):
    outcome = cli(*FIT, "--observe", "ill, in bed=I", "--estimate", "beta", "--set", "gamma=1/5", model=SIR)
    assert "95% interval" in outcome.out and "AIC" in outcome.out
    pasted = SIR + outcome.out.splitlines()[-1]
    last = cli("simulate", "model.seir", "--scenario", "fitted", "--show", "S", model=pasted).out.split()[-1]
    assert float(last.split(",")[1]) == pytest.approx(sir([60])[0, 0], rel=1e-3)


def test_the_plot(cli, data):
    words = ("--observe", "S", "--observe", "Ill, in bed=I", "--estimate", "beta,gamma", "--no-intervals")
    assert cli(*FIT, *words, "--plot", "fit.svg", model=SIR).status == 0
    drawn = Path("fit.svg").read_text(encoding="utf-8")
    assert drawn.count("<!-- residual -->") == 2 and "Ill, in bed (I)" in drawn and "95% band" in drawn


@pytest.mark.parametrize(
    ("words", "status", "said"),
    [
        (("--observe", "S=", "--estimate", "beta"), 2, "expected COLUMN=NAME"),
        (("--observe", "S=S,S=I", "--estimate", "beta"), 2, "only once"),
        (("--observe", "infection=cases", "--estimate", "beta"), 1, "--observe cases=infection"),
        (("--observe", "S", "--estimate", "R0"), 1, "its own interval"),
        (("--observe", "S", "--estimate", "beta", "--start", "2020-03-01"), 1, "holds plain numbers"),
        (("--observe", "S", "--estimate", "beta", "--encoding", "klingon"), 1, "not a known encoding"),
        (("--observe", "S", "--estimate", "beta", "--plot", "fit.doc"), 1, ".png"),
    ],
)
def test_mistakes(cli, data, words, status, said):
    outcome = cli(*FIT, *words, model=SIR)
    assert (outcome.status, outcome.out) == (status, "") and said in outcome.err


def test_a_parameter_that_is_neither_given_nor_estimated(cli, data):
    outcome = cli(*FIT, "--observe", "S", "--estimate", "beta", model=SIR.replace("gamma = 0.25", "gamma"))
    assert outcome.status == 1 and "--set gamma=VALUE" in outcome.err
