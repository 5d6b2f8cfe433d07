"""A flow diagram in SVG."""

import math

from seirc.document.diagram.layout import LABEL_SIZE, NODE_SIZE, Frame, Route, lay_out
from seirc.document.figures import Diagram
from seirc.document.html.maths import mathml
from seirc.document.maths.names import Notation

_PIXELS_PER_POINT = 1.6
_SMALLEST = 0.85  # pixels a point; a diagram scrolls rather than shrink below this
_MARGIN = 6
_HEAD = 6


def formula(frame: Frame, size: float, side: str = "center") -> str:
    """MathML inside a drawing. Its frame is padded, since the reader's fonts may be wider than ours."""
    padding = 20 if side == "center" else 0
    width, height = frame.width + 2 * padding, frame.height + 10
    left, top = frame.x - width / 2, frame.y - height / 2
    place = f'x="{left:.1f}" y="{top:.1f}" width="{width:.1f}" height="{height:g}"'
    style = f"font-size:{size:g}px;justify-content:{side}"
    return f'<foreignObject {place}><div style="{style}">{mathml(frame.row)}</div></foreignObject>'


def _arrow(route: Route) -> str:
    *_, (from_x, from_y), (x, y) = route.points
    length = math.hypot(x - from_x, y - from_y)
    dx, dy = _HEAD * (x - from_x) / length, _HEAD * (y - from_y) / length
    line = " ".join(f"{px:g},{py:g}" for px, py in (*route.points[:-1], (x - dx, y - dy)))
    head = " ".join(f"{x - dx + k * dy:g},{y - dy - k * dx:g}" for k in (-0.4, 0.4))
    kind = "flow highlighted" if route.arrow.highlighted else "flow"
    return f'<g class="{kind}"><polyline points="{line}"/><polygon points="{x},{y} {head}"/></g>'


def flow_diagram(diagram: Diagram, notation: Notation) -> str:
    layout = lay_out(diagram, notation)
    left, top, right, bottom = layout.bounds
    width, height = right - left + 2 * _MARGIN, bottom - top + 2 * _MARGIN
    parts = []
    for node, box in zip(diagram.nodes, layout.boxes, strict=True):
        place = f'x="{box.x - box.width / 2:g}" y="{box.y - box.height / 2:g}"'
        radius, size = (12, LABEL_SIZE) if node.kind == "reaction" else (3, NODE_SIZE)
        parts.append(
            f'<rect class="{node.kind}" {place} width="{box.width}" height="{box.height}" rx="{radius}"/>'
        )
        parts.append(formula(box, size))
    parts += map(_arrow, layout.routes)
    parts += (formula(route.label, LABEL_SIZE) for route in layout.routes if route.label)
    view = f"{left - _MARGIN:.1f} {top - _MARGIN:.1f} {width:.1f} {height:.1f}"
    style = f"max-width:{width * _PIXELS_PER_POINT:.0f}px;min-width:{width * _SMALLEST:.0f}px"
    opening = f'<svg class="diagram" role="img" aria-label="Flow diagram" viewBox="{view}" style="{style}">'
    return '<div class="scroll">' + "\n".join([opening, *parts, "</svg></div>"])
