"""NAME.py: a simulator that stands alone on NumPy and SciPy."""

from __future__ import annotations

import math
import re
from collections.abc import Iterable, Mapping, Sequence
from fractions import Fraction
from functools import cache
from pathlib import Path, PurePath
from typing import TYPE_CHECKING, Any

import jinja2

from seirc import limits
from seirc.emit import defaults, events
from seirc.emit.equations import Equations, flow_key, is_indexed, ordered_lets
from seirc.emit.layout import WIDTH, collection, docstring_text, number_literal, string_literal, tuple_literal
from seirc.emit.names import Names, module_name
from seirc.emit.switch_printer import SwitchPrinter
from seirc.emit.switches import driving_expressions, is_floor, parts_of
from seirc.files.output import GENERATED_MARK
from seirc.model import expressions as ex
from seirc.model.ir import Declaration, Model
from seirc.model.order import reach
from seirc.model.values import run_expressions

if TYPE_CHECKING:
    from seirc.analysis.threshold import ThresholdAnalysis

# The names that the functions which hold users' names use for themselves.
_RESERVED = (
    "np",
    "math",
    "t",
    "y",
    "p",
    "switch",
    "given",
    "before",
    "equations",
    "everything",
    "abs",
    "min",
    "max",
)


def default_step(span: Fraction | float) -> Fraction:
    """The power of ten that gives from 100 to 1,000 rows."""
    return Fraction(10) ** math.floor(math.log10(span) - 2 + 1e-9)


def emit_simulator(model: Model, threshold: ThresholdAnalysis | None = None) -> str:
    """The module's source. Without a `threshold` it lacks `r0`, `dfe` and `Rt`, and SymPy is not imported."""
    context = _context(model, threshold)
    public = ["COMPARTMENTS", "PARAMETERS", "SCENARIOS", "Result", "SimulationError", "SimulationWarning"]
    public += sorted(["jacobian", "rhs", "simulate", *(["dfe", "r0"] if threshold else [])])
    shown = next((each.name for each in (*model.compartments[-1:], *model.lets)), None)
    applied = f", with the values of scenario {model.scenario}" if model.scenario else ""
    context |= {
        "title": docstring_text(model.title or model.name),
        "origin": docstring_text(
            f"{GENERATED_MARK} from {PurePath(model.source.name).name}{applied}. Edit that file, not this one."
        ),
        "module": module_name(model.name),
        "example": f', result["{shown}"]' if shown else "",
        "exports": "\n".join(collection("__all__ = [", map(string_literal, public), "]", 0)),
        "imports": "\n".join(_imports(context, script=True)),
        "exemptions": "E741",
    }
    source = _templates().get_template("module.py.jinja").render(context)
    return source.replace("# ruff: noqa: E741\n", f"# ruff: noqa: {', '.join(exemptions(source))}\n", 1)


def emit_core(model: Model) -> tuple[list[str], str]:
    """The import lines and the source of the equations and the solver, for another module to hold.

    It defines COMPARTMENTS, SCENARIOS, Result, SimulationError, SimulationWarning and private names, of which
    `_simulate` is `simulate`, and `_start(parameters, initial, scenario)` gives the checked values by name
    and the state vector.
    """
    context = _context(model, None)
    return _imports(context, script=False), _templates().get_template("core.py.jinja").render(context)


def exemptions(source: str) -> list[str]:
    """The lint rules that users' own names and conditions may break."""
    too_long = any(len(line.encode()) > WIDTH and _width(line) > WIDTH for line in source.splitlines())
    return [*(["E501"] if too_long else []), "E741", "SIM"]


def _width(line: str) -> int:
    return len(line) + sum(character >= "\u1100" for character in line)  # at most; these may be wide


@cache
def _templates() -> jinja2.Environment:
    environment = jinja2.Environment(
        loader=jinja2.FileSystemLoader(Path(__file__).parent / "templates" / "simulator"),
        line_statement_prefix="%%",
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        keep_trailing_newline=True,
    )
    environment.filters["lines"] = "\n".join
    return environment


def _imports(context: Mapping[str, Any], script: bool) -> list[str]:
    modules = ["difflib", "warnings", *(["csv", "os", "sys"] if script else [])]
    modules += [*(["bisect"] if context["series"] else []), *([] if context["indexed"] else ["math"])]
    return [
        *(f"import {module}" for module in sorted(modules)),
        "from functools import cached_property",
        "",
        "import numpy as np",
        "from scipy.integrate import BDF, LSODA, ODEintWarning, odeint",
    ]


def _context(model: Model, threshold: ThresholdAnalysis | None) -> dict[str, Any]:
    indexed = is_indexed(model)
    printer = SwitchPrinter(Names(_RESERVED, model.declarations), model)
    printer.library = "np" if indexed else "math"
    equations = Equations(printer)
    printer.library = "np"
    starting = defaults.starting_lines(printer, model)
    functions = [
        *events.event_functions(printer),
        *events.switch_functions(printer),
        *defaults.scenario_functions(printer),
    ]
    findings = None
    if threshold:
        from seirc.emit.reproduction import threshold_context

        findings = threshold_context(printer, threshold)
    code = "\n".join(
        line
        for lines in (*vars(equations).values(), starting, *functions)
        if isinstance(lines, list)
        for line in lines
    )
    step = default_step(model.end - model.start)
    return {
        "limits": limits,
        "start": number_literal(model.start),
        "end": number_literal(model.end),
        "step": number_literal(step),
        "step_digits": max(6 - round(math.log10(step)), 0),
        "indexed": indexed,
        "state_names": "_STATE" if indexed else "COMPARTMENTS",
        "index_lines": _index_lines(model),
        "compartment_lines": _compartment_lines(model),
        "starting_lines": starting,
        "equations": equations,
        "functions": functions,
        "description_lines": _description_lines(printer, equations),
        "data_lines": defaults.data_lines(printer),
        "threshold": findings,
        "has_rt": bool(findings and findings["has_rt"]),
        "scenarios": bool(model.scenarios),
        "valueless": any(each.value is None for each in model.parameters),
        "series": bool(printer.series),
        "events": bool(model.events),
        "timed": any(event.start for event in model.events),
        "triggered": any(event.condition for event in model.events),
        "stops": bool(printer.stops or printer.knots),
        "frequencies": bool(printer.frequencies),
        "least_steps": 487 if printer.may_pulse else 97 if printer.watched else 1,
        "watched": printer.watched,
        "state_watched": printer.state_watched,
        "may_slide": _may_slide(model),
        "switch_methods": set(re.findall(r"switch\.(\w+)\(", code)),
        "uses_positions": "_positions(" in code,
    }


def _may_slide(model: Model) -> bool:
    """Whether a rate can jump when the state crosses some edge."""
    parts = parts_of(model, [flow.rate for flow in model.flows])
    return any(
        reach(model, part).compartments for part in parts if isinstance(part, ex.Compare) or is_floor(part)
    )


def _strings(head: str, texts: Iterable[str]) -> list[str]:
    return collection(f"{head} = (", map(string_literal, texts), ")", 0, packed=True)


def _mapping(head: str, entries: Mapping[str, str]) -> list[str]:
    items = [f"{string_literal(name)}: {code}" for name, code in entries.items()]
    return collection(f"{head} = {{", items, "}", 0, packed=True)


def _index_lines(model: Model) -> list[str]:
    labels = {index.name: tuple_literal(list(map(string_literal, index.labels))) for index in model.indices}
    for index in model.indices:
        if index.numeric and len(index.labels) > 5:
            labels[index.name] = f"tuple(map(str, range({index.members.start}, {index.members.stop})))"
    return _mapping("_INDICES", labels)


def _labels(indices: Sequence[ex.Index], members: Sequence[range] = ()) -> str:
    axes = [f"_INDICES[{string_literal(index.name)}]" for index in indices]
    for at, kept in enumerate(members):
        if kept != indices[at].members:
            axes[at] += f"[{kept.start - indices[at].first}:{kept.stop - indices[at].first}]"
    return tuple_literal(axes)


def _compartment_lines(model: Model) -> list[str]:
    cells = [cell for each in model.compartments for cell in each.cells]
    scenarios = _strings("SCENARIOS", [each.name for each in model.scenarios])
    return (
        scenarios if len(cells) > 30 and is_indexed(model) else [*_strings("COMPARTMENTS", cells), *scenarios]
    )


def _description_lines(printer: SwitchPrinter, equations: Equations) -> list[str]:
    """The constants that tell the solver what the model holds."""
    model = printer.model
    lines = [
        *_strings("_PARAMETER_NAMES", [each.name for each in model.parameters]),
        *_strings("_LETS", [each.name for each in ordered_lets(model)]),
        *_strings("_FLOWS", map(flow_key, model.flows)),
        *_mapping(
            "_RANGES", {each.name: _range(each) for each in model.declarations.values() if _ranged(each)}
        ),
    ]
    if is_indexed(model):
        lines += _array_lines(model, equations)
    if any(each.low != 0 for each in model.compartments):
        lines.append(
            '_UNSIGNED = [_RANGES.get(name.partition("[")[0], (0,))[0] >= 0 for name in COMPARTMENTS]'
        )
    else:
        lines.append("_UNSIGNED = [True] * len(COMPARTMENTS)")
    if printer.watched:
        lines.append(f"_SWITCH_COUNT = {printer.slot_count}")
    return [*lines, *events.event_table(printer), *_need_lines(model)]


def _ranged(each: Declaration) -> bool:
    return each.kind != "let" and (each.low, each.high) != (0, None)


def _range(each: Declaration) -> str:
    low = "-np.inf" if each.low is None else number_literal(each.low)
    return f"({low}, {'np.inf' if each.high is None else number_literal(each.high)})"


def _array_lines(model: Model, equations: Equations) -> list[str]:
    labels = {name: _labels(each.indices) for name, each in model.declarations.items() if each.indices}
    for flow in model.flows:
        if flow.variables:
            indices = [variable.index for variable in flow.variables]
            labels[flow_key(flow)] = _labels(indices, equations.flow_members[flow_key(flow)])
    slices, first = {}, 0
    for each in model.compartments:
        slices[each.name] = f"slice({first}, {(first := first + math.prod(each.shape))})"
    lines = [*_mapping("_LABELS", labels), *_mapping("_STATE", slices)]
    if first > 30:
        lines += [
            "COMPARTMENTS = tuple(",
            "    f\"{name}[{','.join(_LABELS[name][axis][at] for axis, at in enumerate(cell))}]\" if cell else name",
            "    for name in _STATE",
            "    for cell in np.ndindex(*map(len, _LABELS.get(name, ())))",
            ")",
        ]
    return lines


def _need_lines(model: Model) -> list[str]:
    """What needs which of the parameters that have no value."""
    valueless = [each.name for each in model.parameters if each.value is None]
    if not valueless:
        return []

    def parameters(expressions: Iterable[ex.Expr]) -> list[str]:
        read = {name for expression in expressions for name in reach(model, expression).parameters}
        return [each.name for each in model.parameters if each.name in read]

    def sources(names: Sequence[str]) -> dict[str, str]:
        found = defaults.valueless_sources(model, names)
        return {name: tuple_literal(list(map(string_literal, each))) for name, each in found.items()}

    initial = {id(each.value) for each in model.compartments}
    run = parameters(each for each in run_expressions(model) if id(each) not in initial)
    return [
        *_strings("_VALUELESS", valueless),
        *_mapping("_NEEDED_BY_RATES", sources(parameters(driving_expressions(model)))),
        *_mapping("_NEEDED_BY_RUNS", sources([*run, *(each.name for each in model.compartments)])),
        *_mapping("_NEEDED_BY_OUTPUTS", sources([each.name for each in (*model.lets, *model.parameters)])),
    ]
