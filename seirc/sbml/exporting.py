"""A model as SBML Level 3 Version 2."""

from xml.sax.saxutils import escape

from seirc.diagnostics import Diagnostic
from seirc.files.output import GENERATED_MARK
from seirc.model.expressions import references
from seirc.model.flatten import flatten
from seirc.model.ir import Flow, Model
from seirc.model.printing import number_text
from seirc.model.values import starting_values
from seirc.sbml.builder import Builder, spelled_in_ascii
from seirc.sbml.document import Converted, libsbml
from seirc.sbml.formulas import series_formula
from seirc.sbml.guidance import printable, write_guidance
from seirc.sbml.metadata import SECONDS
from seirc.sbml.schedule import add_events


def export_sbml(model: Model) -> Converted:
    flat = flatten(model)
    builder = Builder(flat)
    _add_quantities(builder)
    for flow in flat.flows:
        _add_reaction(builder, flow)
    add_events(builder)
    _describe(builder)
    warnings = []
    if flat.start:
        start = number_text(flat.start)
        message = f"SBML starts at time 0, so time 0 of this file is the model's time {start}"
        warnings.append(Diagnostic("W713", message, flat.source.name))
    return Converted(libsbml.writeSBMLToString(builder.document), tuple(warnings))


def _add_quantities(builder: Builder) -> None:
    flat, values = builder.flat, starting_values(builder.flat)
    place = builder.model.createCompartment()
    place.setId(builder.names.fresh("population"))
    place.setSize(1)
    place.setSpatialDimensions(3)
    place.setConstant(True)
    for each in flat.compartments:
        species = builder.model.createSpecies()
        builder.label(species, each.name, each.description)
        species.setCompartment(place.getId())
        species.setHasOnlySubstanceUnits(True)
        species.setBoundaryCondition(False)
        species.setConstant(False)
        if (value := values[each.name]) is not None:
            species.setInitialAmount(float(value))
    written = {assignment.target.name for event in flat.events for assignment in event.assignments}
    for each in flat.parameters:
        parameter = builder.parameter(each.name, each.description, constant=each.name not in written)
        if (value := values[each.name]) is not None:
            parameter.setValue(float(value))
    for each in (*flat.parameters, *flat.compartments):
        if each.value:
            builder.initial_assignment(each.name, each.value)
    for series, name in builder.series.items():
        builder.ids[name] = name
        builder.rule(name, f"the column {series.column} of {series.file}", series_formula(series))
    for each in flat.lets:
        if each.value:
            builder.rule(each.name, each.description, each.value)


def _add_reaction(builder: Builder, flow: Flow) -> None:
    reaction = builder.model.createReaction()
    builder.label(reaction, flow.name, flow.description)
    reaction.setReversible(False)
    for parties, create in ((flow.sources, reaction.createReactant), (flow.targets, reaction.createProduct)):
        for party in parties:
            reference = create()
            reference.setSpecies(builder.ids[party.compartment.name])
            reference.setStoichiometry(float(party.count))
            reference.setConstant(True)
    named = {party.compartment.name for party in (*flow.sources, *flow.targets)}
    for name in dict.fromkeys(ref.name for ref in references(flow.rate) if ref.kind == "compartment"):
        if name not in named:
            reaction.createModifier().setSpecies(builder.ids[name])
    reaction.createKineticLaw().setMath(builder.tree(flow.rate))


def _describe(builder: Builder) -> None:
    flat, model = builder.flat, builder.model
    model.setId(builder.names.fresh(spelled_in_ascii(flat.name)))
    model.setName(printable(flat.title or flat.name))
    remarks = [
        f"{GENERATED_MARK} from the model {flat.name}.",
        *(f"Source: {each}" for each in flat.citations),
    ]
    if flat.scenario:
        remarks.append(f"The values are those of the scenario {flat.scenario}.")
    if flat.start:
        remarks.append(f"Time 0 here is time {number_text(flat.start)} of the model.")
    paragraphs = "".join(f"<p>{escape(printable(remark))}</p>" for remark in remarks)
    model.setNotes(f'<body xmlns="http://www.w3.org/1999/xhtml">{paragraphs}</body>')
    model.setAnnotation(
        write_guidance(flat, builder.ids, lambda node: libsbml.writeMathMLToString(builder.tree(node)))
    )
    if seconds := SECONDS.get(flat.time_unit.lower().removesuffix("s")):
        definition = model.createUnitDefinition()
        definition.setId("time_unit")
        unit = definition.createUnit()
        unit.setKind(libsbml.UNIT_KIND_SECOND)
        unit.setExponent(1)
        unit.setScale(0)
        unit.setMultiplier(seconds)
        model.setTimeUnits(definition.getId())
