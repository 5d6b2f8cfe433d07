"""Tsitouras's Runge-Kutta pair of orders 5 and 4 (Computers & Mathematics with Applications 62, 2011)."""

from collections.abc import Sequence

from seirc.emit.layout import INDENT, collection

NODES = (0.161, 0.327, 0.9, 0.9800255409045097, 1.0)
STAGES = (
    (0.161,),
    (-0.008480655492356989, 0.335480655492357),
    (2.8971530571054935, -6.359448489975075, 4.3622954328695815),
    (5.325864828439257, -11.748883564062828, 7.4955393428898365, -0.09249506636175525),
    (5.86145544294642, -12.92096931784711, 8.159367898576159, -0.071584973281401, -0.028269050394068383),
)
WEIGHTS = (
    0.09646076681806523,
    0.01,
    0.4798896504144996,
    1.379008574103742,
    -3.290069515436081,
    2.324710524099774,
)
ERROR = (
    *(-0.00178001105222577714, -0.0008164344596567469, 0.007880878010261995, -0.1447110071732629),
    *(0.5823571654525552, -0.45808210592918697, 1 / 66),
)
# Of the interpolant's fourth power. The values and slopes at both ends of a step give its other terms.
QUARTIC = (
    -1.0530884977290216,
    0.1017,
    2.490627285651253,
    -16.548102889244902,
    47.37952196281928,
    -34.87065786149661,
    2.5,
)


def arrays() -> str:
    """Lines that define the times and weights of the stages, for a loop over them."""
    weights = [repr(weight) for stage in (*STAGES, WEIGHTS) for weight in stage]
    times = collection("_STAGE_TIMES = np.array([", map(repr, (0.0, *NODES)), "])", 0)
    return "\n".join([*times, *collection("_STAGE_WEIGHTS = np.array([", weights, "])", 0, packed=True)])


def weighted(weights: Sequence[float], depth: int) -> str:
    """Lines that add up the slopes `k[0]`, `k[n]`, `k[2 * n]` and so on."""
    places = ["0", "n", *(f"{at} * n" for at in range(2, len(weights)))]
    terms = [
        f"{'-' if weight < 0 else '+'} {abs(weight)!r} * k[{at}]"
        for weight, at in zip(weights, places, strict=False)
    ]
    terms[0] = f"{weights[0]!r} * k[0]"
    return "\n".join(INDENT * depth + term for term in terms)
