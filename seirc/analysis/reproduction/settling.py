"""Where a system of ODEs comes to rest.

It needs only NumPy and SciPy, so that a generated module can carry it.
"""

from collections.abc import Callable

import numpy as np
from scipy.integrate import LSODA

Field = Callable[[np.ndarray], np.ndarray]


class Unsettled(ArithmeticError):
    """The compartment at `position` grows without bound (`grows`), or keeps changing."""

    def __init__(self, position: int, grows: bool) -> None:
        super().__init__("grows without bound" if grows else "does not come to rest")
        self.position, self.grows = position, grows


def hand_back(initial: np.ndarray, origins: dict[int, list[int]]) -> np.ndarray:
    """The state with each infected compartment shared among its origins, in proportion to their sizes.

    Where all of its origins are empty, the first takes it.
    """
    state = np.array(initial)
    state[list(origins)] = 0
    for infected, hosts in origins.items():
        if hosts and initial[infected] != 0:
            total = initial[hosts].sum()
            shares = initial[hosts] / total if total != 0 else np.eye(1, len(hosts), dtype=int)[0]
            state[hosts] += shares * initial[infected]
    return state


def settle(rhs: Field, jacobian: Field, turnover: Field, start: np.ndarray) -> np.ndarray:
    """The equilibrium that `start` leads to or, if that is unstable, the one that a nudge then leads to.

    `turnover` is the sum of the flows into and out of each compartment, against which rounding is judged.
    """
    state = _linear_limit(rhs, jacobian, turnover, start)
    if state is None:
        state = _follow(rhs, jacobian, turnover, start)
    for _ in range(len(start)):
        if not (nudge := _unstable_direction(jacobian(state), state)).any():
            break
        state = _follow(rhs, jacobian, turnover, state + 1e-6 * max(abs(state).max(), 1e-3) * nudge)
    return state


def at_rest(change: np.ndarray, slopes: np.ndarray, turnover: np.ndarray, state: np.ndarray) -> np.ndarray:
    return abs(change) <= 1e-10 * (turnover + np.nan_to_num(abs(slopes)) @ abs(state))


def decompose(slopes: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """A generalised inverse of a Jacobian, the sums that it conserves (rows) and its idle directions."""
    rows = _scale(abs(slopes).max(axis=1, initial=0))[:, None]
    columns = _scale(abs(slopes / rows).max(axis=0, initial=0))
    left, sizes, right = np.linalg.svd(slopes / rows / columns)
    rank = int((sizes > 1e-13 * len(sizes)).sum())
    inverse = (right[:rank].T / sizes[:rank]) @ left[:, :rank].T / columns[:, None] / rows.T
    return inverse, (left[:, rank:] / rows).T, (right[rank:] / columns).T


def _scale(sizes: np.ndarray) -> np.ndarray:
    return np.where(sizes > 0, sizes, 1)


def _newton(rhs: Field, slopes: np.ndarray, state: np.ndarray) -> np.ndarray:
    """The nearby equilibrium of the linearised system, with all that it conserves unchanged."""
    if not np.isfinite(slopes).all():
        return state
    inverse, conserved, idle = decompose(slopes)
    along = np.linalg.pinv(conserved @ idle) @ conserved
    scale = abs(state).max()
    for _ in range(2):  # the second pass takes out the rounding error of the first
        step = -inverse @ rhs(state)
        state = state + step - idle @ (along @ step)
    # What rounding leaves of an empty compartment goes, unless something flows into it.
    empty = abs(state) < 1e-12 * max(scale, abs(state).max())
    while (fed := empty & (rhs(np.where(empty, 0, state)) > 0)).any():
        empty &= ~fed
    return np.where(empty, 0, state)


def _linear_limit(rhs: Field, jacobian: Field, turnover: Field, start: np.ndarray) -> np.ndarray | None:
    slopes = jacobian(start)
    if at_rest(rhs(start), slopes, turnover(start), start).all():
        return start
    state = _newton(rhs, slopes, start)
    elsewhere = (state, (start + state) / 2 + 0.1 * abs(start).max())
    if not all(np.allclose(jacobian(each), slopes, rtol=1e-10, atol=0) for each in elsewhere):
        return None
    if not (resting := at_rest(rhs(state), slopes, turnover(state), state)).all():
        raise Unsettled(int(np.argmin(resting)), grows=True)
    modes, shapes = np.linalg.eig(slopes)
    lasting = (modes.real > -1e-9 * abs(modes)) & (abs(modes) > 1e-12 * abs(modes).max())
    if lasting.any():
        fastest = np.argmax(np.where(lasting, modes.real, -np.inf))
        raise Unsettled(
            int(np.argmax(abs(shapes[:, fastest]))), modes[fastest].real > 1e-9 * abs(modes[fastest])
        )
    return state


def _follow(rhs: Field, jacobian: Field, turnover: Field, start: np.ndarray) -> np.ndarray:
    scale = abs(start).max() or 1.0
    solver = LSODA(
        lambda _, y: rhs(y), 0, start, 1e100, rtol=1e-7, atol=1e-16 * scale, jac=lambda _, y: jacobian(y)
    )
    checked, earlier = 0.0, start
    for _ in range(4000):
        before = solver.y
        if solver.status != "running" or solver.step() or not abs(solver.y).max() < 1e30 * max(scale, 1):
            raise Unsettled(int(np.argmax(abs(before))), grows=bool(abs(before).max() > 1e6 * scale))
        if solver.t > 4 * checked:
            tolerance = 1e-5 * abs(solver.y) + 1e-12 * scale
            if (abs(solver.y - earlier) <= tolerance).all():
                state = np.where(abs(solver.y) < 1e-12 * scale, 0, solver.y)
                state = _newton(rhs, jacobian(state), state)
                resting = at_rest(rhs(state), jacobian(state), turnover(state), state)
                if resting.all() and (abs(state - solver.y) <= tolerance).all():
                    return state
            checked, earlier = solver.t, solver.y
    raise Unsettled(int(np.argmax(abs(solver.y - earlier))), grows=bool(abs(solver.y).max() > 1e6 * scale))


def _unstable_direction(slopes: np.ndarray, state: np.ndarray) -> np.ndarray:
    """A direction in which the state is left, with no empty compartment going negative; zero if none."""
    direction = np.zeros(len(state))
    if np.isfinite(slopes).all():
        modes, shapes = np.linalg.eig(slopes)
        for shape in shapes.real.T[modes.real > 1e-10 * abs(slopes).max(initial=0)]:
            direction += shape * np.sign(shape[state == 0].sum() or shape.sum() or 1)
    return np.where(state == 0, np.maximum(direction, 0), direction)
