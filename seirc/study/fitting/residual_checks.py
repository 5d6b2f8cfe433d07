"""Signs that the noise is not as the likelihood assumes, which makes every interval too narrow."""

from collections.abc import Sequence

import numpy as np
from scipy import special

from seirc.files.tables.sheet import quoted
from seirc.files.tables.timeline import Timeline
from seirc.study.fitting.likelihoods import Normal, Poisson
from seirc.study.fitting.observations import Array, Remarks
from seirc.study.fitting.results import Curve

_CHANCE = 0.001  # of a false alarm, for each check


def check_residuals(curves: Sequence[Curve], unknowns: int, timeline: Timeline, remarks: Remarks) -> None:
    place = timeline.table.sheet.name
    for curve in curves:
        column, residuals, values = quoted(curve.observed.column), curve.residuals, curve.observed.values
        impossible = (curve.means < 1e-7) & (values > 0)
        if not isinstance(curve.likelihood, Normal) and impossible.any():
            at = int(np.argmax(impossible))
            message = f"the model gives no cases here, so a count of {values[at]:g} is impossible"
            cell = timeline.place(curve.observed.positions[at], curve.observed.column)
            remarks.warn("W635", message, cell, "start the model earlier, or seed it with more infection")
        freedom = len(values) - unknowns
        if isinstance(curve.likelihood, Poisson) and freedom > 0:
            squares = float(np.sum(residuals**2))
            if special.chdtrc(freedom, squares) < _CHANCE and squares > 1.5 * freedom:
                message = (
                    f"the variance of {column} is {squares / freedom:.3g} times that of Poisson counts, "
                    "so the intervals are too narrow"
                )
                remarks.warn("W636", message, place, "use --likelihood negbin")
        # Data without noise leave only the solver's smooth error.
        if np.mean(residuals**2) > 0.01 and (correlation := _serial_correlation(residuals, curve)):
            message = (
                f"the fit misses {column} in long runs (neighbouring residuals have correlation "
                f"{correlation:.2f}), so the intervals are too narrow"
            )
            hint = "look at --plot: the model may lack something, or the column be an average"
            remarks.warn("W637", message, place, hint)
    _check_shared_noise([curve for curve in curves if isinstance(curve.likelihood, Normal)], place, remarks)


def _serial_correlation(residuals: Array, curve: Curve) -> float | None:
    """Where counts are nearly all zero, residuals follow the mean like a run, so those are skipped."""
    if not isinstance(curve.likelihood, Normal):
        residuals = residuals[curve.means > 2]
    if len(residuals) < 8 or not residuals.any():
        return None
    correlation = float(residuals[1:] @ residuals[:-1] / (residuals @ residuals))
    return (
        correlation if correlation > max(0.3, special.ndtri(1 - _CHANCE) / np.sqrt(len(residuals))) else None
    )


def _check_shared_noise(curves: Sequence[Curve], place: str, remarks: Remarks) -> None:
    if len(curves) < 2 or curves[0].likelihood is not curves[1].likelihood:
        return
    quiet, *_, loud = sorted(curves, key=lambda curve: np.mean(curve.residuals**2))
    low, high = (float(np.mean(curve.residuals**2)) for curve in (quiet, loud))
    chance = special.fdtrc(len(loud.residuals), len(quiet.residuals), high / max(low, 1e-300))
    if high > max(4 * low, 0.01) and chance < _CHANCE:
        message = (
            f"{quoted(loud.observed.column)} is far noisier than {quoted(quiet.observed.column)}, "
            "but the two share one standard deviation"
        )
        remarks.warn("W638", message, place, "use --separate-noise")
