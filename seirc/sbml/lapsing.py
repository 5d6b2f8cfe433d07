"""Testing a trigger that does not persist again, after the events ahead of it have run."""

from seirc.model.expressions import Compare, Expr, Logic
from seirc.sbml.algebra import add, call, literal, multiply, subtract
from seirc.sbml.draft import Draft

_ROUNDING = literal(1e-12)


def still_true(draft: Draft, trigger: Expr, wanted: bool = True) -> Expr:
    """The trigger, with a tie counted in its favour: `t > 5` fires at 5, where as written it is false.

    `wanted` is the value that this part needs for the whole to hold.
    """
    if isinstance(trigger, Logic):
        wanted ^= trigger.operator == "not"
        return Logic(trigger.operator, tuple(still_true(draft, each, wanted) for each in trigger.operands))
    if not isinstance(trigger, Compare) or not draft.moves(trigger):
        return trigger
    left, right = trigger.left, trigger.right
    slack = multiply(_ROUNDING, call("abs", right))
    if trigger.operator in ("==", "!="):
        if (trigger.operator == "==") != wanted:
            return trigger
        return Compare("<=" if wanted else ">", call("abs", subtract(left, right)), slack)
    side = trigger.operator[0]
    edge = subtract(right, slack) if (side == ">") == wanted else add(right, slack)
    return Compare(f"{side}=" if wanted else side, left, edge)
