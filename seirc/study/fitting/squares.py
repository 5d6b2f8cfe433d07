"""One run of SciPy's least squares, within a box."""

import numpy as np
from scipy import optimize

from seirc.study.fitting.differences import Rows, differentiate
from seirc.study.fitting.observations import Array


class Unrunnable(Exception):
    """The residuals are not finite where the optimiser stands."""


class Squares:
    """Minimises over the coordinates `free`. If `eager`, each run brings its derivatives along."""

    def __init__(self, residuals: Rows, origin: Array, free: list[int], box: Array, eager: bool) -> None:
        self._function, self._origin, self._free, self._box, self._eager = residuals, origin, free, box, eager
        # SciPy takes the size of the start for that of the first step, so the start is moved to 1.
        self._bounds = (box - origin + 1)[:, free]
        self._best: tuple[float, Array] = np.inf, np.ones(len(free))
        self._values: dict[bytes, Array] = {}
        self._slopes: dict[bytes, Array] = {}

    def minimise(self, tolerance: float) -> tuple[Array, float, bool]:
        """The point, half its sum of squares, and whether the optimiser converged.

        MINPACK has far less overhead, but knows no bounds. If it meets one, the trust-region method goes on.
        """
        settings = {"ftol": tolerance, "xtol": 1e-9, "gtol": 1e-9}
        ones, most = np.ones(len(self._free)), 20 + 5 * len(self._free)
        try:
            *_, status = optimize.leastsq(
                self._inside,
                ones,
                Dfun=self._jacobian,
                full_output=True,
                maxfev=most,
                diag=ones,
                factor=1,
                **settings,
            )
            converged = status != 5
        except Unrunnable:
            if not np.isfinite(self._best[0]):
                raise
            found = optimize.least_squares(
                self._residuals, self._best[1], self._jacobian, self._bounds, max_nfev=most, **settings
            )
            converged = found.status > 0
        return self._point(self._best[1]), self._best[0], converged

    def _point(self, shifted: Array) -> Array:
        point = self._origin.copy()
        point[self._free] += shifted - 1
        return point

    def _inside(self, shifted: Array) -> Array:
        within = ((self._bounds[0] <= shifted) & (shifted <= self._bounds[1])).all()
        if not within or not np.isfinite(found := self._residuals(shifted)).all():
            raise Unrunnable
        return found

    def _residuals(self, shifted: Array) -> Array:
        key = shifted.tobytes()
        if key not in self._values:
            self._run(shifted, self._eager)
            if (cost := float(self._values[key] @ self._values[key]) / 2) < self._best[0]:
                self._best = cost, shifted.copy()
        return self._values[key].copy()  # MINPACK writes into what it is given

    def _jacobian(self, shifted: Array) -> Array:
        if shifted.tobytes() not in self._slopes:
            self._run(shifted, with_slopes=True)
        found = self._slopes[shifted.tobytes()]
        if not np.isfinite(found).all():
            raise Unrunnable
        return found.copy()

    def _run(self, shifted: Array, with_slopes: bool) -> None:
        key, point = shifted.tobytes(), self._point(shifted)
        if with_slopes:
            self._values[key], slopes = differentiate(self._function, point, self._free, self._box)
            self._slopes = {key: slopes}
        else:
            self._values[key] = self._function(point[None])[0]
