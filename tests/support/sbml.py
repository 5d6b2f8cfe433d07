"""Small SBML files written from infix formulas, and the two simulators that the tests compare."""

import csv
import io
import re
from pathlib import Path

import numpy as np
import pytest

libsbml = pytest.importorskip("libsbml")

_LISTS = {
    "functionDefinition": "FunctionDefinitions",
    "compartment": "Compartments",
    "species": "Species",
    "parameter": "Parameters",
    "initialAssignment": "InitialAssignments",
    **dict.fromkeys(("assignmentRule", "rateRule", "algebraicRule"), "Rules"),
    "constraint": "Constraints",
    "reaction": "Reactions",
    "event": "Events",
}
_NAMESPACES = {(2, 4): "level2/version4", (3, 1): "level3/version1/core", (3, 2): "level3/version2/core"}


def tag(element, *content, **attributes):
    spelled = {
        key: str(value).lower() if isinstance(value, bool) else value for key, value in attributes.items()
    }
    pairs = "".join(f' {key}="{value}"' for key, value in spelled.items() if value is not None)
    return f"<{element}{pairs}>{''.join(content)}</{element}>"


def math(formula):
    """`ID_time` stands for the id `time`, which libSBML's parser would take for the built-in."""
    tree = libsbml.parseL3Formula(formula)
    assert tree is not None, libsbml.getLastParseL3Error()
    return libsbml.writeMathMLToString(tree).partition("?>")[2].replace("ID_", "")


def sbml(*elements, level=(3, 2), root="", **attributes):
    lists = dict.fromkeys(_LISTS.values(), "")
    for element in elements:
        lists[_LISTS[element[1:].replace(">", " ").split()[0]]] += f"{element}\n"
    body = [f"<listOf{name}>\n{content}</listOf{name}>\n" for name, content in lists.items() if content]
    head = f'xmlns="http://www.sbml.org/sbml/{_NAMESPACES[level]}" level="{level[0]}" version="{level[1]}"'
    model = tag("model", *body, **attributes)
    return f'<?xml version="1.0" encoding="UTF-8"?>\n<sbml {head} {root}>\n{model}\n</sbml>\n'


def compartment(name="V", size=1, constant=True, **attributes):
    return tag(
        "compartment", id=name, size=size, constant=constant, **({"spatialDimensions": 3} | attributes)
    )


def species(identifier, amount=None, concentration=None, inside="V", **attributes):
    usual = {"hasOnlySubstanceUnits": False, "boundaryCondition": False, "constant": False}
    values = {"initialAmount": amount, "initialConcentration": concentration}
    return tag("species", id=identifier, compartment=inside, **values, **(usual | attributes))


def parameter(name, value=None, constant=False):
    return tag("parameter", id=name, value=value, constant=constant)


def function(name, definition, annotation=""):
    return tag("functionDefinition", annotation, math(definition), id=name)


def initially(name, formula):
    return tag("initialAssignment", math(formula), symbol=name)


def rule(name, formula):
    return tag("assignmentRule", math(formula), variable=name)


def rate_rule(name, formula):
    return tag("rateRule", math(formula), variable=name)


def party(name, count=1, *content, **attributes):
    return tag(
        "speciesReference", *content, species=name, stoichiometry=count, **({"constant": True} | attributes)
    )


def reaction(name, reactants, products, formula, local=None, level=3, **attributes):
    """A party is a species' id, or the XML from `party`."""
    sides = [
        tag(side, *(each if "<" in each else party(each, constant=level == 3 or None) for each in parties))
        for side, parties in (("listOfReactants", reactants), ("listOfProducts", products))
        if parties
    ]
    kind = "localParameter" if level == 3 else "parameter"
    values = [tag(kind, id=key, value=value) for key, value in (local or {}).items()]
    law = tag(
        "kineticLaw", math(formula), tag(f"listOf{kind[0].upper()}{kind[1:]}s", *values) if values else ""
    )
    return tag("reaction", *sides, law, id=name, **({"reversible": False} | attributes))


def event(
    trigger, assignments, priority=None, delay=None, initial=True, persistent=True, early=True, id=None
):
    changes = [tag("eventAssignment", math(value), variable=name) for name, value in assignments.items()]
    return tag(
        "event",
        tag("trigger", math(trigger), initialValue=initial, persistent=persistent),
        *(tag(part, math(value)) for part, value in (("priority", priority), ("delay", delay)) if value),
        tag("listOfEventAssignments", *changes),
        id=id,
        useValuesFromTriggerTime=early,
    )


A_AND_B = (species("A", 3), species("B", concentration=0.5))
DECAY = reaction("J", ["A"], ["B"], "V*0.7*A")
CLOCK = (parameter("x", 0), rate_rule("x", "1"))
P_AND_Q = (parameter("p", 1), parameter("q", 2))
GROWING = (compartment(size=2, constant=False), rate_rule("V", "0.5"))


def imported(cli, text):
    """Import `text` as model.seir."""
    Path("model.xml").write_text(text, encoding="utf-8")
    return cli("import", "model.xml", "-o", "model.seir")


def simulated(cli, names, end, steps, file="model.seir"):
    """Our trajectories, a column for each name."""
    outcome = cli("simulate", file, "--to", end, "--step", end / steps, "--show", ",".join(names))
    assert outcome.status == 0, outcome.err
    return np.array(list(csv.reader(io.StringIO(outcome.out)))[1:], dtype=float)[:, -len(names) :]


def roadrunner_run(text, ids, end, steps, absolute=1e-14):
    """libRoadRunner's trajectories. A species' id selects its amount."""
    runner = pytest.importorskip("roadrunner").RoadRunner(text)
    runner.integrator.relative_tolerance = 1e-10
    runner.integrator.absolute_tolerance = absolute
    runner.integrator.maximum_num_steps = 200_000
    return np.array(runner.simulate(0, end, steps + 1, selections=list(ids)))


def assert_same_trajectories(ours, theirs, names, tolerance=1e-5):
    """Within `tolerance` of each value, or of a thousandth of its column's largest."""
    assert ours.shape == theirs.shape
    for name, got, expected in zip(names, ours.T, theirs.T, strict=True):
        floor = tolerance * 1e-3 * np.abs(expected).max() + 1e-12
        np.testing.assert_allclose(got, expected, rtol=tolerance, atol=floor, err_msg=name)


def assert_imports_faithfully(cli, text):
    """Without a warning from `check`, and with libRoadRunner's values for every id that has one."""
    assert imported(cli, text).status == 0
    assert "warning" not in cli("check", "model.seir").err
    declarations = text.partition("<listOfReactions")[0]
    ids = re.findall(r'<(?:species|parameter|compartment) id="(\w+)"(?![^>]*Dimensions="0")', declarations)
    assert_same_trajectories(simulated(cli, ids, 4, 16), roadrunner_run(text, ids, 4, 16), ids)
