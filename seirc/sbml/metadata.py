"""What an SBML file says about itself: its name, its citation and its unit of time."""

import math
import re
from pathlib import Path
from urllib.parse import unquote

from seirc.sbml.document import Element, libsbml
from seirc.sbml.draft import Draft

SECONDS = {
    "second": 1,
    "minute": 60,
    "hour": 3600,
    "day": 86400,
    "week": 604800,
    "month": 2629800,
    "year": 31557600,
}
_IDENTIFIERS = {
    "doi:{}": re.compile(r"(?:doi[:/]|doi\.org/)(10\.\S+)", re.IGNORECASE),
    "PubMed {}": re.compile(r"pubmed[:/](\d+)", re.IGNORECASE),
    "BioModels {}": re.compile(r"biomodels\.db[:/](BIOMD\d+)"),
}
_COPASI_CITATION = re.compile(r"isDescribedBy\s+rdf:resource=\"([^\"]*)\"")


def describe_model(draft: Draft, model: Element, name: str) -> None:
    """`name` is the stem of the file that will hold the model, and so the name of its Python module."""
    draft.name = re.sub(r"\W+", "_", Path(name).stem, flags=re.ASCII).strip("_") or "imported"
    if not draft.name[0].isalpha():
        draft.name = f"model_{draft.name}"
    draft.title = " ".join(model.getName().split()) or model.getId()
    draft.citations = _citations(model) + draft.citations
    draft.time_unit = _time_unit(model)


def _citations(model: Element) -> list[str]:
    described, identity = _COPASI_CITATION.findall(model.getAnnotationString()), []
    for term in model.getCVTerms() or ():
        resources = [term.getResourceURI(at) for at in range(term.getNumResources())]
        if term.getModelQualifierType() == libsbml.BQM_IS:
            identity += [resource for resource in resources if "biomodels.db" in resource]
        elif (
            term.getModelQualifierType() == libsbml.BQM_IS_DESCRIBED_BY
            or term.getBiologicalQualifierType() == libsbml.BQB_IS_DESCRIBED_BY
        ):
            described += resources
    citations = []
    for resource in map(unquote, [*described, *identity]):
        known = [
            form.format(found[1])
            for form, pattern in _IDENTIFIERS.items()
            if (found := pattern.search(resource))
        ]
        citations += known or (
            [resource] if resource.startswith("http") and "identifiers.org" not in resource else []
        )
    return list(dict.fromkeys(citations))


def _time_unit(model: Element) -> str:
    identifier = model.getTimeUnits() if model.getLevel() > 2 else "time"
    definition = model.getUnitDefinition(identifier)
    if definition is None:
        return "second" if identifier == "second" else ""
    if definition.getNumUnits() != 1:
        return ""
    unit = definition.getUnit(0)
    if not unit.isSecond() or unit.getExponentAsDouble() != 1 or abs(unit.getScale()) > 99:
        return ""
    seconds = unit.getMultiplier() * 10.0 ** unit.getScale()
    return next(
        (name for name, length in SECONDS.items() if math.isclose(seconds, length, rel_tol=0.015)), ""
    )
