"""R0 with the parts that it is made of: routes, strains, legs of a cycle or groups."""

from dataclasses import replace

import numpy as np
import sympy

from seirc.analysis import budget, graphs
from seirc.analysis.reproduction.generation import Generation, perron_vector, spectral_radius
from seirc.analysis.reproduction.linearisation import Linearisation
from seirc.analysis.reproduction.stages import as_survival
from seirc.analysis.reproduction.structure import Block, Type, largest
from seirc.analysis.threshold_results import Part, Reproduction

_ROUTES_BY_FLOW = 8
_NUMBER = 8  # nodes in a formula that holds no parameter; a longer one says less than its value


def by_numbers(generation: Generation, has_values: bool) -> Reproduction:
    """For a model with no closed form."""
    names = _states(generation)
    infected = generation.split.infection.infected
    value = generation.r0 if has_values else None
    if not has_values or not generation.r0:
        return Reproduction(None, value, "matrix")
    if len(names) == 1:
        routes = generation.F[generation.split.at_infection[0]] * generation.sojourns[:, 0]
        parts = [
            Part(f"from {each}", (each,), None, x, x / generation.r0)
            for each, x in zip(infected, routes.tolist(), strict=True)
            if x
        ]
        return (
            Reproduction(None, value, "routes", tuple(parts))
            if len(parts) > 1
            else Reproduction(None, value, "single")
        )
    radii = {
        tuple(block): spectral_radius(generation.K[np.ix_(block, block)])
        for block in graphs.components(generation.K)
    }
    strains = [(tuple(names[at] for at in block), radius) for block, radius in radii.items() if radius]
    if len(strains) > 1:
        return Reproduction(
            None, value, "strains", tuple(Part(_listed(each), each, None, x) for each, x in strains)
        )
    return Reproduction(None, value, "matrix", _groups(generation, has_values))


def by_structure(linear: Linearisation, blocks: list[Block], has_values: bool) -> Reproduction:
    describe = _Describer(linear, has_values)
    generation = linear.generation
    formula = largest(blocks)
    if formula is None or not linear.point.agrees(formula, generation.r0):
        return by_numbers(generation, has_values)
    whole = describe.part("", (), formula)
    value = generation.r0 if whole.value is not None else None
    if len(blocks) > 1:
        members = [describe.members(*block.types) for block in blocks]
        parts = [
            describe.part(_listed(names), names, block.radius)
            for names, block in zip(members, blocks, strict=True)
        ]
        return Reproduction(whole.formula, value, "strains", tuple(parts))
    if blocks and blocks[0].structure == "cycle":
        return Reproduction(whole.formula, value, "cycle", describe.legs(blocks[0]))
    if blocks and blocks[0].structure == "two groups":
        return Reproduction(whole.formula, value, "two groups", describe.groups(blocks[0]))
    routes = describe.routes(blocks[0]) if blocks else []
    if len(routes) < 2:
        return Reproduction(whole.formula, value, "single")
    shared = (
        replace(each, share=each.value / value) if value and each.value is not None else each
        for each in routes
    )
    return Reproduction(whole.formula, value, "routes", tuple(shared))


def _states(generation: Generation) -> list[str]:
    return [generation.split.infection.infected[at] for at in generation.split.at_infection]


def _listed(names: tuple[str, ...]) -> str:
    return ", ".join(names) if len(names) <= 4 else f"{names[0]}, ..., {names[-1]}"


def _groups(generation: Generation, has_values: bool) -> tuple[Part, ...]:
    """A group's value is the number of cases that one of its cases causes."""
    if not has_values or not generation.r0:
        return tuple(Part(name, (name,), None, None) for name in _states(generation))
    shares, caused = perron_vector(generation.K).tolist(), generation.K.sum(axis=0).tolist()
    return tuple(
        Part(name, (name,), None, *numbers)
        for name, *numbers in zip(_states(generation), caused, shares, strict=True)
    )


class _Describer:
    def __init__(self, linear: Linearisation, has_values: bool) -> None:
        self.linear = linear
        self.point = linear.point
        self.has_values = has_values
        self.names = linear.point.split.infection.infected

    def part(self, label: str, compartments: tuple[str, ...], formula: sympy.Expr) -> Part:
        formula = formula.xreplace(self.linear.solved.roots)
        value = self.point.value(formula) if self.has_values or self.point.is_known(formula) else None
        in_parameters = formula.free_symbols.isdisjoint(self.point.system.state)
        is_readable = bool(formula.free_symbols) or budget.size(formula) <= _NUMBER
        return Part(
            label,
            compartments,
            self.point.oriented(formula) if in_parameters and is_readable else None,
            value,
        )

    def members(self, *types: Type) -> tuple[str, ...]:
        return tuple(self.names[at] for at in sorted(at for each in types for at in each.entering))

    def routes(self, block: Block) -> list[Part]:
        """The matrix between these types has rank one, so its radius is its trace."""
        linear = self.linear
        terms: dict[tuple[int, str], list[sympy.Expr]] = {}
        for each in block.types:
            times = linear.transfers.times_inverse(each.entering)
            sources = {"": each.infectivity}
            if len(block.types) == len(each.entering) == 1:
                gains = linear.gains[next(iter(each.entering))]
                flows = {
                    flow: {at: gain * x for at, x in linear.slopes(flow).items() if x != 0}
                    for flow, gain in gains.items()
                }
                filled = [slopes for slopes in flows.values() if slopes]
                sources = flows if len(filled) > 1 and sum(map(len, filled)) <= _ROUTES_BY_FLOW else sources
            for flow, slopes in sources.items():
                for at in slopes.keys() & times.keys():
                    terms.setdefault((at, flow), []).append(slopes[at] * times[at])
        parts = []
        for (at, flow), found in sorted(terms.items()):
            formula = sympy.Add(*found)
            formula = linear.tidy(formula) if budget.size(formula) <= budget.READABLE // 2 else formula
            parts.append(
                self.part(f"{flow} from {self.names[at]}".strip(), (self.names[at],), as_survival(formula))
            )
        return parts

    def _cases(self, block: Block, row: int, column: int) -> sympy.Expr:
        """The cases of one type that a single case of another causes."""
        sizes = [sympy.Add(*block.types[at].entering.values()) for at in (row, column)]
        return self.linear.tidy(block.matrix[row][column] * sizes[0] / sizes[1])

    def legs(self, block: Block) -> tuple[Part, ...]:
        links = [
            (column, row)
            for row, entries in enumerate(block.matrix)
            for column, x in enumerate(entries)
            if x != 0
        ]
        if len(links) != len(block.types):
            return ()
        legs = []
        for column, row in sorted(links):
            source, target = (self.members(block.types[at]) for at in (column, row))
            legs.append(
                self.part(
                    f"{_listed(source)} to {_listed(target)}",
                    source + target,
                    self._cases(block, row, column),
                )
            )
        return tuple(legs)

    def groups(self, block: Block) -> tuple[Part, ...]:
        """A group's formula is the number of cases that one of its cases causes, in all groups."""
        shares = {each.label: each.share for each in _groups(self.linear.generation, self.has_values)}
        parts = []
        for column, each in enumerate(block.types):
            names = self.members(each)
            caused = self.linear.tidy(
                sympy.Add(*(self._cases(block, row, column) for row in range(len(block.types))))
            )
            known = [share for name in names if (share := shares[name]) is not None]
            parts.append(
                replace(self.part(_listed(names), names, caused), share=sum(known) if known else None)
            )
        return tuple(parts)
