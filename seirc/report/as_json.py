"""The findings as the JSON of `seirc analyze --json`. Keys may be added, and are never taken away."""

import math
from typing import Any

import sympy

from seirc.analysis.equilibrium_results import Equilibrium
from seirc.analysis.evidence import LeftOut, Result
from seirc.analysis.formulas import to_expression
from seirc.findings import Findings
from seirc.model.ir import Claim, Model
from seirc.model.printing import to_text
from seirc.review.verdict import Verdict

FORMAT = 1


def findings_as_json(findings: Findings) -> dict[str, Any]:
    model, threshold, equilibria = findings.model, findings.threshold, findings.equilibria
    infection, r0, dfe = threshold.infection, threshold.r0, threshold.dfe
    states = zip(equilibria.endemic.states, findings.stability.endemic, strict=True)
    document = {
        "format": FORMAT,
        "model": model.name,
        "infected": [] if isinstance(infection, LeftOut) else list(infection.infected),
        "new_infections": [] if isinstance(infection, LeftOut) else list(infection.new_infections),
        "r0": _left_out(r0, formula=None, value=None)
        if isinstance(r0, LeftOut)
        else _result(model, Result(r0.formula, r0.value)),
        "dfe": _left_out(dfe, state={}, stability=None)
        if isinstance(dfe, LeftOut)
        else {
            "state": _results(model, dfe.state),
            "stability": getattr(findings.stability.dfe, "verdict", None),
        },
        "endemic": [_equilibrium(model, state, local.verdict) for state, local in states],
        "endemic_complete": equilibria.endemic.complete,
        "bifurcation": getattr(equilibria.bifurcation, "direction", None),
        "sensitivity": _results(model, threshold.sensitivity),
        "critical": _results(model, threshold.critical),
        "claims": [_claim(model, *pair) for pair in zip(model.claims, findings.verdicts, strict=True)],
        "notes": [
            *(f"{note.text} {note.change}".strip() for note in threshold.notes),
            *equilibria.endemic.notes,
        ],
    }
    periodic = threshold.periodic
    if isinstance(periodic, LeftOut):
        document["periodic_r0"] = _left_out(periodic, period=None, value=None)
    elif periodic:
        document["periodic_r0"] = {"period": _number(periodic.period), "value": _number(periodic.value)}
    return document


def _left_out(why: LeftOut, **blank: Any) -> dict[str, Any]:
    return {**blank, "reason": "; ".join(filter(None, (why.reason, why.hint)))}


def _number(value: float | None) -> float | None:
    """Twelve digits, so that rounding in the last few does not show; JSON has no NaN."""
    return float(f"{float(value):.12g}") + 0.0 if value is not None and math.isfinite(value) else None


def _formula(model: Model, formula: sympy.Expr | None) -> str | None:
    return None if formula is None else to_text(to_expression(formula, model), frozenset(model.declarations))


def _result(model: Model, result: Result) -> dict[str, Any]:
    return {"formula": _formula(model, result.formula), "value": _number(result.value)}


def _results(model: Model, results: dict[str, Result]) -> dict[str, Any]:
    return {name: _result(model, result) for name, result in results.items()}


def results_of(state: Equilibrium) -> dict[str, Result]:
    formulas, values = state.formulas or state.by_root or {}, state.values or {}
    return {name: Result(formulas.get(name), values.get(name)) for name in values or formulas}


def _equilibrium(model: Model, state: Equilibrium, stability: str | None) -> dict[str, Any]:
    return {"exists": state.exists, "state": _results(model, results_of(state)), "stability": stability}


def _claim(model: Model, claim: Claim, verdict: Verdict) -> dict[str, Any]:
    entry = {
        "label": claim.label,
        "verdict": verdict.outcome,
        "statement": claim.text,
        "reason": verdict.reason,
    }
    found: dict[str, Any] = {}
    if verdict.formula is not None or verdict.value is not None:
        found["actual"] = _result(model, Result(verdict.formula, verdict.value))
    if verdict.counterexample:
        found["counterexample"] = {
            name: float(value) for name, value in verdict.counterexample.values.items()
        }
    return entry | found
