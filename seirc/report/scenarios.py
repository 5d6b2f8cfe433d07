"""The section that sets the scenarios side by side."""

import numpy as np

from seirc.analysis.evidence import LeftOut
from seirc.analysis.threshold import ThresholdAnalysis
from seirc.diagnostics import SeircError
from seirc.document.figures import PALETTE, Panels
from seirc.document.inline import Code, Mark, Text, listed, say
from seirc.document.nodes import Figure, Section, Statement
from seirc.document.symbols import rounded
from seirc.model.ir import Scenario
from seirc.model.overrides import with_values
from seirc.report.description import assignments
from seirc.report.runs import Run, run
from seirc.report.simulation import curve_of, new_infections, plot_of, subject
from seirc.report.wording import Cell, counted, moment, name, optional, table
from seirc.report.writing import Writing

_MOST_SCENARIOS = len(PALETTE) - 1
_LONGEST_MEANING = 30  # characters
_BLACK = PALETTE.index("000000")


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
    time = (
        moment(w.model, found.peak.time)
        if found.shape == "peak"
        else {"falls": "the start", "rises": "the end"}.get(found.shape)
    )
    return rounded(found.peak.value), time, optional(new_infections(w, each))


def _title(w: Writing, family: str) -> Text:
    meaning = w.model.declarations[family].description
    return subject(w, family) + (f": {meaning}",) * (0 < len(meaning) <= _LONGEST_MEANING)


def scenarios(w: Writing) -> Section:
    chosen = w.model.scenarios[:_MOST_SCENARIOS]
    if not chosen or not w.model.compartments:
        return Section("Scenarios", ())
    shown = w.watched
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
    headings = (
        "Scenario",
        "Changes",
        "R0" + " at first" * w.varies,
        f"Peak of `{shown[0]}`",
        "Peak time",
        "New infections",
    )
    lead = "Each scenario changes the given values as listed."
    if more := len(w.model.scenarios) - len(chosen):
        lead += f" Not shown: {counted(more, 'more scenario')}."
    blocks = [
        Statement(Mark.COMPUTED, (lead,)),
        *table(dict(zip(headings, "llrrrr", strict=True)), rows, w.model),
    ]
    if runs:
        plots = tuple(
            plot_of(
                w,
                runs[0][2],
                _title(w, cell),
                [curve_of(each, cell, colour, label, True) for label, colour, each in runs],
            )
            for cell in shown
        )
        dots = " Dots mark the peaks." * any(curve.dots for plot in plots for curve in plot.curves)
        caption = say("The course of {} in each scenario.{}", listed(map(name, shown)), dots)
        blocks.append(Figure(Panels(plots), caption))
    return Section("Scenarios", tuple(blocks))
