"""What a fit gives."""

from __future__ import annotations

import math
import os
from collections.abc import Callable
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from seirc.diagnostics import Diagnostic
from seirc.model.ir import Model
from seirc.study.fitting.clock import Clock
from seirc.study.fitting.likelihoods import Likelihood
from seirc.study.fitting.observations import Array, Observed
from seirc.study.fitting.scenario import scenario_line

_REMARKS = {
    "one_sided": "limited on one side only",
    "unidentifiable": "not identifiable from these data",
    "at_bound": "on a bound of its range",
    "not_converged": "not converged",
    "fixed": "does not depend on the estimates",
}


@dataclass(frozen=True)
class Estimate:
    """`low` and `high` are the ends of the 95% profile-likelihood interval, or None; `status` says why."""

    value: float
    low: float | None = None
    high: float | None = None
    status: str = "ok"

    def _texts(self, digits: int) -> list[str | None]:
        """With more than `digits` where the interval is too narrow to show otherwise."""
        margins = [
            abs(end - self.value) for end in (self.low, self.high) if end is not None and end != self.value
        ]
        if self.value and margins:
            needed = math.ceil(math.log10(abs(self.value) / (2 * min(margins)))) + digits - 3
            digits = min(max(digits, needed), 9)
        numbers = (self.value, self.low, self.high)
        return [None if each is None else f"{float(f'{each:.{digits}g}'):.12g}" for each in numbers]

    def _json(self) -> dict[str, Any]:
        value, low, high = (text and float(text) for text in self._texts(6))
        return {"value": value, "low": low, "high": high, "status": self.status}


@dataclass(frozen=True, eq=False)
class Curve:
    """One observed column, and what the fitted model makes of it."""

    observed: Observed
    likelihood: Likelihood
    noise: float
    means: Array
    residuals: Array


@dataclass(frozen=True, eq=False, repr=False)
class Fit:
    """`r0` is None where the model has none. `notes` state the choices made in reading the data."""

    estimates: dict[str, Estimate]
    r0: Estimate | None
    log_likelihood: float
    aic: float
    converged: bool
    notes: tuple[str, ...]
    warnings: tuple[Diagnostic, ...]
    _model: Model
    _clock: Clock
    _curves: tuple[Curve, ...]
    _draw: Callable[[Path], None] = field(compare=False)

    @property
    def values(self) -> dict[str, float]:
        """The estimates, as `seirc.load(path, values=...)` takes them."""
        return {name: each.value for name, each in self.estimates.items()}

    @property
    def scenario(self) -> str:
        """A line to paste into the model, with the estimates and any values that were set for the fit."""
        return scenario_line(
            self._model, {name: str(each._texts(6)[0]) for name, each in self.estimates.items()}
        )

    def plot(self, path: str | os.PathLike[str]) -> None:
        """Draw the data, the fitted curve with its bands, and the residuals, as PNG, SVG or PDF."""
        self._draw(Path(path))

    def to_json(self) -> dict[str, Any]:
        """What `seirc fit --json` prints."""
        return {
            "format": 1,
            "model": self._model.name,
            "converged": self.converged,
            "estimates": {name: each._json() for name, each in self.estimates.items()},
            "r0": self.r0 and self.r0._json(),
            "log_likelihood": round(self.log_likelihood, 3),
            "aic": round(self.aic, 3),
            "start": self._clock.text(self._clock.origin) if self._clock.dated else None,
            "series": [_curve_json(curve) for curve in self._curves],
            "scenario": self.scenario,
            "warnings": [
                {"code": each.code, "message": each.message, "place": each.place and str(each.place)}
                for each in self.warnings
            ],
        }

    def __repr__(self) -> str:
        rows = [("", "estimate", "95% interval")]
        for name, each in (*self.estimates.items(), *([("R0", self.r0)] if self.r0 else [])):
            value, low, high = each._texts(4)
            interval = (
                f"{low} to {high}" if low and high else f"above {low}" if low else high and f"below {high}"
            )
            rows.append((name, str(value), ", ".join(filter(None, (interval, _REMARKS.get(each.status))))))
        widths = [max(len(row[column]) for row in rows) for column in (0, 1)]
        table = [f"  {name:{widths[0]}}  {value:{widths[1]}}  {rest}".rstrip() for name, value, rest in rows]
        quality = f"log-likelihood {self.log_likelihood:.2f}, AIC {self.aic:.2f}"
        head = [*map(_curve_text, self._curves), *self.notes]
        return "\n".join([*head, "", *table, "", quality, "", self.scenario])


def _curve_json(curve: Curve) -> dict[str, Any]:
    noise = curve.likelihood.noise_name
    return {
        "column": curve.observed.column,
        "observes": curve.observed.name,
        "points": len(curve.means),
        "likelihood": curve.likelihood.name,
        **({noise: float(f"{curve.noise:.4g}")} if noise else {}),
    }


def _curve_text(curve: Curve) -> str:
    observed, likelihood = curve.observed, curve.likelihood
    what = {"level": "", "count": "the flow ", "change": "the change in "}[observed.kind]
    noise = f", {likelihood.noise_name} {curve.noise:.3g}" if likelihood.noise_name else ""
    method = f"{len(curve.means)} values, {likelihood.name} likelihood{noise}"
    return f"`{observed.column}` observes {what}{observed.name}: {method}."
