"""Puts NAME_fast.py together."""

import hashlib
from dataclasses import dataclass
from functools import cache
from pathlib import Path, PurePath
from typing import Any

import jinja2

from seirc import limits
from seirc.emit.fast import bodies, tableau
from seirc.emit.fast.description import description_lines
from seirc.emit.fast.printer import LanePrinter
from seirc.emit.fast.ranges import RangePrinter
from seirc.emit.fast.rewriting import hoisted
from seirc.emit.fast.settings import Formulas
from seirc.emit.fast.storage import Storage
from seirc.emit.fast.watching import WatchingPrinter
from seirc.emit.layout import collection, docstring_text, string_literal
from seirc.emit.names import module_name
from seirc.emit.simulator import emit_core, exemptions
from seirc.emit.switches import driving_expressions, wave_step
from seirc.files.output import GENERATED_MARK
from seirc.model.ir import Model
from seirc.model.order import reach

# Up to this many compartments and flows, the rates are written into each stage of the solver.
_SMALL_MODEL = 40
_STANDARD_IMPORTS = ("collections", "contextlib", "functools", "math", "operator", "threading", "warnings")


@dataclass(frozen=True)
class FastSource:
    """The module in three parts. `kernels` holds none of the model's values, so they can share its cache."""

    head: str
    kernels: str
    tail: str
    fingerprint: str


def emit_fast(model: Model) -> str:
    source = fast_source(model)
    return source.head + source.kernels + source.tail


def fast_source(model: Model) -> FastSource:
    storage = Storage(hoisted(model))
    formulas = Formulas(storage)
    kernels = _render("kernels", _kernel_context(storage, formulas))
    fingerprint = hashlib.sha256(kernels.encode()).hexdigest()[:16]
    kernels = f'_FINGERPRINT = "{fingerprint}"\n{kernels}'
    imports, core = emit_core(model)
    valueless = any(each.value is None for each in model.parameters)
    fractional = [
        flow.name for flow in model.flows if any(each.count % 1 for each in (*flow.sources, *flow.targets))
    ]
    tail = _render(
        "tail",
        {
            "core": core.rstrip("\n"),
            "data": "\n".join(description_lines(model, storage, formulas)),
            "valueless": valueless,
            "indexed": bool(model.indices),
            "fractional": string_literal(fractional[0]) if fractional else "",
            "events": bool(model.events),
            "sharing": storage.settable > storage.lets,
        },
    )
    plain = {line for line in imports if line.startswith("import ") and "numpy" not in line}
    applied = f", with the values of scenario {model.scenario}" if model.scenario else ""
    origin = (
        f"{GENERATED_MARK} from {PurePath(model.source.name).name}{applied}. Edit that file, not this one."
    )
    head = _render(
        "head",
        {
            "title": docstring_text(model.title or model.name),
            "origin": docstring_text(origin),
            "module": f"{module_name(model.name)}_fast",
            "exemptions": ", ".join(["B007", *exemptions(kernels + tail)]),
            "imports": "\n".join(sorted(plain | {f"import {name}" for name in _STANDARD_IMPORTS})),
            "standard_names": [line for line in imports if line.startswith("from ") and "scipy" not in line],
            "scipy_names": [line for line in imports if line.startswith("from scipy")],
        },
    )
    return FastSource(head, kernels, tail, fingerprint)


@cache
def _templates() -> jinja2.Environment:
    return jinja2.Environment(
        loader=jinja2.FileSystemLoader(Path(__file__).parent / "templates"),
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        keep_trailing_newline=True,
    )


def _render(name: str, context: dict[str, Any]) -> str:
    return _templates().get_template(f"{name}.py.jinja").render(context)


def _kernel_context(storage: Storage, formulas: Formulas) -> dict[str, Any]:
    model, functions = storage.model, set[str]()
    watching, ranging = WatchingPrinter(storage, functions), RangePrinter(storage, functions)
    timed = any(reach(model, each).time for each in driving_expressions(model))
    conditions = [event.condition for event in model.events if event.condition]
    context: dict[str, Any] = {
        "rates": bodies.rates(watching),
        "balance": bodies.balance(LanePrinter(storage, functions)),
        "lets": bodies.lets(LanePrinter(storage, functions)),
        "formulas": formulas.body(LanePrinter(storage, functions)),
        "assign": bodies.assignments(LanePrinter(storage, functions)),
        "ranges": bodies.rate_ranges(ranging) if timed else "",
    }
    rows = storage.constants()
    small = rows["STATES"] + rows["FLOW_COUNT"] <= _SMALL_MODEL and len(context["rates"]) < 3000
    constants = [f"_{name} = {value}" for name, value in rows.items()]
    if storage.series:
        data = [
            f"({storage.keep(each.times + each.values)}, {len(each.times)}, {int(each.step)})"
            for each in storage.series
        ]
        constants += collection("_SERIES_DATA = (", data, ")", 0, packed=True)
    in_whole_lines = rows["STATES"] // 8 * 8  # states are written out a cache line at a time
    rest = [f"y[{k}]" for k in range(in_whole_lines, rows["STATES"])]
    return context | {
        "tableau": tableau,
        "small": small,
        "in_whole_lines": in_whole_lines,
        "rest": "\n".join(collection("rest = (", rest, ")", 2)) if rest else "",
        "constants": "\n".join(constants),
        "functions": functions,
        "ranged": ranging.ranged,
        "timed": timed,
        "signed": any(each.low is None or each.low < 0 for each in model.compartments),
        "events": bool(model.events),
        "most_events": f"{limits.EVENTS_PER_RUN:_}",
        "most_jumps": f"{limits.JUMPS_PER_RUN:_}",
        "series": bool(storage.series),
        "stops": bool(model.events or storage.series),
        "conditions": bool(conditions),
        "timed_conditions": any(reach(model, each).time for each in conditions),
        "switches": rows["SWITCHES"] > 0,
        "marks": rows["GAPS"] > rows["SWITCHES"],
        "gaps": rows["GAPS"] > 0,
        "equalities": watching.equalities,
        "wave_step": 2 * wave_step(model),  # its stages sample the rates within a step
        "curved": watching.curved,
        "curved_switches": watching.curved_switches,
    }
