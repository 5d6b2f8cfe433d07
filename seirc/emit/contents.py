"""The constants that tell a generated module's solver what the model holds."""

from collections.abc import Iterable, Sequence
from math import prod

from seirc.emit.defaults import needed_values
from seirc.emit.equations import Equations, flow_key, is_indexed, ordered_lets
from seirc.emit.layout import mapping, number_literal, string_literal, strings, tuple_literal
from seirc.emit.switches import driving_expressions
from seirc.model import expressions as ex
from seirc.model.ir import Declaration, Model
from seirc.model.order import reach
from seirc.model.values import run_expressions

_MOST_LISTED = 30  # compartments; more are named by a loop


def heading_lines(model: Model) -> list[str]:
    """What a reader needs before the equations."""
    labels = {index.name: tuple_literal(list(map(string_literal, index.labels))) for index in model.indices}
    for index in model.indices:
        if index.numeric and len(index.labels) > 5:
            labels[index.name] = f"tuple(map(str, range({index.members.start}, {index.members.stop})))"
    cells = [cell for each in model.compartments for cell in each.cells]
    return [
        *(mapping("_INDICES", labels) if labels else []),
        *([] if _named_by_loop(model) else strings("COMPARTMENTS", cells)),
        *strings("SCENARIOS", [each.name for each in model.scenarios]),
    ]


def content_lines(model: Model, equations: Equations) -> list[str]:
    settable = (*model.parameters, *model.compartments)
    unsigned = "[True] * len(COMPARTMENTS)"
    if any(each.low != 0 for each in model.compartments):
        unsigned = '[_RANGES.get(name.partition("[")[0], (0,))[0] >= 0 for name in COMPARTMENTS]'
    return [
        *strings("_PARAMETER_NAMES", [each.name for each in model.parameters]),
        *strings("_LETS", [each.name for each in ordered_lets(model)]),
        *strings("_FLOWS", map(flow_key, model.flows)),
        *mapping(
            "_RANGES", {each.name: _range(each) for each in settable if (each.low, each.high) != (0, None)}
        ),
        *(_array_lines(model, equations) if is_indexed(model) else []),
        f"_UNSIGNED = {unsigned}",
        *_need_lines(model),
    ]


def _named_by_loop(model: Model) -> bool:
    return is_indexed(model) and sum(prod(each.shape) for each in model.compartments) > _MOST_LISTED


def _range(each: Declaration) -> str:
    low = "-np.inf" if each.low is None else number_literal(each.low)
    return f"({low}, {'np.inf' if each.high is None else number_literal(each.high)})"


def _labels(indices: Sequence[ex.Index], members: Sequence[range] = ()) -> str:
    axes = [f"_INDICES[{string_literal(index.name)}]" for index in indices]
    for at, kept in enumerate(members):
        if kept != indices[at].members:
            axes[at] += f"[{kept.start - indices[at].first}:{kept.stop - indices[at].first}]"
    return tuple_literal(axes)


def _array_lines(model: Model, equations: Equations) -> list[str]:
    labels = {name: _labels(each.indices) for name, each in model.declarations.items() if each.indices}
    for flow in model.flows:
        if flow.variables:
            indices = [variable.index for variable in flow.variables]
            labels[flow_key(flow)] = _labels(indices, equations.flow_members[flow_key(flow)])
    slices, first = {}, 0
    for each in model.compartments:
        slices[each.name] = f"slice({first}, {first + prod(each.shape)})"
        first += prod(each.shape)
    loop = [
        "COMPARTMENTS = tuple(",
        "    f\"{name}[{','.join(cell)}]\" if cell else name",
        "    for name in _STATE",
        "    for cell in itertools.product(*_LABELS.get(name, ()))",
        ")",
    ]
    return [*mapping("_LABELS", labels), *mapping("_STATE", slices), *(loop if _named_by_loop(model) else [])]


def _need_lines(model: Model) -> list[str]:
    """What needs which of the parameters that have no value."""
    valueless = [each.name for each in model.parameters if each.value is None]
    if not valueless:
        return []

    def read_by(expressions: Iterable[ex.Expr]) -> list[str]:
        read = {name for expression in expressions for name in reach(model, expression).parameters}
        return [each.name for each in model.parameters if each.name in read]

    initial = {id(each.value) for each in model.compartments}
    runs = read_by(each for each in run_expressions(model) if id(each) not in initial)
    outputs = [each.name for each in (*model.lets, *model.parameters)]
    return [
        *strings("_VALUELESS", valueless),
        *mapping("_NEEDED_BY_RATES", needed_values(model, read_by(driving_expressions(model)))),
        *mapping(
            "_NEEDED_BY_RUNS", needed_values(model, [*runs, *(each.name for each in model.compartments)])
        ),
        *mapping("_NEEDED_BY_OUTPUTS", needed_values(model, outputs)),
    ]
