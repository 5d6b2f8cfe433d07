"""The model as a system of ODEs in SymPy. Everything is converted when it is first asked for."""

from collections.abc import Mapping
from fractions import Fraction
from functools import cached_property

import sympy
from sympy.polys.matrices import DomainMatrix

from seirc import limits
from seirc.analysis import budget
from seirc.analysis.algebra import derivative, expanded_terms
from seirc.analysis.symbols import TIME, Floor, SeriesSymbol
from seirc.model import expressions as ex
from seirc.model.evaluate import MissingValue, Value, evaluate
from seirc.model.flatten import flatten
from seirc.model.ir import Declaration, Model
from seirc.model.order import definition_order, reach
from seirc.model.values import Moment, starting_values

_FUNCTIONS = {"floor": Floor, "abs": sympy.Abs}
_LOGIC = {"and": sympy.And, "or": sympy.Or, "not": sympy.Not}
_EXPANDED_RATE = 150  # nodes; a larger rate is not searched for terms that cancel


def exact(value: Value | int) -> sympy.Rational:
    fraction = Fraction(repr(value)) if isinstance(value, float) else Fraction(value)
    return sympy.Rational(fraction.numerator, fraction.denominator)


class System:
    """Symbols are plain `sympy.Symbol(cell)`, with no assumptions: `ranges` says what is known of them.

    With a `time`, the rates are those of that moment, and an `if` that compares the time with parameters
    takes the branch of the given values; `branches` lists these. Without one, rates may hold `TIME`.
    `assumed` replaces parameters in the rates, as in `{"importation": 0}`.
    """

    def __init__(
        self, model: Model, time: Value | None = None, assumed: Mapping[str, ex.Expr] | None = None
    ) -> None:
        self.model = flatten(model)
        self.time = time
        self.assumed = dict(assumed or {})
        self.branches: list[ex.Expr] = []
        self._converted: dict[tuple[str, bool], sympy.Expr] = {}
        self._rates: dict[str, sympy.Expr] = {}
        self._series: dict[ex.Series, SeriesSymbol] = {}
        self.flows = {flow.name: flow for flow in self.model.flows}

    @cached_property
    def state(self) -> tuple[sympy.Symbol, ...]:
        return tuple(sympy.Symbol(each.name) for each in self.model.compartments)

    @cached_property
    def parameters(self) -> tuple[sympy.Symbol, ...]:
        return tuple(sympy.Symbol(each.name) for each in self.model.parameters)

    @cached_property
    def ranges(self) -> dict[sympy.Symbol, tuple[sympy.Expr, sympy.Expr]]:
        """The lowest and highest value of each parameter, ends included; `sympy.oo` where there is none."""
        return {
            symbol: (
                -sympy.oo if each.low is None else exact(each.low),
                sympy.oo if each.high is None else exact(each.high),
            )
            for symbol, each in zip(self.parameters, self.model.parameters, strict=True)
        }

    @cached_property
    def values(self) -> dict[sympy.Symbol, sympy.Rational]:
        """The parameters that have values. Put them in with `expression.xreplace(system.values)`."""
        given = starting_values(self.model)
        return {each: exact(value) for each in self.parameters if (value := given[each.name]) is not None}

    @cached_property
    def definitions(self) -> dict[sympy.Symbol, sympy.Expr]:
        """The parameters whose defaults use other parameters, each after those that it reads."""
        return {
            sympy.Symbol(each.name): self.convert(each.value)
            for each in definition_order(self.model)
            if each.kind == "parameter" and each.value and reach(self.model, each.value).parameters
        }

    @cached_property
    def initial(self) -> dict[sympy.Symbol, sympy.Expr]:
        """The initial state, in the parameters."""
        return {each: self.convert(ex.Ref(each.name, "compartment"), at_start=True) for each in self.state}

    def rate(self, flow: str) -> sympy.Expr:
        if flow not in self._rates:
            self._rates[flow] = self.convert(self.flows[flow].rate)
        return self._rates[flow]

    @cached_property
    def rates(self) -> dict[str, sympy.Expr]:
        return {name: self.rate(name) for name in self.flows}

    @cached_property
    def changes(self) -> dict[str, dict[str, sympy.Rational]]:
        """For each compartment, what one unit of each flow adds to it."""
        changes: dict[str, dict[str, sympy.Rational]] = {each.name: {} for each in self.model.compartments}
        for flow in self.model.flows:
            for name, change in flow.changes.items():
                changes[name][flow.name] = exact(change)
        return changes

    def net_changes(self, weights: Mapping[str, sympy.Expr | int]) -> dict[str, sympy.Expr]:
        """What one unit of each flow adds to a weighted sum of compartments, where that is not zero."""
        net: dict[str, sympy.Expr] = {}
        for name, weight in weights.items():
            for flow, change in self.changes[name].items():
                net[flow] = net.get(flow, 0) + weight * change
        return {flow: change for flow, change in net.items() if change != 0}

    def derivative(self, weights: Mapping[str, sympy.Expr | int]) -> sympy.Expr:
        """The rate of change of a weighted sum of compartments. Flows that cancel are never converted."""
        return sympy.Add(*(change * self.rate(flow) for flow, change in self.net_changes(weights).items()))

    @cached_property
    def rhs(self) -> dict[sympy.Symbol, sympy.Expr]:
        return {each: self.derivative({each.name: 1}) for each in self.state}

    @cached_property
    def jacobian(self) -> sympy.ImmutableMatrix:
        entries = [derivative(rate, each) for rate in self.rhs.values() for each in self.state]
        return sympy.ImmutableMatrix(len(self.state), len(self.state), entries)

    @cached_property
    def conserved(self) -> tuple[dict[sympy.Symbol, sympy.Rational], ...]:
        """A basis of the sums with constant weights that the flows never change, whatever the parameters."""
        rows: dict[object, dict[int, sympy.Rational]] = {}
        position = {each.name: index for index, each in enumerate(self.state)}
        for flow in self.model.flows:
            small = self.written_size(flow.rate) <= _EXPANDED_RATE
            for term, number in (expanded_terms(self.rate(flow.name)) if small else {flow.name: 1}).items():
                row = rows.setdefault(term, {})
                for name, change in flow.changes.items():
                    row[position[name]] = row.get(position[name], 0) + number * exact(change)
        kept = [{column: sympy.QQ.convert(x) for column, x in row.items() if x} for row in rows.values()]
        shape = (len(kept) + 1, len(self.state))
        matrix = DomainMatrix({index: row for index, row in enumerate(kept) if row}, shape, sympy.QQ)
        basis = matrix.nullspace().rref()[0].to_dod() if self.state else {}
        return tuple(
            {self.state[column]: sympy.QQ.to_sympy(row[column]) for column in sorted(row)}
            for _, row in sorted(basis.items())
        )

    @cached_property
    def is_large(self) -> bool:
        """Too large for algebra: ask only for single rates and for `conserved`."""
        return (
            len(self.model.compartments) > budget.COMPARTMENTS
            or sum(self.written_size(flow.rate) for flow in self.model.flows) > budget.RATES
            or any(self.is_too_long(each) for each in (*self.model.compartments, *self.model.parameters))
        )

    def is_too_long(self, declaration: Declaration) -> bool:
        """Whether its default or initial value is, once all that it reads is written out."""
        return self._definition_sizes.get(declaration.name, 1) > budget.RATES

    @cached_property
    def _definition_sizes(self) -> dict[str, int]:
        sizes: dict[str, int] = {}
        for each in definition_order(self.model):
            if each.value and not isinstance(each.value, ex.Number):
                sizes[each.name] = _written_size(each.value, sizes)
        return sizes

    def written_size(self, node: ex.Expr) -> int:
        """The nodes of an expression once its lets are written out."""
        return _written_size(node, self._let_sizes)

    @cached_property
    def _let_sizes(self) -> dict[str, int]:
        sizes: dict[str, int] = {}
        for each in definition_order(self.model):
            if each.kind == "let" and each.value:
                sizes[each.name] = _written_size(each.value, sizes)
        return sizes

    def convert(self, node: ex.Expr, at_start: bool = False) -> sympy.Expr:
        """A flat expression or condition, with its lets written out.

        With `at_start`, compartments stand for their initial values.
        """

        def convert(part: ex.Expr) -> sympy.Expr:
            match part:
                case ex.Number():
                    return exact(part.value)
                case ex.Ref():
                    return self._reference(part, at_start)
                case ex.Add():
                    return sympy.Add(*map(convert, part.terms))
                case ex.Mul():
                    return sympy.Mul(*map(convert, part.factors))
                case ex.Neg():
                    return -convert(part.operand)
                case ex.Div():
                    return convert(part.numerator) / convert(part.denominator)
                case ex.Pow():
                    return _power(convert(part.base), convert(part.exponent))
                case ex.Call():
                    return self._call(part.function, [convert(each) for each in part.arguments])
                case ex.If():
                    condition = self._settled(part.condition, convert(part.condition))
                    if condition in (sympy.true, sympy.false):
                        return convert(part.then if condition else part.otherwise)
                    return sympy.Piecewise((convert(part.then), condition), (convert(part.otherwise), True))
                case ex.Compare():
                    return _compare(convert(part.left), convert(part.right), part.operator)
                case ex.Logic():
                    return _LOGIC[part.operator](*map(convert, part.operands))
                case ex.Pi():
                    return sympy.pi
                case ex.Time() | ex.Series():
                    return self._of_time(part, self.model.start if at_start else self.time)
            raise TypeError(f"{type(part).__name__} is no part of a flat model's equations")

        return convert(node)

    def _reference(self, ref: ex.Ref, at_start: bool) -> sympy.Expr:
        key = (ref.name, at_start)
        if key not in self._converted:
            if ref.kind == "let" or (ref.kind == "compartment" and at_start):
                value = self.model.declarations[ref.name].value
                self._converted[key] = self.convert(value, at_start) if value else sympy.S.Zero
            else:
                assumed = self.assumed.get(ref.name)
                self._converted[key] = self.convert(assumed) if assumed else sympy.Symbol(ref.name)
        return self._converted[key]

    def _of_time(self, node: ex.Expr, time: Value | None) -> sympy.Expr:
        if time is not None:
            return exact(evaluate(node, {}, time))
        if not isinstance(node, ex.Series):
            return TIME
        if node not in self._series:
            self._series[node] = SeriesSymbol(node.column)
            self._series[node].series = node
        return self._series[node]

    def _settled(self, node: ex.Expr, condition: sympy.Expr) -> sympy.Expr:
        """A condition on parameters alone, as the given values decide it."""
        if self.time is None or not condition.free_symbols or condition.free_symbols & set(self.state):
            return condition
        given = starting_values(self.model)
        try:
            holds = evaluate(node, Moment(self.model, given, self.time), self.time)
        except (MissingValue, ArithmeticError):
            return condition
        if (branch := node if holds else ex.Logic("not", (node,))) not in self.branches:
            self.branches.append(branch)
        return sympy.true if holds else sympy.false

    def _call(self, function: str, arguments: list[sympy.Expr]) -> sympy.Expr:
        varies = any(each.free_symbols & set(self.state) for each in arguments)
        if function == "abs" and varies:
            function, arguments = "max", [arguments[0], -arguments[0]]
        if function not in ("min", "max"):
            return (_FUNCTIONS.get(function) or getattr(sympy, function))(*arguments)
        if not varies:
            numbers = all(each.is_comparable for each in arguments)
            return (sympy.Min if function == "min" else sympy.Max)(*arguments, evaluate=numbers)
        # As a choice between branches, it has a derivative that the language can write.
        chosen = arguments[0]
        for other in arguments[1:]:
            first = _compare(chosen, other, "<=" if function == "min" else ">=")
            chosen = sympy.Piecewise((chosen, first), (other, True))
        return chosen


def _compare(left: sympy.Expr, right: sympy.Expr, operator: str) -> sympy.Expr:
    try:
        return sympy.Rel(left, right, operator)
    except TypeError:  # one side is undefined, and a comparison with NaN is false
        return sympy.false


def _power(base: sympy.Expr, exponent: sympy.Expr) -> sympy.Expr:
    if exponent.is_Rational and max(abs(exponent.p), exponent.q) > limits.LARGEST_EXPONENT:
        return sympy.Pow(base, sympy.Float(exponent))  # SymPy would work out the exact power or root
    return base**exponent


def _written_size(node: ex.Expr, lets: Mapping[str, int]) -> int:
    return sum(lets.get(part.name, 1) if isinstance(part, ex.Ref) else 1 for part in ex.walk(node))
