"""An estimate with its interval, or with the reason why it has none."""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from seirc import progress
from seirc.study.fitting.objective import Objective, Peak
from seirc.study.fitting.observations import Array, Remarks
from seirc.study.fitting.profiles import End, HigherPeak, Profiler, Quantity
from seirc.study.fitting.results import Estimate
from seirc.study.fitting.search import polish

_FIX_ONE = "fix a parameter from other knowledge and leave it out of --estimate, or observe another series"
_RESTARTS = 5
_WIDE = 100
_RIDGE = 1e-5  # a singular value of the scaled Jacobian that the error of the derivatives could explain
_ON_RIDGE = 1e-3  # a share of the ridge's direction
_SAME_PEAK = 0.5  # standard errors


@dataclass(frozen=True, eq=False)
class Conclusion:
    objective: Objective
    peak: Peak
    covariance: Array  # in the objective's space
    estimates: dict[str, Estimate]
    r0: Estimate | None


def conclude(objective: Objective, peaks: list[Peak], intervals: bool, remarks: Remarks) -> Conclusion:
    """A profile may find a higher peak than the search did, and then all starts again from that one."""
    for _ in range(_RESTARTS):
        found = Remarks()
        try:
            conclusion = _Judge(objective, peaks, found).conclude(intervals)
        except HigherPeak as higher:
            peaks = [polish(objective, higher.peak), *peaks]
        else:
            remarks.warnings += found.warnings
            return conclusion
    return _Judge(objective, [replace(peaks[0], converged=False)], remarks).conclude(intervals=False)


class _Judge:
    def __init__(self, objective: Objective, peaks: list[Peak], remarks: Remarks) -> None:
        best, jacobian = peaks[0], objective.jacobian(peaks[0])
        point = objective.space.point(best.values)
        space = objective.space.rescaled(best.values, jacobian)
        jacobian = jacobian * space.stretch(best.values) / objective.space.stretch(best.values)
        objective = objective.in_space(space)
        if (np.minimum(abs(point), abs(space.point(best.values))) < 1).any():
            best = polish(objective, best)  # near zero, the first scale gave the optimiser little to go on
            jacobian = objective.jacobian(best)
        if not np.isfinite(objective.predictor.means(space.around(best.values, 1e-3))).all():
            best = replace(best, converged=False)  # the climb ended at a wall, not at a top
        self._objective, self._space, self._remarks = objective, space, remarks
        self._best, self._peaks, self._point = best, [best, *peaks[1:]], space.point(best.values)
        self._names = [each.name for each in space.unknowns]
        self._place = objective.predictor.model.source.name
        _, singular, axes = np.linalg.svd(jacobian, full_matrices=False)
        self._covariance = axes.T / (singular**2 + 0.01) @ axes
        self._ridges = _ridges(jacobian)

    def conclude(self, intervals: bool) -> Conclusion:
        values = self._space.snapped(self._best.values)
        reasons = self._reasons_for_no_interval()
        estimates = {
            name: Estimate(float(value), status=reasons.get(position, "not_computed"))
            for position, (name, value) in enumerate(zip(self._names, values, strict=True))
        }
        profiler = None
        if intervals and self._best.converged:
            profiler = Profiler(self._objective, self._peaks, self._covariance)
            for position, name in enumerate(self._names):
                progress.announce("profiling", position, len(values) + 1)
                if position not in reasons:
                    estimates[name] = self._profiled(position, profiler)
        for position in (each for each, reason in reasons.items() if reason == "at_bound"):
            self._warn_of_bound(position, profiler)
        progress.announce("profiling", len(values), len(values) + 1)
        r0 = self._r0(profiler)
        if profiler:
            self._warn_of_other_peaks(profiler)
        return Conclusion(self._objective, self._best, self._covariance, estimates, r0)

    def _reasons_for_no_interval(self) -> dict[int, str]:
        if not self._best.converged:
            hint = "try other starting values with --set, more --starts, or fewer parameters"
            self._remarks.warn(
                "W630", "the fit did not converge, so there are no intervals", self._place, hint
            )
            return dict.fromkeys(range(len(self._names)), "not_converged")
        reasons = dict.fromkeys(self._space.at_edge(self._point, declared=True), "at_bound")
        tangled = np.flatnonzero(np.linalg.norm(self._ridges, axis=0) > _ON_RIDGE).tolist()
        if tangled:
            names = ", ".join(f"`{self._names[position]}`" for position in tangled)
            message = (
                f"the data cannot tell {names} apart: they are not identifiable, and other values fit as well"
            )
            self._remarks.warn("W631", message, self._place, _FIX_ONE)
        return reasons | dict.fromkeys(tangled, "unidentifiable")

    def _quantity(self, position: int) -> Quantity:
        return Quantity(lambda values: self._space.point(values)[:, position], position)

    def _profiled(self, position: int, profiler: Profiler) -> Estimate:
        ends = profiler.interval(self._quantity(position))
        return self._estimate(self._names[position], lambda values: float(values[position]), ends)

    def _estimate(self, name: str, value_at: Callable[[Array], float], ends: tuple[End, End]) -> Estimate:
        value = value_at(self._best.values)
        if all(end.cause != "data" for end in ends):
            message = (
                f"the data do not determine `{name}`: it is not identifiable, and other values fit as well"
            )
            self._remarks.warn("W631", message, self._place, _FIX_ONE)
            return Estimate(value, status="unidentifiable")
        status = "ok"
        for side, end in zip(("lower", "upper"), ends, strict=True):
            if end.cause != "data":
                status = "one_sided"
                cause = ": its interval ends where a declared range does" if end.cause == "bound" else ""
                self._remarks.warn("W633", f"the data put no {side} limit on `{name}`{cause}", self._place)
        low, high = (
            None if end.cause == "open" else value_at(self._space.snapped(end.values)) for end in ends
        )
        if low and high and high > _WIDE * low > 0:
            message = f"the data barely determine `{name}`: its interval spans a factor of {high / low:,.0f}"
            self._remarks.warn("W639", message, self._place, _FIX_ONE)
        return Estimate(value, low, high, status)

    def _warn_of_bound(self, position: int, profiler: Profiler | None) -> None:
        """Zero is where many rates naturally end, so there the upper limit is worth knowing."""
        unknown, bound = self._space.unknowns[position], self._space.snapped(self._best.values)[position]
        message = f"`{unknown.name}` sits on the bound {bound:g} of its range, so it has no interval"
        hint = "widen the range if it is not certain: the other results depend on it"
        if bound == unknown.low == 0:
            hint = "the data may not need this part of the model"
            end = profiler.interval(self._quantity(position))[1] if profiler else None
            if end and end.cause == "data":
                message += f"; values up to {end.values[position]:.3g} fit the data"
        self._remarks.warn("W632", message, self._place, hint)

    def _r0(self, profiler: Profiler | None) -> Estimate | None:
        r0 = self._objective.predictor.r0
        value = r0(self._space.snapped(self._best.values))
        if not np.isfinite(value):
            return None
        if value <= 0:
            return Estimate(value, status="at_bound")
        if profiler is None:
            return Estimate(value, status="not_computed" if self._best.converged else "not_converged")

        def logarithm(values: Array) -> Array:
            return np.log(np.maximum([r0(each) for each in values], 1e-300))

        if not (abs(logarithm(self._space.around(self._best.values, 0.1)) - np.log(value)) > 1e-9).any():
            return Estimate(value, status="fixed")
        ends = profiler.interval(Quantity(logarithm))
        return self._estimate("R0", r0, ends)

    def _warn_of_other_peaks(self, profiler: Profiler) -> None:
        """Two peaks are distinct, and not one flat top, if the point between them is lower than both."""
        for rival in (peak for peak in self._peaks[1:] if peak.converged and peak in profiler.accepted):
            middle = self._space.values((self._point + self._space.point(rival.values)) / 2)
            apart = abs(self._space.point(rival.values) - self._point) / np.sqrt(np.diag(self._covariance))
            if len(self._ridges) or apart.max() < _SAME_PEAK:
                continue
            if (
                self._objective.climb(middle, fixed=int(apart.argmax())).log_likelihood
                < rival.log_likelihood - 0.5
            ):
                shown = ", ".join(
                    f"{name} = {value:.4g}" for name, value in zip(self._names, rival.values, strict=True)
                )
                message = f"a second, separate solution fits about as well: {shown}"
                self._remarks.warn("W634", message, self._place, "the intervals span both")
                return


def _ridges(jacobian: Array) -> Array:
    """Directions in which several unknowns make up for each other exactly, with each scaled by its effect."""
    sizes = np.linalg.norm(jacobian, axis=0)
    felt = sizes > 1e-6  # one with no effect at all is left to its profile
    _, singular, axes = np.linalg.svd(jacobian[:, felt] / sizes[felt], full_matrices=False)
    ridges = np.zeros((int(np.sum(singular < _RIDGE)), len(sizes)))
    ridges[:, felt] = axes[singular < _RIDGE]
    return ridges
