"""The data, the fitted curves with their bands, and the residuals."""

from collections.abc import Sequence
from dataclasses import replace
from datetime import timedelta
from pathlib import Path
from typing import Any

import numpy as np

from seirc.extras import require
from seirc.files.tables.timeline import EPOCH
from seirc.study.fitting.clock import Clock
from seirc.study.fitting.intervals import Conclusion
from seirc.study.fitting.likelihoods import Normal
from seirc.study.fitting.observations import Array, Observed
from seirc.study.fitting.profiles import LEVEL, critical_deviance
from seirc.study.fitting.results import Curve
from seirc.study.plots import COLOURS, drawing, time_label

_SMOOTH_POINTS = 300


def draw_fit(conclusion: Conclusion, curves: Sequence[Curve], clock: Clock, path: Path) -> None:
    model = conclusion.objective.predictor.model
    with drawing(path, height=1 + 4 * len(curves)) as figure:
        panels = figure.subplots(2 * len(curves), sharex=True, height_ratios=[3, 1] * len(curves))
        for curve, upper, lower in zip(curves, panels[::2], panels[1::2], strict=True):
            _draw_curve(upper, conclusion, curve, clock)
            lower.axhline(0, color="black", linewidth=0.8)
            lower.plot(_positions(curve.observed.times, clock), curve.residuals, ".", color=COLOURS[0])
            lower.set_ylabel("residual")
        figure.suptitle(model.title or model.name)
        figure.legend(*panels[0].get_legend_handles_labels(), loc="outside lower center", ncols=4)
        figure.align_ylabels()
        if clock.dated:
            axis = panels[-1].xaxis
            axis.set_major_formatter(
                require("matplotlib.dates", "--plot").ConciseDateFormatter(axis.get_major_locator())
            )
        panels[-1].set_xlabel("date" if clock.dated else time_label(model))


def _draw_curve(axes: Any, conclusion: Conclusion, curve: Curve, clock: Clock) -> None:
    observed = curve.observed
    drawn = _smooth(observed, clock) if observed.kind == "level" else observed
    means, margin = _means_and_margin(conclusion, drawn)
    floor = 0 if min(means.min(), observed.values.min()) >= 0 else -np.inf
    at = _positions(drawn.times, clock)
    dots = {"marker": "o", "linestyle": "", "markersize": 4 if len(observed.values) < 150 else 2, "zorder": 3}
    axes.plot(_positions(observed.times, clock), observed.values, color="black", label="data", **dots)
    axes.plot(at, means, color=COLOURS[0], label="fit")
    if conclusion.peak.converged:
        low, high = means - margin, means + margin
        if not isinstance(curve.likelihood, Normal):  # the mean of a count errs by a factor
            factor = np.exp(np.minimum(margin / np.maximum(means, 1e-300), 50))
            low, high = means / factor, np.minimum(means * factor, means + 3 * margin)
        band = {"color": COLOURS[0], "linewidth": 0}
        axes.fill_between(at, np.maximum(low, floor), high, alpha=0.35, label="95% band of the curve", **band)
        low, high = (
            curve.likelihood.quantile(means, curve.noise, (1 + side * LEVEL) / 2) for side in (-1, 1)
        )
        axes.fill_between(
            at, np.maximum(low, floor), high, alpha=0.12, label="95% range of the noise", **band
        )
    suffix = {"level": "", "count": " per interval", "change": ", change per interval"}[observed.kind]
    axes.set_ylabel(
        observed.column + ("" if observed.column == observed.name else f" ({observed.name})") + suffix
    )


def _smooth(observed: Observed, clock: Clock) -> Observed:
    first, last = observed.times[[0, -1]]
    times = np.linspace(clock.start if first - clock.start < last - first else first, last, _SMOOTH_POINTS)
    return replace(observed, begins=times, times=times)


def _means_and_margin(conclusion: Conclusion, observed: Observed) -> tuple[Array, Array]:
    """The curve, and how far it may be off at each time, by linear propagation."""
    objective = conclusion.objective
    point = objective.space.point(conclusion.peak.values)
    means, slopes = objective.slopes(
        objective.predictor.for_series([observed]).means, point, range(len(point))
    )
    variances = np.einsum("ij,jk,ik->i", slopes, conclusion.covariance, slopes)
    return means, np.sqrt(np.maximum(variances, 0) * critical_deviance(objective))


def _positions(times: Array, clock: Clock) -> Any:
    return [EPOCH + timedelta(days=clock.table_time(time)) for time in times] if clock.dated else times
