"""When a closed form is positive, as few inequalities as the prover can reduce it to."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from math import prod

import sympy
from flint import fmpq

from seirc.analysis.signs import Assumptions, sign_of
from seirc.analysis.steady.writing import Product, Writer

Inequality = tuple[sympy.Expr, sympy.Expr]

_STEPS = 30_000


class Signs:
    """`samples` are admissible points: a factor that changes sign among them is not worth a proof."""

    def __init__(self, writer: Writer, assumptions: Assumptions, samples: Sequence[Sequence[fmpq]]) -> None:
        self._writer, self._assumptions = writer, assumptions
        self._samples = [writer.with_numbers(point) for point in samples]
        self._known: dict[int, int] = {}
        self._seen: dict[int, list[int]] = {}

    def doubtful(self, product: Product) -> Product:
        """A product with the same sign, of only those factors whose sign is not proved."""
        sign, open_ones = (1 if product.number > 0 else -1), {}
        for part in (part for part, power in product.powers.items() if power % 2):
            if part not in self._known:
                plain = self._writer.ring.sign(self._writer.parts[part])
                self._known[part] = plain or self.given(Product(fmpq(1), {part: 1}), ())
            if self._known[part]:
                sign *= self._known[part]
            else:
                open_ones[part] = 1
        return Product(fmpq(sign), open_ones)

    def given(self, product: Product, positive: Sequence[Product]) -> int:
        """The sign of a doubtful product wherever the others are positive, or 0 if none is proved."""
        admitted = [
            all(each > 0 for each in signs) for signs in zip(*map(self._sampled, positive), strict=True)
        ]
        sampled = self._sampled(product)
        if len({sign for k, sign in enumerate(sampled) if not positive or admitted[k]}) > 1:
            return 0
        attempts = [(product, positive)]
        if positive:  # with R0 > 1 as a range, many a factor has its sign term by term
            short = [self._shortened(each) for each in positive]
            attempts[:0] = [(each, short) for each in self._replaced(product)]
        for form, conditions in attempts:
            assumptions = self._assumptions.given_positive(*map(self._expression, conditions))
            if sign := sign_of(self._expression(form), assumptions, _STEPS):
                return sign
        return 0

    def example(self, entries: Iterable[Product]) -> Sequence[fmpq] | None:
        """A sample at which they are all positive."""
        columns = [self._sampled(self.doubtful(each)) for each in entries if each.number]
        return next(
            (point for point, *signs in zip(self._samples, *columns, strict=True) if min(signs) > 0), None
        )

    def conditions(self, entries: Iterable[Product]) -> tuple[Inequality, ...] | None:
        """Inequalities that hold exactly when all entries are positive; None where they never are."""
        products = _independent(map(self.doubtful, entries))
        for part in dict.fromkeys(
            part for each in products or () if len(each.powers) > 1 for part in each.powers
        ):
            if products and (sign := self.given(Product(fmpq(1), {part: 1}), products)):
                products = _independent([*products, Product(fmpq(sign), {part: 1})])
        if products is None:
            return None
        kept = sorted(products, key=lambda each: self._writer.cost(self._shortened(each)))
        for product in kept[::-1]:
            others = [each for each in kept if each is not product]
            if sign := self.given(product, others) if others else 0:
                if sign < 0:
                    return None
                kept = others
        return tuple(self._inequality(self._writer.write(self._shortened(each))) for each in kept)

    def _shortened(self, product: Product) -> Product:
        forms = [product, *self._replaced(product), self.doubtful(self._writer.shortest(product))]
        return min(forms, key=self._writer.cost)

    def _replaced(self, product: Product) -> list[Product]:
        return [self.doubtful(each) for each in self._writer.equal_forms(product, with_identities=False)]

    def _sampled(self, product: Product) -> list[int]:
        for part in product.powers.keys() - self._seen.keys():
            self._seen[part] = [1 if self._writer.parts[part](*point) > 0 else -1 for point in self._samples]
        columns = [[int(product.number)] * len(self._samples), *(self._seen[part] for part in product.powers)]
        return [prod(signs) for signs in zip(*columns, strict=True)]

    def _expression(self, product: Product) -> sympy.Expr:
        parts = (self._writer.ring.expression(self._writer.parts[part]) for part in product.powers)
        return sympy.Mul(int(product.number), *parts)

    def _inequality(self, positive: sympy.Expr) -> Inequality:
        for number in self._writer.numbers:
            if positive == number.generator - 1:
                return number.symbol, sympy.S.One
        terms = sympy.Add.make_args(positive)
        right = sympy.Add(*(-term for term in terms if term.could_extract_minus_sign()))
        return (positive + right, right) if positive.is_Add else (positive, sympy.S.Zero)


def _independent(products: Iterable[Product]) -> list[Product] | None:
    """Signs multiply as bits add, so Gaussian elimination modulo 2 gives an equivalent set of products."""
    rows: list[int] = []  # bit 0 is a minus sign, and bit k + 1 is the factor k
    for product in products:
        row = (product.number < 0) + sum(2 << part for part in product.powers)
        for other in rows:
            row = min(row, row ^ other)
        if row == 1:
            return None
        if row:
            rows = [*(min(other, other ^ row) for other in rows), row]
    return [
        Product(fmpq(-1 if row & 1 else 1), {k: 1 for k in range(row.bit_length()) if row >> k & 2})
        for row in rows
    ]
