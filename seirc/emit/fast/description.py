"""The constants that tell the functions around the kernels what the model holds."""

from collections.abc import Mapping
from math import inf, isnan, prod

from seirc.emit.equations import flow_key
from seirc.emit.fast.settings import Formulas
from seirc.emit.fast.storage import Storage
from seirc.emit.layout import collection, number_literal, string_literal, tuple_literal
from seirc.model.cells import bindings, labels_of
from seirc.model.ir import Flow, Model

# Members times the size of the model, at which a solve takes a millisecond or two.
_WORTH_THREADS = 8000


def _float_literal(value: float) -> str:
    return "np.nan" if isnan(value) else {inf: "np.inf", -inf: "-np.inf"}.get(value) or number_literal(value)


def _by_name(head: str, entries: Mapping[str, object]) -> list[str]:
    items = [f"{string_literal(name)}: {value}" for name, value in entries.items()]
    return collection(f"{head} = {{", items, "}", 0, packed=True)


def _admitted(flow: Flow) -> str:
    cells = (labels_of(flow.variables, members) for members in bindings(flow.variables, flow.guard))
    return tuple_literal([string_literal(",".join(labels)) for labels in cells])


def _value_lines(storage: Storage, formulas: Formulas) -> list[str]:
    numbers = [formulas.declared.numbers.get(at, value) for at, value in enumerate(storage.numbers)]
    rules = [f"{at}: {rule}" for at, rule in formulas.declared.rules.items() if rule]
    lines = [
        *collection("_NUMBERS = [", map(_float_literal, numbers), "]", 0, packed=True),
        f"_SETTABLE = {storage.settable}  # so many of those are parameters and initial values",
        *collection("_RULES = {", rules, "}", 0, packed=True),
        "_CHANGES = {None: ()}  # by scenario: (position, number, rule)",
    ]
    for name, each in formulas.scenarios.items():
        changes = [f"({at}, {_float_literal(value)}, {each.rules[at]})" for at, value in each.numbers.items()]
        lines += collection(f"_CHANGES[{string_literal(name)}] = [", changes, "]", 0, packed=True)
    return lines


def description_lines(model: Model, storage: Storage, formulas: Formulas) -> list[str]:
    places = {name: storage.places[name].first for name in model.declarations}
    places |= {flow_key(flow): storage.flow + first for flow, first in storage.flows}
    table_cells = sum(prod(each.shape) for each in model.parameters)
    size = storage.lets - storage.state + storage.sizes["flows"] + table_cells // 8
    families = [string_literal(each.name) for each in model.compartments]
    return [
        f"_FEW_MEMBERS = {_WORTH_THREADS // max(size, 1)}  # so few are done before more threads would help",
        *collection("_FAMILIES = (", families, ")", 0, packed=True),
        *_by_name("_PLACES", places),
        *_by_name("_GUARDED_FLOWS", {flow_key(flow): _admitted(flow) for flow in model.flows if flow.guard}),
        *_value_lines(storage, formulas),
    ]
