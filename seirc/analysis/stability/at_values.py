"""Eigenvalues at an equilibrium of a model of any size, at any parameter values.

`laws` has a row for each conserved sum of the compartments other than the counters. Where it is not given,
it is found from the rates.
"""

from __future__ import annotations

from collections.abc import Collection, Mapping, Sequence

import numpy as np

from seirc.analysis.evidence import LeftOut
from seirc.analysis.numeric import NumericModel
from seirc.analysis.reproduction.generation import Generation
from seirc.analysis.stability.spectrum import Matrix, Spectrum, classify
from seirc.analysis.steady.dynamics import Dynamics

NO_VALUES = LeftOut("a parameter has no value", "give it one with `--set`")
_NOT_SMOOTH = LeftOut("a rate has no derivative at this state")


def steady_spectrum(
    numeric: NumericModel, state: Mapping[str, float], infected: Collection[str], laws: Matrix | None = None
) -> Spectrum | LeftOut:
    """`state` gives every compartment but the counters."""
    whole = np.array([state.get(name, 0.0) for name in numeric.compartments])
    names = [name for name in numeric.compartments if name in state]
    return _spectrum(Dynamics(numeric, names, infected, whole, lambda: None), range(len(names)), laws)


def disease_free_spectrum(
    generation: Generation, counters: Collection[str], laws: Matrix | None = None
) -> Spectrum | LeftOut:
    """The Jacobian is block triangular. Its block F - V is a limit, so it needs no derivative."""
    numeric, infected = generation.numeric, generation.split.infection.infected
    names = [name for name in numeric.compartments if name not in counters]
    dynamics = Dynamics(numeric, names, infected, generation.state, lambda: None)
    with np.errstate(all="ignore"):
        laws = dynamics.laws[0] if laws is None else laws
    if len(laws) and np.linalg.matrix_rank(laws * ~dynamics.infected) < len(laws):
        return _spectrum(dynamics, range(len(names)), laws)  # a sum of the infected alone is conserved
    uninfected = _spectrum(dynamics, np.flatnonzero(~dynamics.infected).tolist(), laws)
    if isinstance(uninfected, LeftOut):
        return uninfected
    infection = classify(generation.F - generation.V, magnitudes=abs(generation.F) + abs(generation.V))
    return Spectrum.of([*infection.eigenvalues, *uninfected.eigenvalues])


def _spectrum(dynamics: Dynamics, members: Sequence[int], laws: Matrix | None) -> Spectrum | LeftOut:
    block = np.ix_(members, members)
    with np.errstate(all="ignore"):
        slopes = dynamics.linearised(dynamics.anchor)[1]
        jacobian, sizes = dynamics.combine(slopes)[block], dynamics.term_sizes(slopes)[block]
        if not np.isfinite(jacobian).all():
            return _NOT_SMOOTH
        laws = dynamics.laws[0] if laws is None else laws
    # Rounding in a law's weights would move a zero eigenvalue off the axis.
    laws = np.where(np.isclose(laws, laws.round(), rtol=1e-8, atol=0), laws.round(), laws)
    return classify(jacobian, laws[:, members], sizes)
