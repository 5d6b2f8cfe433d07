"""One run of a model, as named columns."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction

import numpy as np

from seirc import limits, progress
from seirc.diagnostics import Diagnostic, did_you_mean, error
from seirc.emit.simulator import default_step
from seirc.model.flatten import flatten
from seirc.model.ir import Model, cell_name, family_of, once_per_model
from seirc.model.values import require_values
from seirc.study.running import diagnosed, load_simulator


@dataclass(frozen=True)
class Trajectory:
    times: np.ndarray
    names: tuple[str, ...]
    columns: tuple[np.ndarray, ...]
    events: tuple[tuple[float, str], ...]
    warnings: tuple[Diagnostic, ...]


def output_times(model: Model, end: float | None = None, step: float | None = None) -> np.ndarray:
    """From the model's start in even steps, with a last row at the end even if the steps miss it."""
    start, last = model.start, model.end if end is None else Fraction(repr(end))
    if last < start:
        raise error(
            "E401", f"--to {float(last):g} is before the model starts, at {float(start):g}", model.source.name
        )
    if last == start:
        return np.array([float(start)])
    width = default_step(last - start) if step is None else Fraction(repr(step))
    count = math.ceil((last - start) / width - Fraction(1, 10**6))
    if count >= limits.OUTPUT_ROWS:
        message = f"this would give more than the limit of {limits.OUTPUT_ROWS:,} rows"
        raise error("E410", message, model.source.name, "use a larger --step or an earlier --to")
    # Whole numbers over one denominator give 0.3, where adding steps would give 0.30000000000000004.
    scale = math.lcm(start.denominator, width.denominator)
    scale = scale if scale < 2**53 else 1
    times = (float(start * scale) + np.arange(max(count, 1)) * float(width * scale)) / scale
    return np.append(times, float(last))


@once_per_model
def column_kinds(model: Model) -> dict[str, str]:
    """Every name that can be shown, as "compartment", "parameter", "let", "flow" or "Rt"."""
    flat = flatten(model)
    kinds: dict[str, str] = {name: each.kind for name, each in flat.declarations.items()}
    kinds |= {flow.name: "flow" for flow in flat.flows}
    kinds |= {cell_name(flow.name, flow.members): "flow" for flow in model.flows}
    return {"Rt": "Rt"} | {family_of(name): kind for name, kind in kinds.items()} | kinds


def check_columns(model: Model, names: Sequence[str]) -> list[str]:
    """The names as the model spells them: a label's own spaces are put back."""
    known = {"".join(name.split()): name for name in column_kinds(model)}
    for name in names:
        if "".join(name.split()) not in known:
            hint = did_you_mean(name, known.values()) or "use a compartment, a let, a parameter, a flow or Rt"
            raise error("E201", f"the model has no `{name}` to show", model.source.name, hint)
    return [name if name in column_kinds(model) else known["".join(name.split())] for name in names]


def trajectory(model: Model, times: np.ndarray, show: Sequence[str] = (), rtol: float = 1e-8) -> Trajectory:
    """The columns in `show`; by default the compartments, or the lets of a model that has none."""
    flat = flatten(model)
    names = check_columns(model, show) or [
        each.name for each in flat.compartments or flat.lets or flat.parameters
    ]
    if len(times) * max(len(names), len(flat.compartments)) > limits.OUTPUT_CELLS:
        message = f"this would take more than the limit of {limits.OUTPUT_CELLS:,} values"
        raise error("E410", message, model.source.name, "use a larger --step or an earlier --to")
    require_values(model)
    progress.announce("solving")
    module = load_simulator(model, threshold=any(column_kinds(model)[name] == "Rt" for name in names))
    with diagnosed(model) as warnings:
        result = module.simulate(times, rtol=rtol)
        columns = [result[name] for name in names] if show or not flat.compartments else list(result.y.T)
    return Trajectory(times, tuple(names), tuple(columns), tuple(result.events), tuple(warnings))
