"""The section that shows a run of the model."""

import numpy as np

from seirc.analysis.evidence import LeftOut
from seirc.document.axes import MOST_RULES
from seirc.document.figures import PALETTE, Curve, Panels, Plot
from seirc.document.inline import Mark, Text, joined, say
from seirc.document.nodes import Block, Bullets, Figure, Paragraph, Section, Statement
from seirc.document.symbols import rounded
from seirc.model.ir import family_of
from seirc.report.runs import Run
from seirc.report.wording import at_time, grouped, name, table, time_label
from seirc.report.writing import Writing

_MOST_CURVES = 2 * len(PALETTE)
_VANISHED = 1e-6  # of the peak
_SMALL = 0.047  # of the highest curve, below which one is lost on the axis; not round, so that none ties


def course(w: Writing) -> list[Block]:
    """What the main infectious compartments do, in a sentence each."""
    base = w.run
    if isinstance(base, LeftOut):
        return []
    told = joined((_told(w, base, family) for family in w.watched), "; ")
    return [Statement(Mark.COMPUTED, say("In the simulation, {}.", told))] if told else []


def _told(w: Writing, base: Run, family: str) -> Text:
    found, first, last = base.course(family), rounded(base[family][0]), base.final(family)
    if found.shape == "flat":
        return say("{} stays at {}", subject(w, family), first)
    if found.shape == "rises":
        end = at_time(w.model, w.model.end)
        return say("{} rises from {} to {} at {}", subject(w, family), first, rounded(last), end)
    if found.shape == "peak":
        what = say(
            "reaches its peak of {} at {}", rounded(found.peak.value), at_time(w.model, found.peak.time)
        )
    else:
        what = say("never exceeds its initial {}", first)
    left = abs(last) > _VANISHED * abs(found.peak.value)
    end = say("is {} at", rounded(last)) if left else ("has all but vanished by",)
    return say("{} {} and {} {}", subject(w, family), what, end, at_time(w.model, w.model.end))


def subject(w: Writing, family: str) -> Text:
    return say("the total of {}", name(family)) if w.model.declarations[family].variables else (name(family),)


def new_infections(w: Writing, base: Run) -> float | None:
    infection = w.threshold.infection
    if isinstance(infection, LeftOut) or not infection.new_infections:
        return None
    flows = grouped(infection.new_infections, (flow.name for flow in w.flat.flows))
    return float(sum(base[flow].sum() for flow in flows))


def curve_of(base: Run, cell: str, colour: int, label: Text = (), marked: bool = False) -> Curve:
    found = base.course(cell) if marked else None
    dots = ((found.peak.time, found.peak.value),) if found and found.shape == "peak" else ()
    return Curve(label or (name(cell),), base.times.tolist(), base[cell].tolist(), colour, dots=dots)


def plot_of(w: Writing, base: Run, title: Text, curves: list[Curve]) -> Plot:
    return Plot(time_label(w.model), title, tuple(curves), base.event_times)


def simulation(w: Writing) -> Section:
    base = w.found("the simulation", w.run)
    if base is None:
        return Section("Simulation", ())
    families = [each.name for each in w.model.compartments]
    largest = sorted(families, key=lambda family: -float(f"{np.abs(base[family]).max():.4g}"))
    shown = [each for each in families if each in [*w.infectious[:1], *largest][:_MOST_CURVES]]
    curves = {each: curve_of(base, each, k, marked=each in w.watched) for k, each in enumerate(shown)}
    infected = [curve for family, curve in curves.items() if family in w.infected]
    plots = [plot_of(w, base, ("all compartments",), list(curves.values()))]
    if 0 < len(infected) < len(curves):
        plots.append(plot_of(w, base, ("infected compartments",), infected))
    top = np.abs(base[largest[0]]).max()
    small = [f for f in shown if f not in w.infected and 0 < np.abs(base[f]).max() < _SMALL * top]
    if small:
        plots.append(
            plot_of(w, base, ("other " * bool(infected) + "small compartments",), [curves[f] for f in small])
        )
    caption = [
        "The model from its initial state, at the given values.",
        " An indexed compartment is shown as its total."
        * any(each.variables for each in w.model.compartments),
        f" Only the {len(shown)} largest compartments are shown." * (len(shown) < len(families)),
        " Dots mark peaks." * any(curve.dots for curve in curves.values()),
        " Dotted lines mark events." * (0 < len(set(base.event_times)) <= MOST_RULES),
    ]
    blocks = course(w)
    if (total := new_infections(w, base)) is not None:
        blocks.append(
            Statement(Mark.COMPUTED, say("New infections over the whole run add up to {}.", rounded(total)))
        )
    rows = [(name(each), rounded(base[each][0]), rounded(base.final(each))) for each in families]
    blocks += table({"Compartment": "l", "At the start": "r", "At the end": "r"}, rows)
    if base.warnings:
        warnings = tuple(w.words(f"{each.code}: {each.message}.") for each in base.warnings[:10])
        blocks += [Paragraph(("The run gave these warnings:",)), Bullets(warnings)]
    figure = Figure(Panels(tuple(plots)), ("".join(caption),))
    return Section("Simulation", (*blocks, figure, *_groups(w, base)))


def _groups(w: Writing, base: Run) -> list[Block]:
    cells = w.model.declarations[w.infectious[0]].cells if w.infectious else []
    if not 1 < len(cells) <= _MOST_CURVES:
        return []
    family = name(family_of(cells[0]))
    plot = plot_of(w, base, (family,), [curve_of(base, cell, k) for k, cell in enumerate(cells)])
    return [Figure(plot, say("Each group of {} in the same run.", family))]
