"""Charts as inline SVG, which needs no script."""

import io
import re
import warnings
from collections.abc import Sequence
from threading import Lock
from typing import Any

from markupsafe import Markup
from matplotlib import rc_context
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter, MaxNLocator

from clearledger.adapters.output.values import printable
from clearledger.projections.document import Chart

# A baseline beside a proposal; and series that are not a pair.
COLOURS = ("#8794a5", "#14569c")
COLOURS_APART = ("#14569c", "#a32a21", "#8794a5", "#b7791f", "#1d6b3f")
MOST_LABELS = 12
_STYLE = {
    "svg.fonttype": "none",
    "svg.hashsalt": "clearledger",
    "text.parse_math": False,
    "font.size": 9,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.edgecolor": "#586576",
    "axes.axisbelow": True,
}
# Matplotlib's settings are one for the whole process.
_DRAWING = Lock()


def _short(value: float, _: object) -> str:
    size, unit = next(((s, u) for s, u in ((1e9, "bn"), (1e6, "m"), (1e3, "k")) if abs(value) >= s), (1, ""))
    return f"{value / size:,.4g}{unit}"


def _draw(axes: Axes, chart: Chart, places: Sequence[float]) -> None:
    many = len(chart.series)
    for index, (name, values) in enumerate(chart.series.items()):
        heights = [float("nan") if value is None else float(value) for value in values]
        colours = COLOURS if many == 2 and not chart.main else COLOURS_APART
        style: dict[str, Any] = {"label": printable(name), "color": colours[index % len(colours)]}
        if chart.style == "bars":
            axes.bar([at + (index - (many - 1) / 2) * 0.7 / many for at in places], heights, 0.7 / many, **style)
        elif name in chart.marks:
            axes.plot(places, heights, "D", markersize=6, **style)
        elif chart.style == "steps" or chart.main not in (None, name):
            axes.plot(places, heights, "--" if chart.main else "-", drawstyle="steps-post", linewidth=1.3, **style)
        else:
            axes.plot(places, heights, "o-", markersize=2.5, **style)


def _labelled(places: Sequence[float]) -> list[int]:
    """As many as fit without touching."""
    gap, chosen = (places[-1] - places[0]) / MOST_LABELS, [0]
    for index, place in enumerate(places):
        if place - places[chosen[-1]] >= gap > 0:
            chosen.append(index)
    return chosen


def to_svg(chart: Chart, wide: bool = False) -> Markup:
    """Floats serve here only to place marks. The figures themselves are in the tables."""
    with _DRAWING, rc_context(_STYLE):  # type: ignore[arg-type]
        figure = Figure(figsize=(12, 3.1) if wide else (6.6, 2.9), layout="constrained")
        axes = figure.subplots()
        places = chart.places or range(len(chart.labels))
        many = len(chart.series)
        _draw(axes, chart, places)
        labels = {places[index]: printable(chart.labels[index]) for index in _labelled(places)}
        crowded = sum(map(len, labels.values())) > (140 if wide else 70)
        slanted: dict[str, Any] = {"rotation": 30, "ha": "right"} if crowded else {}
        axes.set_xticks(list(labels), list(labels.values()), **slanted)
        axes.set(xlabel=printable(chart.x), ylabel=chart.y)
        axes.axhline(0, color="#586576", linewidth=0.6)
        axes.yaxis.set_major_locator(MaxNLocator(6, integer=True))
        axes.yaxis.set_major_formatter(FuncFormatter(_short))
        axes.grid(axis="y", color="#e6e9ee")
        if many > 1:
            figure.legend(loc="outside upper right", ncols=many, frameon=False)
        text = io.StringIO()
        with warnings.catch_warnings():
            # A glyph that its font lacks is drawn by the browser all the same.
            warnings.simplefilter("ignore")
            figure.savefig(text, format="svg", metadata=dict.fromkeys(("Date", "Creator", "Format", "Type")))
    svg = text.getvalue()
    # Its own style sheet would apply to the whole page, and a page needs no namespaces.
    svg = re.sub(r'<style.*?</style>| xmlns(:xlink)?="[^"]*"', "", svg[svg.index("<svg") :], flags=re.DOTALL)
    return Markup('<svg role="img" aria-label="{}"').format(chart.caption) + Markup(svg.removeprefix("<svg"))
