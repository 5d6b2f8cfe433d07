"""A flow diagram in TikZ."""

from seirc.document.diagram.layout import Frame, lay_out
from seirc.document.figures import Diagram
from seirc.document.latex.maths import maths
from seirc.document.maths.names import Notation

_FARTHEST = 4000  # points; TeX's arithmetic ends at four times this


def _node(frame: Frame, style: str) -> str:
    return f"\\node[{style}] at ({frame.x:g},{frame.y:g}) {{${maths(frame.row)}$}};"


def flow_diagram(diagram: Diagram, notation: Notation) -> str:
    layout = lay_out(diagram, notation)
    shrink = min(1, _FARTHEST / max(layout.bounds))
    lines = [f"\\begin{{tikzpicture}}[x={shrink:.3g}pt, y=-{shrink:.3g}pt]"]
    for node, box in zip(diagram.nodes, layout.boxes, strict=True):
        size = f"minimum width={box.width * shrink:g}pt, minimum height={box.height * shrink:g}pt"
        lines.append(_node(box, f"{node.kind} box, {size}"))
    for route in layout.routes:
        path = " -- ".join(f"({x},{y})" for x, y in route.points)
        lines.append(f"\\draw[flow{', highlighted' if route.arrow.highlighted else ''}] {path};")
        if route.label:
            lines.append(_node(route.label, "rate"))
    return "\n".join([*lines, "\\end{tikzpicture}"])
