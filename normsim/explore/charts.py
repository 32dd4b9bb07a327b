"""The three charts, still empty. page.js fills them, and finds their parts by name."""

from typing import Any

from bokeh.embed import json_item
from bokeh.models import ColumnDataSource, HoverTool, LinearColorMapper, Range1d
from bokeh.models.annotations.geometry import Span
from bokeh.palettes import interp_palette
from bokeh.plotting import figure

from normsim.parameters.point import TRAIT_NAMES
from normsim.plots.canvas import MARKS

INK, FAINT, PALE = "#55606e", "#eceff3", "#e3e6eb"
MARKERS = {"o": "circle", "^": "triangle", "s": "square"}
DASHES = {"-": "solid", "--": "dashed", ":": "dotted"}


def charts() -> dict[str, Any]:
    return {
        "items": [
            json_item(chart, chart.name) for chart in (_society(), _trajectories(), _curve())
        ],
        "palettes": {name: interp_palette((PALE, MARKS[name].colour), 101) for name in TRAIT_NAMES},
    }


def _source(name: str, *columns: str) -> ColumnDataSource:
    return ColumnDataSource({column: [] for column in columns}, name=name)


def _figure(name: str, **options: Any) -> Any:
    plain: dict[str, Any] = {"tools": "", "toolbar_location": None, "outline_line_color": None}
    return figure(name=name, sizing_mode="stretch_both", **plain, **options)


def _society() -> Any:
    square = {"x_range": (-1.05, 1.05), "y_range": (-1.05, 1.05), "min_border": 0}
    chart = _figure("society", x_axis_type=None, y_axis_type=None, **square)
    ends = "x0", "y0", "x1", "y1"
    chart.segment(*ends, source=_source("links", *ends), color=INK, alpha=0.2, width=0.7)
    colours = LinearColorMapper(palette=[PALE], low=-0.005, high=1.005, name="colours")
    dots = chart.circle(
        "x",
        "y",
        "radius",
        source=_source("dots", "x", "y", "radius", "name", "value"),
        fill_color={"field": "value", "transform": colours},
        line_color=None,
    )
    tips = [("agent", "@name"), ("trait", "@value{0.00}")]
    chart.add_tools(HoverTool(renderers=[dots], tooltips=tips))
    return chart


def _axes(name: str, label: str) -> Any:
    """With a line that marks where the society on the page is."""
    ranges = {"x_range": Range1d(start=0, end=1), "y_range": Range1d(start=-0.04, end=1.04)}
    chart = _figure(name, x_axis_label=label, min_border_right=16, **ranges)
    chart.xaxis.name, chart.x_range.name = f"{name} axis", f"{name} range"
    chart.grid.grid_line_color = FAINT
    for axis in chart.axis:
        axis.update(axis_line_color=None, major_tick_line_color=None, minor_tick_line_color=None)
        axis.update(axis_label_text_font_style="normal", major_label_text_font_size="12px")
        axis.update(axis_label_text_color=INK, major_label_text_color=INK, major_tick_out=0)
    chart.add_layout(Span(dimension="height", line_color=INK, name=f"{name} mark"))
    return chart


def _trajectories() -> Any:
    chart = _axes("trajectories", "generation")
    for trait in TRAIT_NAMES:
        mark, source = MARKS[trait], _source(f"{trait} trajectory", "x", "y")
        chart.line("x", "y", source=source, color=mark.colour, width=2.5, dash=DASHES[mark.line])
    return chart


def _curve() -> Any:
    chart, points = _axes("curve", "T/P"), []
    for trait in TRAIT_NAMES:
        mark, source = MARKS[trait], _source(f"{trait} curve", "x", "mean", "low", "high")
        look = {"source": source, "color": mark.colour, "name": mark.label}
        marker = MARKERS[mark.marker]
        chart.varea("x", "low", "high", alpha=0.18, **look)
        chart.line("x", "mean", width=1.5, **look)
        points.append(chart.scatter("x", "mean", marker=marker, size=6, **look))
        run = {"source": _source(f"{trait} run", "x", "y"), "line_color": mark.colour}
        chart.scatter("x", "y", marker=marker, size=15, fill_color=None, line_width=2, **run)
    tips = "$name at @x{0.[000]}: @mean{0.0000}"
    chart.add_tools(HoverTool(renderers=points, tooltips=tips))
    return chart
