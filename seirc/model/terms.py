"""Expressions as sums of products, so that `equation` terms can be matched however they are spelt."""

from collections.abc import Hashable, Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction

from seirc.model import expressions as ex
from seirc.model.ir import Declaration

Monomial = tuple[tuple[int, int], ...]  # (the number of an atom, its power), in order
Polynomial = dict[Monomial, Fraction]

# A product that would expand beyond this is kept whole.
_MOST_TERMS = 200


@dataclass(frozen=True)
class Term:
    """`sign * above / below`, each a list of factors as the user wrote them."""

    sign: int
    above: tuple[ex.Expr, ...] = ()
    below: tuple[ex.Expr, ...] = ()

    def __mul__(self, other: "Term") -> "Term":
        return Term(self.sign * other.sign, self.above + other.above, self.below + other.below)

    def magnitude(self) -> ex.Expr:
        top = ex.multiply([each for each in self.above if each != ex.number(1)])
        return ex.Div(top, ex.multiply(self.below)) if self.below else top


def total(terms: Sequence[Term]) -> ex.Expr:
    """The sum of the terms' magnitudes, with their shared factors taken out: `(gamma + mu)*I`."""
    if len(terms) == 1:
        return terms[0].magnitude()
    above, rest_above = _shared([term.above for term in terms])
    below, rest_below = _shared([term.below for term in terms])
    bracket = ex.Add(tuple(Term(1, *pair).magnitude() for pair in zip(rest_above, rest_below, strict=True)))
    place = next((i for i, factor in enumerate(terms[0].above) if factor not in above), len(above))
    return Term(1, (*above[:place], bracket, *above[place:]), below).magnitude()


def _shared(lists: Sequence[tuple[ex.Expr, ...]]) -> tuple[tuple[ex.Expr, ...], list[tuple[ex.Expr, ...]]]:
    rests, shared = [list(each) for each in lists], []
    for factor in lists[0]:
        if all(factor in rest for rest in rests):
            shared.append(factor)
            for rest in rests:
                rest.remove(factor)
    return tuple(shared), [tuple(rest) for rest in rests]


def combine(polynomials: Sequence[Polynomial], minus: Sequence[Polynomial] = ()) -> Polynomial:
    result: Polynomial = {}
    for sign, group in ((1, polynomials), (-1, minus)):
        for polynomial in group:
            for monomial, coefficient in polynomial.items():
                result[monomial] = result.get(monomial, 0) + sign * coefficient
    return {monomial: coefficient for monomial, coefficient in result.items() if coefficient}


def _times(left: Polynomial, right: Polynomial) -> Polynomial:
    products = []
    for one, a in left.items():
        for other, b in right.items():
            powers = dict(one)
            for atom, power in other:
                powers[atom] = powers.get(atom, 0) + power
            products.append({tuple(sorted(pair for pair in powers.items() if pair[1])): a * b})
    return combine(products)


class Algebra:
    """Splits expressions into terms, and gives each a normal form with the lets written out."""

    def __init__(self, lets: Sequence[Declaration], state_of_lets: Mapping[str, frozenset[str]]) -> None:
        self._lets = {each.name: each.value for each in lets if not each.variables}
        self._state_of_lets = state_of_lets
        self._expanded_lets: dict[str, Polynomial] = {}
        self._numbers: dict[Hashable, int] = {}
        self._atoms: list[ex.Expr] = []

    def state(self, node: ex.Expr) -> set[str]:
        """The compartments that an expression reads."""
        found: set[str] = set()
        for ref in ex.references(node):
            found |= {ref.name} if ref.kind == "compartment" else self._state_of_lets.get(ref.name, set())
        return found

    def split(self, node: ex.Expr, contact: bool = False) -> list[Term]:
        """The terms of a sum. `(1 - p)` is one factor, as is any coefficient of a contact term like `S*I`."""
        match node:
            case ex.Add():
                return [term for each in node.terms for term in self.split(each, contact)]
            case ex.Neg():
                return [Term(-1) * term for term in self.split(node.operand, contact)]
            case ex.Div():
                return [
                    term * Term(1, (), (node.denominator,)) for term in self.split(node.numerator, contact)
                ]
            case ex.Mul():
                contact = contact or sum(bool(self.state(factor)) for factor in node.factors) > 1
                terms = [Term(1)]
                for factor in node.factors:
                    pieces = self._split_factor(factor, contact)
                    if len(terms) * len(pieces) > _MOST_TERMS:
                        pieces = [Term(1, (factor,))]
                    terms = [term * piece for term in terms for piece in pieces]
                return terms
        return [Term(1, (node,))]

    def _split_factor(self, factor: ex.Expr, contact: bool) -> list[Term]:
        pieces = self.split(factor, contact)
        if not isinstance(factor, ex.Add) or self.state(factor):
            return pieces
        mixed = len({piece.sign for piece in pieces}) > 1
        seasonal = any(isinstance(part, ex.Call) for part in ex.walk(factor))
        numbers = [piece for piece in pieces if isinstance(piece.magnitude(), ex.Number)]
        if not (seasonal or (mixed and (contact or numbers))):
            return pieces
        if (numbers or pieces)[0].sign > 0:
            return [Term(1, (factor,))]
        turned = sorted(pieces, key=lambda piece: piece.sign)
        return [
            Term(-1, (ex.Add(tuple(ex.Neg(p.magnitude()) if p.sign > 0 else p.magnitude() for p in turned)),))
        ]

    def normal(self, node: ex.Expr) -> Polynomial:
        match node:
            case ex.Number():
                return {(): node.value} if node.value else {}
            case ex.Add():
                return combine([self.normal(term) for term in node.terms])
            case ex.Neg():
                return combine([], [self.normal(node.operand)])
            case ex.Mul():
                return self._product(node, [self.normal(factor) for factor in node.factors])
            case ex.Div():
                return self._product(node, [self.normal(node.numerator), self._inverse(node.denominator)])
            case ex.Pow(exponent=ex.Number(value=power)) if power in (2, 3):
                return self._product(node, [self.normal(node.base)] * int(power))
            case ex.Ref(kind="let") if value := self._lets.get(node.name):
                if node.name not in self._expanded_lets:
                    self._expanded_lets[node.name] = self._let(node, value)
                return self._expanded_lets[node.name]
        return self._atom(node, node)

    def _let(self, ref: ex.Ref, value: ex.Expr) -> Polynomial:
        """A total such as N stays whole, or births `mu*N` would be matched with each death `mu*X`."""
        expanded = self.normal(value)
        is_total = (
            len(expanded) > 1 and all(len(monomial) == 1 for monomial in expanded) and self.state(value)
        )
        return self._atom(frozenset(expanded.items()), ref) if is_total else expanded

    def _product(self, node: ex.Expr, factors: Sequence[Polynomial]) -> Polynomial:
        result: Polynomial = {(): Fraction(1)}
        for factor in factors:
            longest = max((each.numerator * each.denominator for each in result.values()), key=abs, default=0)
            if len(result) * len(factor) > _MOST_TERMS or longest.bit_length() > 1000:
                return self._atom(node, node)
            result = _times(result, factor)
        return result

    def _inverse(self, node: ex.Expr) -> Polynomial:
        if isinstance(node, ex.Mul):
            return self._product(ex.Div(ex.number(1), node), [self._inverse(each) for each in node.factors])
        expanded = self.normal(node)
        if len(expanded) != 1:
            expanded = self._atom(frozenset(expanded.items()), node)
        ((monomial, coefficient),) = expanded.items()
        return {tuple((atom, -power) for atom, power in monomial): 1 / coefficient}

    def _atom(self, key: Hashable, node: ex.Expr) -> Polynomial:
        if key not in self._numbers:
            self._numbers[key] = len(self._atoms)
            self._atoms.append(node)
        return {((self._numbers[key], 1),): Fraction(1)}

    def state_parts(self, polynomial: Polynomial) -> set[Monomial]:
        """The monomials without their parameters: `S*I` for `beta*S*I`."""
        return {
            tuple(pair for pair in monomial if self.state(self._atoms[pair[0]])) for monomial in polynomial
        }

    def term(self, monomial: Monomial, coefficient: Fraction) -> Term:
        """A positive term from its normal form, parameters first."""
        above: list[ex.Expr] = [ex.Number(coefficient)]
        below: list[ex.Expr] = []
        for atom, power in sorted(monomial, key=lambda pair: bool(self.state(self._atoms[pair[0]]))):
            factor = (
                self._atoms[atom] if abs(power) == 1 else ex.Pow(self._atoms[atom], ex.number(abs(power)))
            )
            (above if power > 0 else below).append(factor)
        return Term(1, tuple(above[coefficient == 1 :]), tuple(below))
