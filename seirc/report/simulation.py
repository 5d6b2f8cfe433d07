"""The sections that show a run of the model, and its scenarios side by side."""

import numpy as np

from seirc.analysis.evidence import LeftOut
from seirc.analysis.threshold import ThresholdAnalysis
from seirc.diagnostics import SeircError
from seirc.document.axes import MOST_RULES
from seirc.document.figures import PALETTE, Curve, Panels, Plot
from seirc.document.inline import Code, Mark, Text, listed, say
from seirc.document.nodes import Block, Bullets, Figure, Paragraph, Section, Statement
from seirc.document.symbols import rounded
from seirc.model.ir import Scenario, family_of
from seirc.model.overrides import with_values
from seirc.report.description import assignments
from seirc.report.runs import Run, run
from seirc.report.wording import Cell, at_time, counted, grouped, name, optional, table, time_label
from seirc.report.writing import Writing

_MOST_CURVES = 2 * len(PALETTE)
_MOST_SCENARIOS = len(PALETTE) - 1
_BLACK = PALETTE.index("000000")


def course(w: Writing) -> list[Block]:
    """What the main infectious compartment does, in one sentence."""
    base = w.run
    if isinstance(base, LeftOut) or not w.infectious:
        return []
    main = w.infectious[0]
    found, subject = base.course(main), _subject(w, main)
    first, last = rounded(base[main][0]), rounded(base.final(main))
    if found.shape == "peak":
        what = say("peaks at {} at {}", rounded(found.peak.value), at_time(w.model, found.peak.time))
    elif found.shape == "flat":
        return [Statement(Mark.COMPUTED, say("In the simulation, {} stays at {}.", subject, first))]
    else:
        what = say("never exceeds its initial {}" if found.shape == "falls" else "rises from {}", first)
    text = say(
        "In the simulation, {} {}, and is {} at {}.", subject, what, last, at_time(w.model, w.model.end)
    )
    return [Statement(Mark.COMPUTED, text)]


def _subject(w: Writing, family: str) -> Text:
    return say("the total of {}", name(family)) if w.model.declarations[family].variables else (name(family),)


def _new_infections(w: Writing, base: Run) -> float | None:
    infection = w.threshold.infection
    if isinstance(infection, LeftOut) or not infection.new_infections:
        return None
    flows = grouped(infection.new_infections, (flow.name for flow in w.flat.flows))
    return float(sum(base[flow].sum() for flow in flows))


def _curve(base: Run, cell: str, colour: int, label: Text = (), marked: bool = False) -> Curve:
    found = base.course(cell) if marked else None
    dots = ((found.peak.time, found.peak.value),) if found and found.shape == "peak" else ()
    return Curve(label or (name(cell),), base.times.tolist(), base[cell].tolist(), colour, dots=dots)


def _plot(w: Writing, base: Run, title: Text, curves: list[Curve]) -> Plot:
    return Plot(time_label(w.model), title, tuple(curves), base.event_times)


def simulation(w: Writing) -> Section:
    base = w.found("the simulation", w.run)
    if base is None:
        return Section("Simulation", ())
    families = [each.name for each in w.model.compartments]
    largest = sorted(families, key=lambda family: -float(f"{np.abs(base[family]).max():.4g}"))
    shown = [each for each in families if each in [*w.infectious[:1], *largest][:_MOST_CURVES]]
    curves = {each: _curve(base, each, k, marked=each in w.infectious[:1]) for k, each in enumerate(shown)}
    infected = [curve for family, curve in curves.items() if family in w.infected]
    plots = [_plot(w, base, ("all compartments",), list(curves.values()))]
    if 0 < len(infected) < len(curves):
        plots.append(_plot(w, base, ("infected compartments",), infected))
    caption = [
        "The model from its initial state, at the given values.",
        " An indexed compartment is shown as its total."
        * any(each.variables for each in w.model.compartments),
        f" Only the {len(shown)} largest compartments are shown." * (len(shown) < len(families)),
        " The dot marks the peak." * any(curve.dots for curve in infected),
        " Dotted lines mark events." * (0 < len(set(base.event_times)) <= MOST_RULES),
    ]
    blocks = [*course(w), Figure(Panels(tuple(plots)), ("".join(caption),)), *_groups(w, base)]
    if (total := _new_infections(w, base)) is not None:
        blocks.append(
            Statement(Mark.COMPUTED, say("New infections over the whole run add up to {}.", rounded(total)))
        )
    rows = [(name(each), rounded(base[each][0]), rounded(base.final(each))) for each in families]
    blocks += table({"Compartment": "l", "At the start": "r", "At the end": "r"}, rows)
    if base.warnings:
        warnings = tuple(w.words(f"{each.code}: {each.message}.") for each in base.warnings[:10])
        blocks += [Paragraph(("The run gave these warnings:",)), Bullets(warnings)]
    return Section("Simulation", tuple(blocks))


def _groups(w: Writing, base: Run) -> list[Block]:
    cells = w.model.declarations[w.infectious[0]].cells if w.infectious else []
    if not 1 < len(cells) <= _MOST_CURVES:
        return []
    family = name(family_of(cells[0]))
    plot = _plot(w, base, (family,), [_curve(base, cell, k) for k, cell in enumerate(cells)])
    return [Figure(plot, say("The cells of {} in the same run.", family))]


def _r0_under(w: Writing, scenario: Scenario) -> Cell:
    try:
        changed = with_values(w.model, scenario.name)
        generation = ThresholdAnalysis(changed).at({})
    except SeircError:
        return None
    return None if isinstance(generation, LeftOut) else rounded(generation.r0)


def _outcome(w: Writing, each: Run | None, main: str) -> tuple[Cell, ...]:
    if each is None:
        return None, None, None
    found = each.course(main)
    time = {"peak": rounded(found.peak.time), "falls": "start", "rises": "end", "flat": None}[found.shape]
    return rounded(found.peak.value), time, optional(_new_infections(w, each))


def scenarios(w: Writing) -> Section:
    chosen = w.model.scenarios[:_MOST_SCENARIOS]
    if not chosen or not w.model.compartments:
        return Section("Scenarios", ())
    shown = w.infectious[:2] or [each.name for each in w.model.compartments[:2]]
    runs: list[tuple[Text, int, Run]] = []
    rows: list[tuple[Cell, ...]] = []
    for k, scenario in enumerate(chosen):
        each = w.found(f"the scenario `{scenario.name}`", run(w.model, scenario.name))
        runs += [((Code(scenario.name),), k + (k >= _BLACK), each)] if each else []
        changes = assignments(scenario.assignments) + (f" ({scenario.description})",) * bool(
            scenario.description
        )
        rows.append((Code(scenario.name), changes, _r0_under(w, scenario), *_outcome(w, each, shown[0])))
    base = w.run
    if isinstance(base, Run) and not any(
        np.allclose(base[shown[0]], each[shown[0]], 1e-7, 0) for *_, each in runs
    ):
        runs.insert(0, (("as given",), _BLACK, base))
        r0 = w.threshold.r0
        rows.insert(0, ("as given", None, optional(getattr(r0, "value", None)), *_outcome(w, base, shown[0])))
    headings = ("Scenario", "Changes", "R0", f"Peak of `{shown[0]}`", "Peak time", "New infections")
    lead = "Each scenario changes the given values as listed."
    if more := len(w.model.scenarios) - len(chosen):
        lead += f" Not shown: {counted(more, 'more scenario')}."
    blocks = [
        Statement(Mark.COMPUTED, (lead,)),
        *table(dict(zip(headings, "llrrrr", strict=True)), rows, w.model),
    ]
    if runs:
        plots = (
            _plot(
                w,
                runs[0][2],
                _subject(w, cell),
                [_curve(each, cell, colour, label, True) for label, colour, each in runs],
            )
            for cell in shown
        )
        caption = say("{} in each scenario. Dots mark the peaks.", listed(map(name, shown)))
        blocks.append(Figure(Panels(tuple(plots)), caption))
    return Section("Scenarios", tuple(blocks))
