"""The SBML test suite's cases and the BioModels entries that lie beside the checkout."""

import json
import shutil
from pathlib import Path

import numpy as np
import pytest

from seirc.model.loading import load
from tests.support.sbml import assert_same_trajectories, libsbml, roadrunner_run, simulated

_DATA = Path(__file__).resolve().parents[3] / "shared" / "data"
# Where the folder is absent, one case is left for the `outside_data` fixture to skip.
SUITE = sorted(each.name for each in _DATA.glob("sbml-suite/*/") if each.is_dir()) or ["absent"]
BIOMODELS = sorted(each.name for each in _DATA.glob("biomodels/*.xml")) or ["absent"]
WITHOUT_INFECTION = {"BIOMD0000000922.xml"}


def import_file(cli, path):
    outcome = cli("import", path, "-o", "model.seir")
    assert outcome.status == 0, outcome.err
    # COPASI's "Initial for X" does keep its first value when an event changes X, as W205 says.
    # One case of the suite does have a negative rate, as W206 says.
    assert {each.code for each in load(Path("model.seir")).warnings} <= {"W205", "W206"}
    return libsbml.readSBMLFromFile(str(path))


@pytest.mark.parametrize("case", SUITE)
def test_a_suite_case_passes_by_the_suites_rule(cli, outside_data, case):
    folder = outside_data / "sbml-suite" / case
    lines = (folder / f"{case}-settings.txt").read_text().replace(" ", "").splitlines()
    settings = dict(line.split(":") for line in lines if line)
    document = import_file(cli, next(folder.glob("*.xml")))
    names = settings["variables"].split(",")
    run = float(settings["duration"]), int(settings["steps"])
    got = simulated(cli, names, *run)
    for name in set(names) & set(settings["concentration"].split(",")):
        got[:, names.index(name)] /= simulated(
            cli, [document.getModel().getSpecies(name).getCompartment()], *run
        )[:, 0]
    expected = np.loadtxt(folder / f"{case}-results.csv", delimiter=",", skiprows=1, ndmin=2)[:, 1:]
    np.testing.assert_allclose(
        got, expected, rtol=float(settings["relative"]), atol=float(settings["absolute"])
    )


@pytest.mark.parametrize("file", BIOMODELS)
def test_a_biomodel_matches_libroadrunner(cli, outside_data, file):
    path = outside_data / "biomodels" / file
    document = import_file(cli, path)
    model = document.getModel()
    ids = [each.getId() for each in (*model.getListOfSpecies(), *model.getListOfCompartments())]
    others = [each.getId() for each in model.getListOfParameters()]
    ours = simulated(cli, ids + others, 100, 100)[:, : len(ids)]
    theirs = roadrunner_run(path.read_text(encoding="utf-8"), ids, 100, 100, absolute=1e-20)
    assert_same_trajectories(ours, theirs, ids, 1e-4)


@pytest.mark.parametrize("file", BIOMODELS)
def test_a_biomodel_has_r0_unless_it_has_no_infection(cli, outside_data, file):
    import_file(cli, outside_data / "biomodels" / file)
    r0 = json.loads(cli("analyze", "model.seir", "--json", "--at", 0).out)["r0"] or {}
    assert (r0.get("value") is None) == (file in WITHOUT_INFECTION)


@pytest.mark.skipif(not shutil.which("pdflatex"), reason="pdflatex is absent")
@pytest.mark.parametrize("file", BIOMODELS)
def test_a_biomodels_report_builds(cli, outside_data, file):
    import_file(cli, outside_data / "biomodels" / file)
    outcome = cli("compile", "model.seir", "--pdf")
    assert outcome.status == 0, outcome.err
    assert Path("generated/model/model.pdf").read_bytes().startswith(b"%PDF")


@pytest.mark.parametrize(
    ("day", "printed"), [(1, 2.38), (5, 1.66), (13, 1.80), (23, 1.60), (29, 0.99), (39, 0.85)]
)
def test_sidarthe_gives_the_r0_values_of_its_paper(cli, outside_data, day, printed):
    import_file(cli, outside_data / "biomodels" / "BIOMD0000000955.xml")
    r0 = json.loads(cli("analyze", "model.seir", "--json", "--at", day).out)["r0"]["value"]
    assert r0 == pytest.approx(printed, abs=0.005)
