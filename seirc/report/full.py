"""The full report, section by section."""

from seirc.document.inline import Code, Text, joined, listed, say
from seirc.document.nodes import Bullets, Document, Section
from seirc.findings import Findings
from seirc.model.ir import Model
from seirc.report.description import description
from seirc.report.equilibria import equilibria
from seirc.report.opening import opening
from seirc.report.outbreak import outbreak
from seirc.report.overview import titled
from seirc.report.properties import properties
from seirc.report.references import references
from seirc.report.reproduction import reproduction
from seirc.report.review import review
from seirc.report.scenarios import scenarios
from seirc.report.sensitivity import sensitivity
from seirc.report.simulation import simulation
from seirc.report.stability import stability
from seirc.report.time_course import in_time
from seirc.report.writing import Writing


def full_report(findings: Findings) -> Document:
    """Sections that have nothing to say of this model are dropped."""
    w = Writing(findings)
    sections = [opening(w), description(w.model)]
    if w.model.compartments:
        sections.append(properties(w))
        if w.has_infection:
            sections += [reproduction(w), in_time(w), sensitivity(w)]
        sections += [equilibria(w), stability(w)]
        if w.has_infection:
            sections.append(outbreak(w))
    sections += [simulation(w), scenarios(w), review(w), _left_out(w)]
    sections.append(references(sections))
    return titled(w.model, [section for section in sections if section.blocks], _byline(w.model))


def _byline(model: Model) -> tuple[Text, ...]:
    scenario = say(", scenario {}", Code(model.scenario)) if model.scenario else ()
    origin = say("Analysis by seirc of the model {}{}.", Code(model.name), scenario)
    return (*[say("Source: {}", joined(model.citations, "; "))] * bool(model.citations), origin)


def _left_out(w: Writing) -> Section:
    items = tuple(
        say("{}: {}", listed(map(w.words, [what[0][0].upper() + what[0][1:], *what[1:]])), w.reason(absent))
        for absent, what in w.omissions.items()
    )
    return Section("What was left out, and why", (Bullets(items),) if items else ())
