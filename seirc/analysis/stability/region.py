"""A bounded region that every trajectory approaches and none leaves, by comparison with linear equations."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property

import sympy

from seirc.analysis.algebra import derivative, expanded_terms
from seirc.analysis.factoring import is_zero
from seirc.analysis.signs import possible_signs, prove_negative, prove_nonnegative, prove_positive
from seirc.analysis.stability.characteristic import cancelled
from seirc.analysis.stability.disease_free import DiseaseFreeProofs
from seirc.analysis.stability.hurwitz import is_metzler, zero_roots
from seirc.analysis.stability.setting import is_defined, populations


class Unverified(Exception):
    """The message is a clause: what could not be proved."""


@dataclass(frozen=True)
class Limit:
    """In the long run the members' sum is at most its disease-free value, or equal to it if `reached`."""

    members: tuple[sympy.Symbol, ...]
    value: sympy.Expr
    reached: bool = False
    repels: bool = False  # a trajectory with no compartment empty cannot stay at the limit

    @property
    def total(self) -> sympy.Expr:
        return sympy.Add(*self.members)


def listed(members: Iterable[sympy.Symbol]) -> str:
    names = [each.name for each in members]
    return " + ".join(names if len(names) <= 6 else [*names[:3], "...", names[-1]])


def emptied(expression: sympy.Expr, members: Iterable[sympy.Symbol]) -> sympy.Expr:
    return expression.xreplace(dict.fromkeys(members, sympy.S.Zero))


class Region:
    """The `verify` methods raise `Unverified`. The others take their success for granted."""

    def __init__(self, proofs: DiseaseFreeProofs) -> None:
        self.proofs, self.setting, self.assumptions = proofs, proofs.setting, proofs.assumptions
        found = populations(self.setting.system.model, [each.name for each in self.setting.state])
        self.populations = [tuple(map(sympy.Symbol, names)) for names in found]
        self._state = set(self.setting.state)

    def verify_nonnegative(self) -> None:
        for each, change in self.setting.rhs.items():
            at_zero = emptied(change, [each])
            if each in self.setting.signed or not prove_nonnegative(at_zero, self.assumptions):
                raise Unverified(f"{each.name} never falls below zero")

    def verify_smooth(self) -> None:
        """The rates are differentiable wherever a trajectory can end up."""
        for each, change in self.setting.rhs.items():
            parts = [
                part for part in change.atoms(sympy.Pow, sympy.Function) if part.free_symbols & self._state
            ]
            if self.setting.switches(change) or not all(map(self._is_smooth, parts)):
                raise Unverified(f"the rate of change of {each.name} is smooth wherever a trajectory goes")

    def _is_smooth(self, part: sympy.Expr) -> bool:
        if not part.is_Pow:
            return isinstance(part, sympy.exp | sympy.tanh | sympy.Piecewise)
        if part.exp.is_Integer and part.exp > 0:
            return True
        return self._is_bounded_below(part.base) or self._never_empties(part.base)

    def _is_bounded_below(self, expression: sympy.Expr) -> bool:
        least = emptied(expression, self._state)
        return prove_positive(least, self.assumptions) and prove_nonnegative(
            expression - least, self.assumptions
        )

    def _never_empties(self, size: sympy.Expr) -> bool:
        """For a weighted sum of compartments, such as N, that is conserved or steadily refilled."""
        members = [each for each in self.setting.state if each in size.free_symbols]
        weights = [derivative(size, each) for each in members]
        if any(
            each.free_symbols & self._state or not prove_positive(each, self.assumptions) for each in weights
        ):
            return False
        if not prove_nonnegative(emptied(size, members), self.assumptions):
            return False
        change = self.setting.change(members)
        if is_zero(change):
            return prove_positive(size.xreplace(self.proofs.point), self.assumptions)
        divisors = (each.base for each in change.atoms(sympy.Pow) if each.exp.is_negative)
        is_regular = all(self._is_bounded_below(each) for each in divisors if each.free_symbols & self._state)
        return is_regular and self._is_bounded_below(emptied(change, members))

    def verify_bounded(self, known: Iterable[sympy.Symbol]) -> None:
        """Each population loses members at a steady rate, and gains only from those that are bounded."""
        bounded = set(known)
        while pending := [each for each in self.populations if not bounded.issuperset(each)]:
            found = [each for each in pending if self._is_bounded(each, bounded)]
            # In a chain, such as a pathogen that ages in water, only the last link may lose members.
            links = ((each,) for members in pending for each in members if each not in bounded)
            found = found or [each for each in links if self._is_bounded(each, bounded)]
            if not found:
                raise Unverified(f"{listed(pending[0])} stays bounded")
            bounded.update(*found)

    def _is_bounded(self, members: tuple[sympy.Symbol, ...], bounded: set[sympy.Symbol]) -> bool:
        change = self.setting.change(members)
        if is_zero(change):
            return True
        free = self._state - bounded
        slopes = dict.fromkeys(free, sympy.S.Zero)
        for term, number in expanded_terms(change).items():
            read = term.free_symbols & free
            if len(read) == 1 and not (slope := number * term / next(iter(read))).free_symbols & self._state:
                slopes[next(iter(read))] += slope
            elif read and not prove_nonnegative(-number * term, self.assumptions):
                return False
        return all(
            prove_negative(slope, self.assumptions)
            if each in members
            else prove_nonnegative(-slope, self.assumptions)
            for each, slope in slopes.items()
        )

    @cached_property
    def limits(self) -> list[Limit]:
        totals = [limit for members in self.populations if (limit := self._limit_of_total(members))]
        # Where the hosts make up a whole population of fixed size, their own limits would leave no interior.
        filled = {
            each
            for limit in totals
            if limit.reached and self._hosts.issuperset(limit.members)
            for each in limit.members
        }
        singles = [each for members in self.populations for each in self._limits_of_hosts(members)]
        return totals + [each for each in singles if each.members[0] not in filled]

    @cached_property
    def _hosts(self) -> set[sympy.Symbol]:
        return {each for each, value in self.proofs.point.items() if prove_positive(value, self.assumptions)}

    def _limit_of_total(self, members: tuple[sympy.Symbol, ...]) -> Limit | None:
        hosts = [each for each in members if each in self._hosts]
        total, change = sympy.Add(*members), self.setting.change(members)
        limit = Limit(members, cancelled(total.xreplace(self.proofs.point)), reached=True)
        if not hosts or not prove_positive(limit.value, self.assumptions):
            return None
        if is_zero(change):
            return limit
        rate = -derivative(change, hosts[0]).xreplace(self.proofs.point)
        if not is_defined([rate]) or not prove_positive(rate, self.assumptions):
            return None
        slack = rate * (limit.value - total) - change
        if is_zero(slack):
            return limit
        return Limit(members, limit.value) if prove_nonnegative(slack, self.assumptions) else None

    def _limits_of_hosts(self, members: tuple[sympy.Symbol, ...]) -> list[Limit]:
        """Where infection only takes from them, the hosts stay below their path without it."""
        hosts = [each for each in members if each in self._hosts]
        while hosts:
            pairs = zip(hosts, self.proofs.linear_changes(hosts), strict=True)
            losses = {
                each: possible_signs(linear - self.setting.rhs[each], self.assumptions)
                for each, linear in pairs
            }
            # Those who gain by infection, as the immune do, may be no part of the others' equations.
            if (losing := [each for each in hosts if -1 not in losses[each]]) == hosts:
                break
            hosts = losing
        block = self.proofs.uninfected_block(hosts)
        if hosts and is_metzler(block, self.assumptions) and zero_roots(block, self.assumptions) == 0:
            return [Limit((each,), self.proofs.point[each], repels=losses[each] == {1}) for each in hosts]
        return []
