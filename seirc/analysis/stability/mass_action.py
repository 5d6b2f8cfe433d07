"""Recognises the models that the final-size relation and Volterra's Lyapunov function apply to.

With S the hosts and x the infected: S' = renewal(S) - S*(B x), and x' = P (S*(B x)) - V x.
"""

from __future__ import annotations

from dataclasses import dataclass

import sympy

from seirc.analysis.algebra import derivative
from seirc.analysis.factoring import is_zero
from seirc.analysis.stability.characteristic import Rows, cancelled, weighted
from seirc.analysis.stability.setting import Setting, is_defined


@dataclass(frozen=True)
class MassAction:
    hosts: list[sympy.Symbol]
    renewal: list[sympy.Expr]  # each in its own host alone
    forces: Rows  # B: a row for each host
    entries: Rows  # P transposed: for each host, the share of its infections that enters each compartment
    transfers: Rows  # V


def recognise(setting: Setting, anchor: dict[sympy.Symbol, sympy.Expr]) -> MassAction | None:
    """Conserved totals, such as the N of `beta*S*I/N`, have the value that they have at the `anchor`."""
    rhs, infected, state = setting.rhs, setting.infected, set(setting.state)
    for pivot, law in setting.laws.items():
        surplus = sympy.Add(*(weight * (anchor[each] - each) for each, weight in law.items()))
        rhs = {each: change.xreplace({pivot: pivot + surplus / law[pivot]}) for each, change in rhs.items()}
    empty = dict.fromkeys(infected, sympy.S.Zero)
    read = set().union(*(rhs[each].free_symbols for each in infected))
    hosts = [each for each in setting.uninfected if each in read]
    renewal = [cancelled(rhs[each].xreplace(empty)) for each in hosts]
    forces = [[cancelled(-derivative(rhs[host], each) / host) for each in infected] for host in hosts]
    if not hosts or any(own.free_symbols & state - {host} for host, own in zip(hosts, renewal, strict=True)):
        return None
    if not _is_constant(forces, state) or not all(any(entry != 0 for entry in row) for row in forces):
        return None
    incidence = [host * weighted(row, infected) for host, row in zip(hosts, forces, strict=True)]
    entries = [
        [cancelled(derivative(rhs[each], host) / weighted(row, infected)) for each in infected]
        for host, row in zip(hosts, forces, strict=True)
    ]
    no_hosts = dict.fromkeys(hosts, sympy.S.Zero)
    transfers = [[cancelled(-derivative(rhs[i].xreplace(no_hosts), j)) for j in infected] for i in infected]
    if not _is_constant([*entries, *transfers], state) or not is_defined(renewal):
        return None
    expected = {host: own - lost for host, own, lost in zip(hosts, renewal, incidence, strict=True)}
    for each, shares, row in zip(infected, zip(*entries, strict=True), transfers, strict=True):
        expected[each] = weighted(shares, incidence) - weighted(row, infected)
    if not all(is_zero(rhs[each] - change) for each, change in expected.items()):
        return None
    return MassAction(hosts, renewal, forces, entries, transfers)


def _is_constant(matrix: Rows, state: set[sympy.Symbol]) -> bool:
    entries = [entry for row in matrix for entry in row]
    return is_defined(entries) and not any(entry.free_symbols & state for entry in entries)
