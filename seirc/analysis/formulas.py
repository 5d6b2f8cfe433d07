"""Formulas as a person would write them, and their way back from SymPy to the IR for printing."""

from collections.abc import Iterator, Sequence
from fractions import Fraction
from functools import lru_cache
from typing import Any

import sympy

from seirc.analysis import budget
from seirc.analysis.factoring import factored
from seirc.analysis.symbols import TIME, SeriesSymbol
from seirc.model import expressions as ex
from seirc.model.flatten import flatten
from seirc.model.ir import Model, once_per_model

_GROUPED_TERMS = 40
_TIDIED_TERMS = 150
_REGROUPING = 2  # a factored form that is longer than this many times the original is given up


@lru_cache(maxsize=4000)
def tidy(expression: sympy.Expr, keep: tuple[sympy.Expr, ...] = ()) -> sympy.Expr:
    """The shorter of the expression as it stands and its factored form. Never raises `OverBudget`.

    `keep` lists sums, such as exit rates, that are put back together where that shortens a polynomial.
    """
    if expression.is_Atom or budget.size(expression) > budget.FORMULA:
        return expression
    if not (expression.is_Add or expression.is_Mul):
        return _tidy_inside(expression, keep)
    parts = expression.func(*(tidy(part, keep) for part in expression.args))
    candidates = [pull_common_factors(parts), parts]
    try:
        whole = factored(parts, _TIDIED_TERMS)
    except budget.OverBudget:
        return min(candidates, key=length)
    if not whole.has(sympy.nan) and length(whole) <= _REGROUPING * length(parts):
        candidates.insert(0, _grouped_factors(whole, keep))
    return min(candidates, key=length)


def _tidy_inside(node: sympy.Expr, keep: tuple[sympy.Expr, ...]) -> sympy.Expr:
    if isinstance(node, sympy.Piecewise):
        return sympy.Piecewise(*((tidy(value, keep), condition) for value, condition in node.args))
    inside = [tidy(part, keep) for part in node.args]
    if isinstance(node, sympy.Max | sympy.Min):
        return node.func(*inside, evaluate=False)
    return node.func(*inside)


@lru_cache(maxsize=20_000)
def length(node: sympy.Expr) -> int:
    """How long a formula reads: its names and numbers count most, then its minus signs and brackets."""
    if node.is_Atom:
        return 1 if node is sympy.S.One else 4 + bool(node.is_Number and node < 0)
    if node.is_Pow and node.exp.is_Integer:
        return length(node.base) + 2 * (abs(node.exp.p) > 1)
    if node.is_Mul:
        return sum(1 if part == -1 else length(part) for part in node.args)
    return 1 + sum(map(length, node.args))


def pull_common_factors(expression: sympy.Expr) -> sympy.Expr:
    """`a*x/k + a*y/k` as `a*(x + y)/k`, with nothing multiplied out."""
    if not expression.is_Add:
        return expression
    common = common_factor(expression.args)
    return common * sympy.Add(*(term / common for term in expression.args)) if common != 1 else expression


def common_factor(products: Sequence[sympy.Expr]) -> sympy.Expr:
    """The factors, other than numbers, that all have as they are written."""
    terms = [dict(part.as_base_exp() for part in sympy.Mul.make_args(term)) for term in products]
    shared = []
    for base in terms[0]:
        powers = [term.get(base, sympy.S.Zero) for term in terms]
        if not base.is_Number and all(power.is_Integer and power * powers[0] > 0 for power in powers):
            shared.append(base ** min(powers, key=abs))
    return sympy.Mul(*shared)


def _grouped_factors(product: sympy.Expr, keep: tuple[sympy.Expr, ...]) -> sympy.Expr:
    factors = (part.as_base_exp() if part.is_Pow else (part, 1) for part in sympy.Mul.make_args(product))
    return sympy.Mul(*(_grouped(base, keep) ** power for base, power in factors))


@lru_cache(maxsize=4000)
def _grouped(polynomial: sympy.Expr, keep: tuple[sympy.Expr, ...]) -> sympy.Expr:
    """A sum that has no factors, as two parts that have them, where that is shorter."""
    if not polynomial.is_Add or not 2 < len(polynomial.args) <= _GROUPED_TERMS or polynomial in keep:
        return polynomial
    splits = []
    for part in dict.fromkeys(_parts(polynomial, keep)):
        try:
            splits.append((factored(part, _TIDIED_TERMS), factored(polynomial - part, _TIDIED_TERMS)))
        except budget.OverBudget:
            continue
    if not splits:
        return polynomial
    halves = min(splits, key=lambda pair: length(pair[0]) + length(pair[1]))
    if any(half.is_Add and len(half.args) >= len(polynomial.args) for half in halves):
        return polynomial
    return min(
        polynomial, sympy.Add(*(_subtracted(_grouped_factors(half, keep)) for half in halves)), key=length
    )


def _subtracted(term: sympy.Expr) -> sympy.Expr:
    """Inside a sum, `- a*(1 - p)` reads better than `+ a*(p - 1)`."""
    for factor in term.args if term.is_Mul else ():
        if factor.is_Add and len(factor.args) == 2 and factor.args[0] == -1:
            return sympy.Mul(-1, -factor, term / factor)
    return term


def _parts(polynomial: sympy.Expr, keep: tuple[sympy.Expr, ...]) -> Iterator[sympy.Expr]:
    """Parts that may have factors: multiples of a kept sum, the negative terms, the terms with one symbol."""
    terms = polynomial.args
    for kept in (each for each in keep if each.is_Add):
        quotients = (term / kept.args[0] for term in terms)
        multiples = [[each * part for part in kept.args] for each in quotients if sympy.denom(each) == 1]
        found = {term for multiple in multiples if set(multiple) <= set(terms) for term in multiple}
        if 0 < len(found) < len(terms):
            yield sympy.Add(*found)
    groups = [[term for term in terms if term.could_extract_minus_sign()]]
    symbols = sorted(polynomial.free_symbols, key=lambda symbol: symbol.name)
    with_symbol = [[term for term in terms if symbol in term.free_symbols] for symbol in symbols]
    groups += sorted((group for group in with_symbol if len(group) > 1), key=len, reverse=True)[:3]
    yield from (sympy.Add(*group) for group in groups if 0 < len(group) < len(terms))


def to_expression(expression: sympy.Basic, model: Model) -> ex.Expr:
    """A SymPy expression or condition as an IR expression, with its terms in the order of the model's names.

    A symbol that the model does not declare, such as `R0` or an abbreviation, becomes a `Ref` to a let.
    """
    return _Writer(flatten(model)).write(
        sympy.S.One * expression if isinstance(expression, int) else expression
    )


@once_per_model
def _places(model: Model) -> dict[str, int]:
    return {
        each.name: place for place, each in enumerate((*model.parameters, *model.lets, *model.compartments))
    }


class _Writer:
    def __init__(self, model: Model) -> None:
        self.model = model
        self.places = _places(model)
        self.keys: dict[sympy.Basic, tuple[Any, ...]] = {}

    def write(self, node: sympy.Basic) -> ex.Expr:
        if node is TIME:
            return ex.Time()
        if isinstance(node, SeriesSymbol):
            return node.series
        if node.is_Symbol:
            declared = self.model.declarations.get(node.name)
            return ex.Ref(node.name, declared.kind if declared else "let")
        if node is sympy.pi:
            return ex.Pi()
        if node is sympy.E:
            return ex.Call("exp", (ex.number(1),))
        if node.is_Rational and node.q == 2 and abs(node.p) == 1:
            return self._product(node)
        if node.is_Rational or node.is_Float:
            value = Fraction(node.p, node.q) if node.is_Rational else Fraction(f"{float(node):.12g}")
            return _number(value)
        if node.is_Add and _shared_number(node) == 1:
            terms = sorted(node.args, key=lambda term: (_is_negative(term), self._key(term)))
            return ex.Add(tuple(map(self.write, terms)))
        if node.is_Mul or node.is_Pow or node.is_Add:
            return self._product(node)
        if isinstance(node, sympy.Piecewise):
            written = self.write(node.args[-1].expr)
            for value, condition in reversed(node.args[:-1]):
                written = ex.If(self.write(condition), self.write(value), written)
            return written
        return self._application(node)

    def _application(self, node: sympy.Basic) -> ex.Expr:
        if node in (sympy.true, sympy.false):
            return ex.Compare("==" if node else "!=", ex.number(0), ex.number(0))
        if node.is_Relational:
            return ex.Compare(node.rel_op, self.write(node.lhs), self.write(node.rhs))
        if isinstance(node, sympy.ITE):
            return self.write(node.to_nnf())
        name = type(node).__name__.lower()
        arguments = tuple(map(self.write, sorted(node.args, key=self._key)))
        if name in ("and", "or", "not"):
            return ex.Logic(name, arguments)
        if name in ex.FUNCTIONS:
            return ex.Call(name, arguments)
        raise ValueError(f"the language has no way to write {node}")

    def _product(self, node: sympy.Expr) -> ex.Expr:
        coefficient, rest = node.as_coeff_Mul(rational=True)
        factors = []
        for factor in sympy.Mul.make_args(rest) if rest != 1 else ():
            if factor.is_Add:  # SymPy multiplies a number into a sum; it comes out again here
                shared = _shared_number(factor)
                coefficient, factor = coefficient * shared, factor / shared
            factors.append(factor)
        above: list[ex.Expr] = []
        below: list[ex.Expr] = []
        if abs(coefficient) != 1:
            written = _number(Fraction(abs(coefficient.p), coefficient.q))
            if isinstance(written, ex.Number) and coefficient.q > 4 or coefficient.q == 1:
                above.append(written)
            else:
                above += [ex.number(abs(coefficient.p))] * (abs(coefficient.p) != 1)
                below.append(ex.number(coefficient.q))
        for factor in sorted(factors, key=lambda each: (_rank(each), self._key(each))):
            base, power = factor.args if factor.is_Pow else (factor, sympy.S.One)
            if _is_all_negative(factor):
                base, coefficient = -base, -coefficient
            is_below = power.as_coeff_Mul()[0] < 0
            (below if is_below else above).append(self._power(base, -power if is_below else power))
        product = ex.Div(_joined(above), _joined(below)) if below else _joined(above)
        return ex.Neg(product) if coefficient < 0 else product

    def _power(self, base: sympy.Expr, power: sympy.Expr) -> ex.Expr:
        if power == sympy.S.Half:
            return ex.Call("sqrt", (self.write(base),))
        return self.write(base) if power == 1 else ex.Pow(self.write(base), self.write(power))

    def _key(self, node: sympy.Basic) -> tuple[Any, ...]:
        """Numbers first, then by the compartments that a term holds, then by its other names."""
        if node not in self.keys:
            names = sorted(
                (self.places.get(each.name, len(self.places)), each.name) for each in node.free_symbols
            )
            first_state = len(self.places) - len(self.model.compartments)
            states = [name for name in names if name[0] >= first_state]
            has_root = any(each.is_Pow and not each.exp.is_Integer for each in sympy.Mul.make_args(node))
            self.keys[node] = (states, bool(names), has_root, budget.size(node) > 3, names, node.sort_key())
        return self.keys[node]


def _shared_number(total: sympy.Expr) -> sympy.Expr:
    sizes = {abs(term.as_coeff_Mul(rational=True)[0]) for term in total.args}
    return sizes.pop() if len(sizes) == 1 else sympy.S.One


def _rank(factor: sympy.Expr) -> int:
    """Names, then sums, then functions."""
    base = factor.base if factor.is_Pow else factor
    return 0 if base.is_Atom else 1 if base.is_Add else 2


def _is_negative(term: sympy.Expr) -> bool:
    turned = sum(map(_is_all_negative, term.args)) if term.is_Mul else 0
    return bool(term.as_coeff_Mul()[0] < 0) != bool(turned % 2)


def _is_all_negative(factor: sympy.Expr) -> bool:
    """`-a - b`, above or below the line, gives its sign to the product."""
    base = factor.base if factor.is_Pow and factor.exp == -1 else factor
    return bool(base.is_Add and all(term.as_coeff_Mul()[0] < 0 for term in base.args))


def _joined(factors: list[ex.Expr]) -> ex.Expr:
    return ex.Mul(tuple(factors)) if len(factors) > 1 else factors[0] if factors else ex.number(1)


def _number(value: Fraction) -> ex.Expr:
    if value < 0:
        return ex.Neg(_number(-value))
    if 10 ** value.denominator.bit_length() % value.denominator:
        return ex.Div(ex.number(value.numerator), ex.number(value.denominator))
    return ex.number(value)
