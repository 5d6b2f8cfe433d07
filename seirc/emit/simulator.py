"""NAME.py: a simulator that stands alone on NumPy and SciPy."""

from __future__ import annotations

import math
from fractions import Fraction
from functools import cache
from pathlib import Path, PurePath
from typing import TYPE_CHECKING, Any

import jinja2

from seirc import limits
from seirc.emit import contents, defaults, events
from seirc.emit.equations import RESERVED, Equations, is_indexed
from seirc.emit.layout import WIDTH, collection, docstring_text, number_literal, string_literal
from seirc.emit.names import Names, module_name
from seirc.emit.switch_printer import SwitchPrinter
from seirc.emit.switches import is_floor, parts_of, wave_step
from seirc.files.output import GENERATED_MARK
from seirc.model import expressions as ex
from seirc.model.ir import Model
from seirc.model.order import reach

if TYPE_CHECKING:
    from seirc.analysis.threshold import ThresholdAnalysis

# The standard modules, each with some text of the templates that uses it.
_USES = {
    "bisect": "bisect.bisect_right(self",
    "csv": "csv.writer(sys",
    "difflib": "difflib.get_close_matches(",
    "itertools": "itertools.product(*_LABELS",
    "math": "math=math):",
    "os": "os.dup2(os",
    "sys": "sys.stdout.flush()",
    "warnings": "warnings.catch_warnings(",
}


def default_step(span: Fraction | float) -> Fraction:
    """The power of ten that gives from 100 to 1,000 rows."""
    return Fraction(10) ** math.floor(math.log10(span) - 2 + 1e-9)


def emit_simulator(model: Model, threshold: ThresholdAnalysis | None = None) -> str:
    """The module's source. With no `threshold` it lacks `r0`, `dfe` and `Rt`, and SymPy is not imported."""
    context = _context(model, threshold)
    body = _templates().get_template("body.py.jinja").render(context)
    public = ["COMPARTMENTS", "PARAMETERS", "SCENARIOS", "Result", "SimulationError", "SimulationWarning"]
    public += sorted(["jacobian", "rhs", "simulate", *(["dfe", "r0"] if threshold else [])])
    shown = next((each.name for each in (*model.compartments, *model.lets)), None)
    origin = f"{GENERATED_MARK} from {PurePath(model.source.name).name}"
    origin += f", with the values of scenario {model.scenario}" if model.scenario else ""
    header = (
        _templates()
        .get_template("header.py.jinja")
        .render(
            title=docstring_text(model.title or model.name),
            origin=docstring_text(f"{origin}. Edit that file, not this one."),
            module=module_name(model.name),
            example=f', result["{shown}"]' if shown else "",
            imports=_imports(body),
            exports=collection("__all__ = [", map(string_literal, public), "]", 0),
        )
    )
    conditional = context["conditional"]
    lint = f"# ruff: noqa: {', '.join(exemptions(header + body, conditional))}"
    return f"{lint}\n{header}\n{body}"


def emit_core(model: Model) -> tuple[list[str], str]:
    """The import lines and the source of the equations and the solver, for another module to hold.

    It defines COMPARTMENTS, SCENARIOS, Result, SimulationError, SimulationWarning and private names, of which
    `_simulate` is `simulate`, and `_start(parameters, initial, scenario)` gives the checked values by name
    and the state vector.
    """
    source = _templates().get_template("core.py.jinja").render(_context(model, None))
    return _imports(source), source


def exemptions(source: str, conditional: bool = True) -> list[str]:
    """The lint rules that users' own names and conditions may break."""
    too_long = any(len(line.encode()) > WIDTH and _width(line) > WIDTH for line in source.splitlines())
    conditions = ["SIM201", "SIM202", "SIM208", "SIM212", "SIM300"] if conditional else []
    return [*(["E501"] if too_long else []), "E741", "RUF100", *conditions]


def _width(line: str) -> int:
    return len(line) + sum(character >= "\u1100" for character in line)  # at most; these may be wide


@cache
def _templates() -> jinja2.Environment:
    environment = jinja2.Environment(
        loader=jinja2.FileSystemLoader(Path(__file__).parent / "templates" / "simulator"),
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        keep_trailing_newline=True,
    )
    environment.filters["lines"] = "\n".join
    return environment


def _imports(source: str) -> list[str]:
    return [
        *(f"import {name}" for name, use in _USES.items() if use in source),
        *(["from collections.abc import Callable"] if "_Field = Callable" in source else []),
        "from functools import cached_property",
        "",
        "import numpy as np",
        "from scipy.integrate import BDF, LSODA, ODEintWarning, odeint",
    ]


def _context(model: Model, threshold: ThresholdAnalysis | None) -> dict[str, Any]:
    indexed = is_indexed(model)
    printer = SwitchPrinter(Names(RESERVED, model.declarations), model)
    printer.library = "np" if indexed else "math"
    equations = Equations(printer)
    printer.library = "np"
    starting = defaults.starting_lines(printer, model)
    functions = [
        *events.event_functions(printer),
        *events.switch_functions(printer),
        *defaults.scenario_functions(printer),
    ]
    reproduction = None
    if threshold:
        from seirc.emit.reproduction import reproduction_of

        reproduction = reproduction_of(printer, threshold)
    step = default_step(model.end - model.start)
    return {
        "limits": limits,
        "start": number_literal(model.start),
        "end": number_literal(model.end),
        "step": number_literal(step),
        "step_digits": max(6 - round(math.log10(step)), 0),
        "indexed": indexed,
        "state_names": "_STATE" if indexed else "COMPARTMENTS",
        "heading_lines": contents.heading_lines(model),
        "starting_lines": starting,
        "equations": equations,
        "functions": functions,
        "content_lines": contents.content_lines(model, equations) + events.event_table(printer),
        "data_lines": defaults.data_lines(printer),
        "threshold": reproduction,
        "scenarios": bool(model.scenarios),
        "valueless": any(each.value is None for each in model.parameters),
        "series": bool(printer.series),
        "conditional": printer.has_conditions,
        "uses_positions": printer.uses_positions,
        "events": bool(model.events),
        "timed": any(event.start for event in model.events),
        "triggered": any(event.condition for event in model.events),
        "stops": bool(printer.stops or printer.knots),
        "frequencies": bool(printer.frequencies),
        "wave_step": wave_step(model),
        "curved": printer.may_pulse,
        "least_steps": 487 if printer.may_pulse else 97 if printer.watched else 1,
        "watched": printer.watched,
        "state_watched": printer.state_watched,
        "may_slide": _may_slide(model),
        "flat_edges": printer.flat_edges,
        "switch_count": printer.slot_count,
        "switch_methods": printer.methods,
    }


def _may_slide(model: Model) -> bool:
    """Whether a rate can jump when the state crosses some edge."""
    parts = parts_of(model, [flow.rate for flow in model.flows])
    return any(
        reach(model, part).compartments for part in parts if isinstance(part, ex.Compare) or is_floor(part)
    )
