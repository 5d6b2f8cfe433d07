"""Line plots, bar charts and heat maps in SVG."""

from seirc.document.axes import Axis, bar_axis, legend, plot_axes, rules, shading, strokes
from seirc.document.diagram.layout import Frame
from seirc.document.figures import PALETTE, Bars, Curve, HeatMap, Panels, Plot
from seirc.document.html.diagram import formula
from seirc.document.html.maths import PAGE, escape, text
from seirc.document.maths.boxes import Row, width
from seirc.document.maths.names import Notation
from seirc.document.maths.typeset import Typesetter
from seirc.document.symbols import rounded
from seirc.model.expressions import Expr

_TYPE = 12
_HEIGHT = 190
_BAR, _BARS_WIDTH = 20, 340
_HEAT_SIDE = 300


def _panel(above: str, view: tuple[float, float, float, float], parts: list[str], below: str) -> str:
    box = " ".join(f"{edge:.0f}" for edge in view)
    drawing = "\n".join([f'<svg role="img" viewBox="{box}">', *parts, "</svg>"])
    style = f"max-width:{1.25 * view[2]:.0f}px"
    return f'<div class="panel" style="{style}"><p>{above}</p>{drawing}<p>{below}</p></div>'


def _line(kind: str, x1: float, y1: float, x2: float, y2: float) -> str:
    return f'<path class="{kind}" d="M{x1:.1f},{y1:.1f}L{x2:.1f},{y2:.1f}"/>'


def _figure(x: float, y: float, digits: str, anchor: str = "middle") -> str:
    return f'<text x="{x:.1f}" y="{y + 4:.1f}" text-anchor="{anchor}">{digits.replace("-", "−")}</text>'


def _x_axis(axis: Axis, across: float, y: float) -> list[str]:
    parts = [_line("axis", 0, y, across, y)]
    for tick in axis.ticks:
        x = across * axis.fraction(tick)
        parts += [_line("axis", x, y, x, y + 4), _figure(x, y + 14, axis.format(tick))]
    return parts


def _pen(curve: Curve) -> str:
    pattern = "6 4" if curve.dashed else "7 2 2 2" if curve.colour >= len(PALETTE) else "none"
    return f'class="curve" stroke="#{PALETTE[curve.hue]}" stroke-dasharray="{pattern}"'


def _plot(plot: Plot, notation: Notation, across: int) -> str:
    x, y = plot_axes(plot)

    def at(px: float, py: float) -> tuple[float, float]:
        return across * x.fraction(px), _HEIGHT * (1 - y.fraction(py))

    parts = []
    for tick in y.ticks:
        _, level = at(x.low, tick)
        parts += [_line("grid", 0, level, across, level), _figure(-6, level, y.format(tick), "end")]
    parts += [_line("axis", 0, 0, 0, _HEIGHT), *_x_axis(x, across, _HEIGHT + 5)]
    parts += [_line("event", *at(time, y.low), *at(time, y.high)) for time in rules(plot, x)]
    for curve in plot.curves:
        for stroke in strokes(curve, x, y):
            points = " ".join("{:.1f},{:.1f}".format(*at(*point)) for point in stroke)
            parts.append(f'<polyline {_pen(curve)} points="{points}"/>')
        for px, py in curve.dots:
            cx, cy = at(x.scaled(px), y.scaled(py))
            parts.append(f'<circle cx="{cx:.1f}" cy="{cy:.1f}" r="3.5" fill="#{PALETTE[curve.hue]}"/>')
    titles = text(y.titled(plot.y_label), notation), text(x.titled(plot.x_label), notation)
    return _panel(titles[0], (-50, -10, across + 68, _HEIGHT + 39), parts, titles[1])


def panels(drawing: Panels, notation: Notation) -> str:
    plots = "\n".join(
        _plot(plot, notation, 380 if len(drawing.plots) == 1 else 290) for plot in drawing.plots
    )
    keys = "".join(
        f'<span><svg viewBox="0 0 24 8"><path {_pen(curve)} d="M0,4H24"/></svg> '
        f"{text(curve.label, notation)}</span>"
        for curve in legend(drawing)
    )
    return f'<div class="panels">{plots}</div><div class="legend">{keys}</div>'


def _row(label: Expr, notation: Notation) -> Row:
    return Typesetter(notation, PAGE, display=False).row(label)


def _row_label(row: Row, y: float, margin: float, size: float = _TYPE) -> str:
    """A formula that ends just left of x = 0."""
    return formula(Frame(-margin / 2 - 5, y, margin, _TYPE, row), size, "end")


def bars(drawing: Bars, notation: Notation) -> str:
    x = bar_axis(drawing)
    rows = [_row(label, notation) for label in drawing.labels]
    margin, height = (_TYPE + 2) * max(map(width, rows)) + 8, _BAR * len(rows)
    zero = _BARS_WIDTH * x.fraction(0)
    parts = [*_x_axis(x, _BARS_WIDTH, height), _line("axis", zero, 0, zero, height)]
    for place, (row, value) in enumerate(zip(rows, drawing.values, strict=True)):
        y, end = _BAR * (place + 0.5), _BARS_WIDTH * x.fraction(x.scaled(value))
        parts += [
            _row_label(row, y, margin, _TYPE + 2),
            f'<path d="M{zero:.1f},{y:g}H{end:.1f}" stroke-width="13" stroke="#{PALETTE[value >= 0]}"/>',
            _figure(end + (4 if value >= 0 else -4), y, f"{value:.3g}", "start" if value >= 0 else "end"),
        ]
    view = (-margin - 5, -4, _BARS_WIDTH + margin + 25, height + 28)
    return (
        f'<div class="panels">{_panel("", view, parts, text(x.titled(drawing.axis_label), notation))}</div>'
    )


def heat_map(drawing: HeatMap, notation: Notation) -> str:
    shades = shading(drawing)
    cell = min(44, _HEAT_SIDE // len(shades.percents))
    side = cell * len(shades.percents)

    def square(x: float, y: float, size: float, percent: int) -> str:
        shape = f'x="{x:g}" y="{y:g}" width="{size:g}" height="{size:g}"'
        return f'<rect {shape} fill="#{PALETTE[0]}" fill-opacity="{percent / 100:g}"/>'

    parts = [
        square(cell * j, cell * i, cell, percent)
        for i, row in enumerate(shades.percents)
        for j, percent in enumerate(row)
        if percent
    ]
    parts.append(f'<rect class="axis" width="{side}" height="{side}"/>')
    rows = [(cell * (place + 0.5), _row(label, notation)) for place, label in shades.labels]
    margin = _TYPE * max(width(row) for _, row in rows) + 8
    for middle, row in rows:
        label = _row_label(row, middle, margin)
        parts += [label, f'<g transform="translate(0,{side}) rotate(-90)">{label}</g>']
    for step, percent in enumerate((100, 75, 50, 25)):
        value = rounded(shades.largest * percent / 100, 3)
        parts.append(square(side + 12, 16 * step, 14, percent))
        parts.append(
            formula(Frame(side + 66, 16 * step + 7, 70, _TYPE, _row(value, notation)), _TYPE, "start")
        )
    view = (-margin - 5, -6, side + margin + 105, max(side, 64) + margin + 12)
    titles = f"rows: {escape(drawing.row_title)}", f"columns: {escape(drawing.column_title)}"
    return f'<div class="panels">{_panel(titles[0], view, parts, titles[1])}</div>'
