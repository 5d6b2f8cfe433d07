"""Line plots and bar charts in pgfplots, and heat maps in TikZ."""

from seirc.document.axes import Axis, bar_axis, legend, plot_axes, rules, shading, strokes
from seirc.document.figures import PALETTE, Bars, Curve, HeatMap, Panels, Plot
from seirc.document.latex.inline import Writer
from seirc.document.symbols import rounded

_HEAT_SIDE = 210  # points


def _axis_options(letter: str, axis: Axis) -> str:
    ticks = [axis.format(tick) for tick in axis.ticks]
    labels = ",".join(f"${tick}$" for tick in ticks)
    return (
        f"{letter}min={axis.format(axis.low)}, {letter}max={axis.format(axis.high)}, "
        f"{letter}tick={{{','.join(ticks)}}}, {letter}ticklabels={{{labels}}}"
    )


def _axis(options: list[str], lines: list[str]) -> str:
    opening = "\\begin{tikzpicture}[baseline]\n\\begin{axis}[" + ",\n  ".join(options) + "]"
    return "\n".join([opening, *lines, "\\end{axis}\n\\end{tikzpicture}"])


def _pen(curve: Curve) -> str:
    pattern = ", dashed" if curve.dashed else ", densely dashdotted" if curve.colour >= len(PALETTE) else ""
    return f"curve, colour{curve.hue}{pattern}"


def _plot(plot: Plot, writer: Writer, across: int) -> str:
    x, y = plot_axes(plot)
    lines = [
        f"\\draw[event] ({x.format(at)},{y.format(y.low)}) -- ({x.format(at)},{y.format(y.high)});"
        for at in rules(plot, x)
    ]
    for curve in plot.curves:
        for stroke in strokes(curve, x, y):
            points = " ".join(f"({x.format(px)},{y.format(py)})" for px, py in stroke)
            lines.append(f"\\addplot[{_pen(curve)}] coordinates {{{points}}};")
        for px, py in curve.dots:
            point = f"({x.format(x.scaled(px))},{y.format(y.scaled(py))})"
            lines.append(f"\\addplot[dot, colour{curve.hue}] coordinates {{{point}}};")
    options = [
        f"lines, width={across}pt",
        _axis_options("x", x),
        _axis_options("y", y),
        f"xlabel={{\\fit[{across}pt]{{{writer.text(x.titled(plot.x_label))}}}}}",
        f"title={{\\fit[{across}pt]{{{writer.text(y.titled(plot.y_label))}}}}}",
    ]
    return _axis(options, lines)


def panels(drawing: Panels, writer: Writer) -> str:
    """Two plots to a row, and one legend beneath them all."""
    plots = [_plot(plot, writer, 330 if len(drawing.plots) == 1 else 185) for plot in drawing.plots]
    rows = ["\\fit{" + "\\quad\n".join(plots[first : first + 2]) + "}" for first in range(0, len(plots), 2)]
    keys = [f"\\key{{{_pen(curve)}}}{{{writer.text(curve.label)}}}" for curve in legend(drawing)]
    return "\\par\\smallskip\n".join([*rows, "\n".join(keys)] if keys else rows)


def bars(drawing: Bars, writer: Writer) -> str:
    x = bar_axis(drawing)
    count = len(drawing.values)
    lines = []
    for place, value in enumerate(drawing.values, 1):
        end = x.format(x.scaled(value))
        lines += [
            f"\\fill[colour{int(value >= 0)}] (0,{place - 0.32:g}) rectangle ({end},{place + 0.32:g});",
            f"\\node[{'right' if value >= 0 else 'left'}, font=\\scriptsize] at ({end},{place})"
            f" {{{writer.text((rounded(value, 3),))}}};",
        ]
    labels = ",".join(f"{{{writer.text((label,))}}}" for label in drawing.labels)
    options = [
        f"bars, height={14 * count + 6}pt, ymin=0.3, ymax={count + 0.7:g}",
        f"ytick={{{','.join(str(place + 1) for place in range(count))}}}, yticklabels={{{labels}}}",
        _axis_options("x", x),
        f"xlabel={{{writer.text(x.titled(drawing.axis_label))}}}",
    ]
    lines.append(f"\\addplot[black!60] coordinates {{(0,0.3) (0,{count + 0.7:g})}};")
    return f"\\fit{{{_axis(options, lines)}}}"


def heat_map(drawing: HeatMap, writer: Writer) -> str:
    shades = shading(drawing)
    size = len(shades.percents)
    cell = min(30, _HEAT_SIDE / size)
    lines = [f"\\begin{{tikzpicture}}[x={cell:.2f}pt, y=-{cell:.2f}pt, font=\\scriptsize]"]
    for i, row in enumerate(shades.percents):
        lines.append(
            " ".join(f"\\cell{{{j}}}{{{i}}}{{{percent}}}" for j, percent in enumerate(row) if percent)
        )
    lines.append(f"\\draw[black!50] (0,0) rectangle ({size},{size});")
    for place, label in shades.labels:
        text = writer.text((label,))
        lines.append(f"\\node[left] at (0,{place + 0.5}) {{{text}}};")
        lines.append(f"\\node[rotate=90, left] at ({place + 0.5},{size}) {{{text}}};")
    left, right = f"{size + 12 / cell:.2f}", f"{size + 22 / cell:.2f}"
    lines += [
        f"\\node[rotate=90, above, font=\\small] at (current bounding box.west |- 0,{size / 2})"
        f" {{{writer.text((drawing.row_title,))}}};",
        f"\\node[below, font=\\small] at ({size / 2},0 |- current bounding box.south)"
        f" {{{writer.text((drawing.column_title,))}}};",
        f"\\shadedraw[top color=colour0, bottom color=white, draw=black!50]"
        f" ({left},0) rectangle ({right},{size});",
        f"\\node[right] at ({right},0) {{{writer.text((rounded(shades.largest, 3),))}}};",
        f"\\node[right] at ({right},{size}) {{$0$}};",
        "\\end{tikzpicture}",
    ]
    return "\\fit{" + "\n".join(lines) + "}"
