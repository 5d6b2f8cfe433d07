"""Runs a model's generated module, and turns what that reports into located messages."""

import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from types import ModuleType

from seirc.diagnostics import Diagnostic, SeircError, Span
from seirc.emit.names import module_name
from seirc.emit.simulator import emit_simulator
from seirc.model.ir import Model, family_of, once_per_model

_VANISH = "each flow out of a compartment should vanish when the compartment is empty"
# The code and the hint for each `kind` of the generated module's errors and warnings.
_MESSAGES = {
    "input": ("E401", ""),
    "range": ("E209", ""),
    "missing": ("E210", "give it one in the file, or with `--set {}=VALUE`"),
    "undefined": ("E402", "look for a division by zero, or the log or root of a negative number"),
    "unbounded": ("E403", "check the signs of the rates, or stop before then with --to"),
    "failed": ("E404", "look for a rate that is huge, or that swings very fast, at that time"),
    "event": ("E405", ""),
    "schedule": ("E209", ""),
    "too many": ("E407", ""),
    "endless": (
        "E408",
        "give opposite events thresholds that differ, or write the rate with if(...) to stay on one",
    ),
    "no threshold": ("E409", ""),
    "not counts": (
        "E440",
        "multiply the initial values by the population's size, and divide each rate of contact by it",
    ),
    "bad rate": ("E441", ""),
    "below zero": ("E442", _VANISH),
    "members failed": ("W466", ""),
    "negative": ("W420", _VANISH),
    "lost": ("W421", "a real infection would have died out; to keep it alive, add a small importation"),
    "already true": ("W422", "a `when` fires as its condition turns true; use `at` to act at the start"),
    "too early": ("W423", ""),
    "undefined output": ("W424", ""),
}


def load_simulator(model: Model, threshold: bool = True) -> ModuleType:
    """The model's generated module. Without `threshold` it has no `r0`, `dfe` or `Rt`, and needs no SymPy."""
    return _full_module(model) if threshold else _bare_module(model)


@once_per_model
def _full_module(model: Model) -> ModuleType:
    from seirc.analysis.threshold import ThresholdAnalysis

    return module_from(emit_simulator(model, ThresholdAnalysis(model)), model.name)


@once_per_model
def _bare_module(model: Model) -> ModuleType:
    return module_from(emit_simulator(model), model.name)


def module_from(source: str, name: str) -> ModuleType:
    """Run source that the emitter printed from the IR, as `import` would."""
    module = ModuleType(module_name(name))
    exec(compile(source, f"<generated {module.__name__}.py>", "exec"), vars(module))
    return module


@contextmanager
def diagnosed(model: Model) -> Iterator[list[Diagnostic]]:
    """Within this, a generated module's errors become `SeircError`. The list then holds its warnings."""
    found: list[Diagnostic] = []
    failure: list[Diagnostic] = []
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        try:
            yield found
        except ValueError as problem:
            if getattr(problem, "kind", None) not in _MESSAGES:
                raise
            failure.append(diagnostic_of(model, problem))
    for each in caught:
        if getattr(each.message, "kind", None) not in _MESSAGES:
            warnings.warn_explicit(each.message, each.category, each.filename, each.lineno)
        elif (message := diagnostic_of(model, each.message)) not in found:
            found.append(message)
    if failure:
        raise SeircError([*found, *failure])


def diagnostic_of(model: Model, problem: object) -> Diagnostic:
    """The located form of a generated module's `SimulationError` or `SimulationWarning`."""
    kind, subject = vars(problem)["kind"], vars(problem)["subject"]
    code, hint = _MESSAGES[kind]
    message = str(problem).removesuffix(": give it in `parameters`")
    return Diagnostic(code, message, _place(model, subject), hint.format(subject))


def _place(model: Model, subject: str | int | None) -> Span | str:
    if isinstance(subject, int):
        return model.events[subject - 1].span
    family = family_of(subject or "")
    spans = {family_of(name): each.span for name, each in model.declarations.items()}
    spans |= {family_of(flow.name): flow.rate.span or flow.span for flow in model.flows}
    return spans.get(family, model.source.name)
