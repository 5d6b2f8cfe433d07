"""The flows of infection as a function of who is infectious, for R0 by numbers and for Rt.

In `beta*S*I/N`, the I that infects is replaced by a probe. The rest of the rate, with the I inside N, stays
at the state of the moment. The derivative in the probe is then beta*S/N: F at the disease-free state, and
along a run the F for which the infection grows just when Rt is above 1.
"""

from collections.abc import Iterator
from dataclasses import replace
from fractions import Fraction

from seirc.emit.switches import ONE, ZERO, lets_read
from seirc.model import expressions as ex
from seirc.model.cells import bindings, labels_of
from seirc.model.flatten import cells_of
from seirc.model.ir import Declaration, Flow, Model, Party, cell_name, family_of
from seirc.model.order import reach


def probe_name(name: str) -> str:
    return f"{name} probe"  # no declared name holds a space


def probed_model(model: Model, infected: tuple[str, ...], new_infections: tuple[str, ...]) -> Model:
    """A model whose state is the real one and then the probe.

    Its derivatives are the net change in each compartment, and then the new infections in each.
    """
    probing, chosen = _Probing(model, frozenset(infected)), frozenset(new_infections)
    flows, masks = [], []
    for flow in model.flows:
        if not any(party.compartment.name in probing.families for party in (*flow.sources, *flow.targets)):
            continue
        every = bindings(flow.variables)
        new = [
            cell_name(flow.name, [*flow.members, *labels_of(flow.variables, each)]) in chosen
            for each in every
        ]
        sources = {party.compartment.name for party in flow.sources}
        flow = replace(flow, rate=probing.probed(flow.rate, sources, by_source=not any(new)), description="")
        gains = tuple(_gains(flow))
        if all(new):
            flow = replace(flow, targets=flow.targets + gains)
        elif any(new):
            name, table = f"{cell_name(flow.name, flow.members)} is new", tuple(map(ex.number, map(int, new)))
            masks.append(Declaration(name, "let", flow.variables, ex.Table(table), "", flow.span))
            rate = ex.Mul((ex.Ref(name, "let", flow.variables), flow.rate))
            flows.append(replace(flow, name=f"new {flow.name}", sources=(), targets=gains, rate=rate))
        flows.append(flow)
    probes = tuple(replace(each, name=probe_name(each.name), value=ZERO) for each in model.compartments)
    lets = (*model.lets, *probing.lets.values(), *masks)
    whole = replace(model, compartments=model.compartments + probes, lets=lets, flows=tuple(flows), events=())
    needed = lets_read(whole, [flow.rate for flow in flows])
    settable = {"compartments": whole.compartments, "parameters": whole.parameters}
    bare = {
        kind: tuple(replace(each, value=ZERO) for each in declared) for kind, declared in settable.items()
    }
    kept = tuple(replace(each, description="") for each in lets if each.name in needed)
    return replace(whole, lets=kept, compartments=bare["compartments"], parameters=bare["parameters"])


def _gains(flow: Flow) -> Iterator[Party]:
    net: dict[ex.Ref, Fraction] = {}
    for sign, parties in ((1, flow.targets), (-1, flow.sources)):
        for party in parties:
            net[party.compartment] = net.get(party.compartment, 0) + sign * party.count
    return (Party(replace(ref, name=probe_name(ref.name)), count) for ref, count in net.items() if count > 0)


class _Probing:
    def __init__(self, model: Model, infected: frozenset[str]) -> None:
        self.model, self.infected = model, infected
        self.families = set(map(family_of, infected))
        self.lets: dict[str, Declaration] = {}
        whole = (each for each in model.compartments if infected.issuperset(each.cells))
        self._vanishing = dict.fromkeys((each.name for each in whole), True)

    def probed(self, node: ex.Expr, sources: set[str], by_source: bool) -> ex.Expr:
        """Of two infected factors, a transfer goes by its source, and an infection by the other."""

        def inner(part: ex.Expr) -> ex.Expr:
            return self.probed(part, sources, by_source)

        def preferred(factor: ex.Expr) -> bool:
            return (isinstance(factor, ex.Ref) and factor.name in sources) == by_source

        if not reach(self.model, node).compartments & self.families:
            return node
        match node:
            case ex.Ref():
                let = self.model.declarations[node.name]
                if node.kind == "let" and let.value and let.name not in self.lets:
                    value = self.probed(let.value, set(), by_source=False)
                    self.lets[let.name] = replace(let, name=probe_name(let.name), value=value)
                return replace(node, name=probe_name(node.name))
            case ex.Mul() if vanishing := [factor for factor in node.factors if self.vanishes(factor)]:
                at = node.factors.index(max(vanishing, key=preferred))
                return ex.Mul((*node.factors[:at], inner(node.factors[at]), *node.factors[at + 1 :]))
            case ex.Div():
                return ex.Div(inner(node.numerator), node.denominator)
            case ex.Pow(exponent=ex.Neg()):
                return node
            case ex.Pow() if self.vanishes(node.base):
                return ex.Mul((ex.Pow(node.base, ex.Add((node.exponent, ex.Neg(ONE)))), inner(node.base)))
            case ex.If():
                return ex.If(node.condition, inner(node.then), inner(node.otherwise))
        return ex.map_children(node, inner)

    def vanishes(self, node: ex.Expr) -> bool:
        """Whether its form shows that the expression is zero when no one is infected."""
        match node:
            case ex.Ref(kind="let"):
                if node.name not in self._vanishing:
                    self._vanishing[node.name] = self.vanishes(
                        self.model.declarations[node.name].value or ONE
                    )
                return self._vanishing[node.name]
            case ex.Ref():
                fixed = all(isinstance(each, ex.Number | ex.Label) for each in node.subscripts)
                return node.name in self._vanishing or (
                    fixed
                    and node.name in self.families
                    and cells_of(self.model).name(node, {}) in self.infected
                )
            case ex.Add(terms=(ex.Number(value=1), ex.Neg(operand=ex.Call("exp", (exponent,))))):
                return self.vanishes(exponent)
            case ex.Add(terms=(ex.Number(value=1), ex.Neg(operand=ex.Pow() as power))):
                match power.base:
                    case ex.Add(terms=(ex.Number(value=1), small)) if self.vanishes(small):
                        return True
                return self.vanishes(power.exponent)
            case ex.Mul() | ex.Call(function="min"):
                return any(map(self.vanishes, ex.children(node)))
            case (
                ex.Add() | ex.Neg() | ex.Table() | ex.Call(function="max" | "abs" | "sqrt" | "tanh" | "atan")
            ):
                return all(map(self.vanishes, ex.children(node)))
            case ex.Div(numerator=part) | ex.Pow(base=part) | ex.Sum(body=part):
                return self.vanishes(part)
            case ex.If():
                return self.vanishes(node.then) and self.vanishes(node.otherwise)
        return node == ZERO
