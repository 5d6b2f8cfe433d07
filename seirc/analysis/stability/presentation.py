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
_LONGEST_TIDIED = 150
_LEEWAY = 16  # four names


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
            if length(multiple) < length(best) + _LEEWAY * (multiple.free_symbols < best.free_symbols):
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


def with_totals(expression: sympy.Expr, totals: Point, setting: Setting) -> sympy.Expr:
    """With N for `S + I + R`. Once R is put as `N - S - I`, tidying cannot bring the sum back."""
    named = expression.xreplace({total: name for name, total in totals.items()})
    for name, total in totals.items():
        if named.has(name):
            members = [each for each in setting.state if each in total.args] or list(total.args)
            last = max(
                reversed(members),
                key=lambda each: (each not in setting.infected) - (each.name in setting.hosts),
            )
            named = named.xreplace({last: name + last - total})
    return named


def above_threshold(expression: sympy.Expr, numbers: Point) -> sympy.Expr:
    """With `R0 - 1` for `-(1 - R0)`."""
    for number in numbers:
        surplus = sympy.Dummy()
        expression = expression.xreplace({1 - number: -surplus}).xreplace({surplus: number - 1})
    return _without_double_negatives(expression)


def _without_double_negatives(product: sympy.Expr) -> sympy.Expr:
    factors = sympy.Mul.make_args(product)
    for at, factor in enumerate(factors if product.as_coeff_Mul()[0] < 0 else ()):
        if factor.is_Add and all(term.as_coeff_Mul()[0] < 0 for term in factor.args):
            return sympy.Mul(-1, *factors[:at], -factor, *factors[at + 1 :])
    return product


def at_closed_form(
    expression: sympy.Expr, closed: Point, partly: Point, keep: tuple[sympy.Expr, ...]
) -> sympy.Expr:
    """With the whole closed form put in, unless it is much shorter with only a part of it or none."""
    if budget.size(expression) > _LONGEST_TIDIED:
        return expression
    plain = tidy(min(expression, cancelled(expression.xreplace(partly)), key=length), keep)
    written = cancelled(expression.xreplace(closed)) if closed else plain
    if length(written) < 3 * length(plain) + _LEEWAY and is_defined([written]):
        written = tidy(written, keep)
        return written if length(written) <= length(plain) + _LEEWAY else plain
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
