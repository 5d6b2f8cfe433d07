"""A characteristic polynomial as a paper would print it: short coefficients, in R0 where that helps."""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from itertools import count
from string import ascii_lowercase

import sympy

from seirc.analysis import budget
from seirc.analysis.algebra import derivative
from seirc.analysis.formulas import length, tidy
from seirc.analysis.stability.characteristic import Coefficients, cancelled
from seirc.analysis.stability.hurwitz import hurwitz_conditions
from seirc.analysis.stability.results import Factor, HurwitzCondition
from seirc.analysis.stability.setting import Point, Setting, is_defined, value_of

_LONGEST_COEFFICIENT = 600


def _without_root(number: sympy.Symbol, formula: sympy.Expr) -> tuple[sympy.Expr, sympy.Expr]:
    """R0 and its formula, or the squares of both for a host and a vector."""
    powers = [each.exp for each in sympy.Mul.make_args(formula) if each.is_Pow and each.exp.is_Rational]
    degree = max((power.q for power in powers), default=1)
    return number**degree, formula**degree


def with_threshold(coefficient: sympy.Expr, numbers: Point, keep: tuple[sympy.Expr, ...]) -> sympy.Expr:
    """As a multiple of 1 - R0, where it is one."""
    best = tidy(coefficient, keep)
    for number, formula in (_without_root(*each) for each in numbers.items()):
        if not coefficient.is_Atom and budget.size(formula) <= budget.READABLE:
            multiple = cancelled(coefficient / (1 - formula))
            if length(multiple) < length(best):
                best = tidy(multiple, keep) * (1 - number)
    return best


def transmission_in_numbers(setting: Setting, numbers: Point, flows: Sequence[str]) -> Point:
    """Each number, such as R0, solved for a parameter of the new infections that it is linear in."""
    rates = setting.system.rates
    elsewhere = set().union(*(rate.free_symbols for name, rate in rates.items() if name not in flows))
    solved: dict[sympy.Symbol, sympy.Expr] = {}
    for symbol, whole in numbers.items():
        number, formula = _without_root(symbol, whole)
        taken = elsewhere.union(*(other.free_symbols for name, other in numbers.items() if name != symbol))
        options = []
        for parameter in (each for each in setting.system.parameters if each in formula.free_symbols - taken):
            slope, rest = derivative(formula, parameter), formula.xreplace({parameter: sympy.S.Zero})
            if parameter not in slope.free_symbols and is_defined([rest]):
                options.append((length(rest), parameter, (number - rest) / slope))
        if options:
            _, parameter, value = min(options, key=lambda option: option[0])
            solved[parameter] = value
    return solved


def shortest_writing(
    expressions: Sequence[sympy.Expr], substitutions: Sequence[Point], keep: tuple[sympy.Expr, ...]
) -> dict[sympy.Expr, sympy.Expr]:
    """Each expression with the first substitution put in that does not make them all much longer."""
    plain = {each: tidy(each, keep) for each in expressions}
    allowed = 1.5 * sum(map(length, plain.values())) + 10
    for substitution in substitutions:
        written, used = {}, 0
        for each in plain:
            written[each] = cancelled(each.xreplace(substitution))
            used += length(written[each])
            if used > 4 * allowed:
                break
        else:
            written = {each: tidy(value, keep) for each, value in written.items()}
            if sum(map(length, written.values())) <= allowed:
                return written
    return plain


def _names(setting: Setting, degree: int, letters: Iterator[str]) -> tuple[sympy.Symbol, ...]:
    declared = {name.replace("_", "") for name in setting.system.model.declarations}
    while True:
        letter = next(letters)
        names = [f"{letter}{k}" for k in range(1, degree + 1)]
        if not declared.intersection(names):
            return tuple(map(sympy.Symbol, names))


def present(
    setting: Setting,
    factors: Sequence[Coefficients],
    write: Callable[[sympy.Expr], sympy.Expr],
    values: Point,
    is_positive: Callable[[sympy.Expr], bool],
) -> tuple[Factor, ...]:
    """Lowest degree first. `values` and `is_positive` apply to the coefficients as they come in."""
    letters = (letter * times for times in count(1) for letter in ascii_lowercase)
    found = []
    for factor, multiplicity in sorted(Counter(factors).items(), key=lambda each: len(each[0])):
        shown = tuple(budget.within(write(each), _LONGEST_COEFFICIENT, "a coefficient") for each in factor)
        names = _names(setting, len(factor), letters) if len(factor) > 1 else ()
        numbers = tuple(each.xreplace(values) for each in factor)
        known = [value_of(each, {}) for each in hurwitz_conditions(numbers)]
        listed = zip(hurwitz_conditions(names or shown), known, hurwitz_conditions(factor), strict=True)
        conditions = tuple(HurwitzCondition(a, b, is_positive(c)) for a, b, c in listed if factor != (0,))
        coefficients = tuple(each for each in known[: len(factor)] if each is not None)
        given = coefficients if len(coefficients) == len(factor) else None
        found.append(Factor(names, shown, given, conditions, multiplicity))
    return tuple(found)
