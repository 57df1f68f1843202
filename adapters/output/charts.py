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

# The first colours are for a baseline beside a proposal, and the second for any other series.
COLOURS = ("#8794a5", "#14569c")
COLOURS_APART = ("#14569c", "#a32a21", "#8794a5", "#b7791f", "#1d6b3f")
MOST_LABELS = 12
LONGEST_LABEL = 24
CHARACTERS_AN_INCH = 11
BARS_WIDTH = 0.7
# In inches. Two small ones fit side by side on a printed page.
SMALL = (4.6, 2.5)
USUAL = (6.6, 2.9)
WIDE = (12, 3.1)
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
# Matplotlib's settings are shared by the whole process, so only one thread draws at a time.
_DRAWING = Lock()


def _tick_label(value: float, _: object) -> str:
    for size, unit in ((1e9, "bn"), (1e6, "m"), (1e3, "k")):
        if abs(value) >= size:
            return f"{value / size:,.4g}{unit}"
    return f"{value:,.4g}"


def _draw(axes: Axes, chart: Chart, places: Sequence[float]) -> None:
    series_count = len(chart.series)
    for index, (name, values) in enumerate(chart.series.items()):
        heights = [float("nan") if value is None else float(value) for value in values]
        colours = COLOURS if series_count == 2 and not chart.main else COLOURS_APART
        style: dict[str, Any] = {"label": printable(name), "color": colours[index % len(colours)]}
        if chart.style == "bars":
            offset = (index - (series_count - 1) / 2) * BARS_WIDTH / series_count
            axes.bar([at + offset for at in places], heights, BARS_WIDTH / series_count, **style)
        elif name in chart.marks:
            axes.plot(places, heights, "D", markersize=6, **style)
        elif chart.style == "steps" or chart.main not in (None, name):
            axes.plot(places, heights, "--" if chart.main else "-", drawstyle="steps-post", linewidth=1.3, **style)
        else:
            axes.plot(places, heights, "o-", markersize=2.5, **style)


def _labelled_indexes(places: Sequence[float]) -> list[int]:
    """Chooses as many of the axis labels as fit without touching."""
    gap = (places[-1] - places[0]) / MOST_LABELS
    chosen = [0]
    for index, place in enumerate(places):
        if gap > 0 and place - places[chosen[-1]] >= gap:
            chosen.append(index)
    return chosen


def _label_axis(axes: Axes, chart: Chart, places: Sequence[float], inches: float) -> None:
    labels = {places[index]: _short(chart.labels[index]) for index in _labelled_indexes(places)}
    if sum(map(len, labels.values())) > CHARACTERS_AN_INCH * inches:
        axes.set_xticks(list(labels), list(labels.values()), rotation=30, ha="right")
    else:
        axes.set_xticks(list(labels), list(labels.values()))


def _label_points(axes: Axes, chart: Chart) -> None:
    axes.xaxis.set_major_locator(MaxNLocator(5))
    axes.xaxis.set_major_formatter(FuncFormatter(_tick_label))
    axes.margins(0.1, 0.15)
    (heights,) = chart.series.values()
    for label, place, height in zip(chart.labels, chart.places, heights, strict=True):
        axes.annotate(
            _short(label), (place, float(height or 0)), xytext=(0, 5), textcoords="offset points", ha="center"
        )


def _short(label: str) -> str:
    """The tables give a long label whole."""
    text = printable(label)
    return text if len(text) <= LONGEST_LABEL else f"{text[: LONGEST_LABEL - 1]}…"


def to_svg(chart: Chart, size: tuple[float, float]) -> Markup:
    """Floats serve here only to place marks. The figures themselves are in the tables."""
    with _DRAWING, rc_context(_STYLE):  # type: ignore[arg-type]
        figure = Figure(figsize=size, layout="constrained")
        axes = figure.subplots()
        places = chart.places or range(len(chart.labels))
        series_count = len(chart.series)
        _draw(axes, chart, places)
        if chart.style == "points":
            _label_points(axes, chart)
        else:
            _label_axis(axes, chart, places, size[0])
        axes.set(xlabel=printable(chart.x), ylabel=chart.y)
        axes.axhline(0, color="#586576", linewidth=0.6)
        axes.yaxis.set_major_locator(MaxNLocator(6, integer=True))
        axes.yaxis.set_major_formatter(FuncFormatter(_tick_label))
        axes.grid(axis="y", color="#e6e9ee")
        if series_count > 1:
            figure.legend(loc="outside upper right", ncols=series_count, frameon=False)
        text = io.StringIO()
        with warnings.catch_warnings():
            # A glyph that its font lacks is drawn by the browser all the same.
            warnings.simplefilter("ignore")
            figure.savefig(text, format="svg", metadata=dict.fromkeys(("Date", "Creator", "Format", "Type")))
    svg = text.getvalue()
    # Its own style sheet would apply to the whole page, and a page needs no namespaces.
    svg = re.sub(r'<style.*?</style>| xmlns(:xlink)?="[^"]*"', "", svg[svg.index("<svg") :], flags=re.DOTALL)
    return Markup('<svg role="img" aria-label="{}"').format(chart.caption) + Markup(svg.removeprefix("<svg"))
