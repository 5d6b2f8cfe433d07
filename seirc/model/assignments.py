"""`NAME = VALUE`, as events, scenarios, `dfe`, `where` and `--set` have it."""

from lark import Tree

from seirc.model import expressions as ex
from seirc.model.cells import bindings
from seirc.model.declarations import unnamed_variables, whole_value
from seirc.model.ir import Assignment
from seirc.model.resolve import alias_choices, arguments_of, bind, expression, parts, reference
from seirc.model.scope import Scope


def assignments(scope: Scope, tree: Tree | None, *kinds: str) -> tuple[Assignment, ...]:
    found: list[Assignment] = []
    for item in parts(tree) if tree else ():
        with scope.recovering():
            found += assignment(scope, item, *kinds)
    return tuple(found)


def assignment(scope: Scope, tree: Tree, *kinds: str) -> list[Assignment]:
    """An indexed name alone is set in every cell, and a table gives one assignment a cell."""
    target, value_tree = parts(tree)
    span = scope.span(tree)
    name, named = scope.look_up(parts(target)[0], *kinds)
    if named.indices and not arguments_of(target):
        variables = tuple(unnamed_variables(named.indices))
        whole = ex.Ref(name, named.kind, variables, span=scope.span(target))  # type: ignore[arg-type]
        value = whole_value(scope, value_tree, name, named.indices)
        if not isinstance(value, ex.Table):
            return [Assignment(whole, value, span, variables)]
        cells = scope.cells(flat=False)
        pairs = zip(bindings(variables), value.cells, strict=True)
        return [Assignment(cells.ref(whole, members), cell, span) for members, cell in pairs]
    bound = [item for item in arguments_of(target) if item.data == "binding"]
    if any(alias_choices(scope, bound, tree)):
        raise scope.error("E212", "a subscript runs over an index, not a list of names", target)
    inner, variables, guard = bind(scope, bound)
    return [
        Assignment(reference(inner, target, *kinds), expression(inner, value_tree), span, variables, guard)
    ]
