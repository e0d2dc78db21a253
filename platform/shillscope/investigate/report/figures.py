"""The detectors' plots as small PNGs. They hold no id and no user's text."""

import base64
import io
import textwrap

import numpy as np
from matplotlib import dates, style, ticker
from matplotlib.axes import Axes
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from PIL import Image

from shillscope.store.database import Row

_COLOURS = {"background": "#a3abb8", "flagged": "#c8372d", "other": "#2f7fb8", "lead": "#c98a00"}
_UNITS = ((86_400, "Days"), (3600, "Hours"), (60, "Minutes"))
_INK = "#4a5261"
_STYLE = {
    "font.size": 9,
    "axes.spines.top": False,
    "axes.spines.right": False,
    **dict.fromkeys(("axes.edgecolor", "axes.labelcolor", "xtick.color", "ytick.color", "text.color"), _INK),
}


def draw(plot: Row) -> Row:
    """`plot` is a stored `Plot`."""
    with style.context(["default", _STYLE]):
        figure = Figure(figsize=(4.8, 3.4), dpi=170, layout="constrained")  # so that no label is clipped
        canvas = FigureCanvasAgg(figure)
        _plot(figure.add_subplot(), plot)
        canvas.draw()
    image = Image.fromarray(np.asarray(canvas.buffer_rgba())).convert("RGB")
    packed = io.BytesIO()
    image.quantize(48, Image.Quantize.MAXCOVERAGE, dither=Image.Dither.NONE).save(packed, "PNG")
    return {
        "title": plot["title"],
        "caption": plot["caption"],
        "png": base64.b64encode(packed.getvalue()).decode(),
    }


def sheet(plots: list[Row]) -> bytes:
    """Several in one PNG that stands alone, each under its title and caption."""
    columns = min(len(plots), 2)
    rows = -(-len(plots) // columns)
    words = [f"{plot['title']}\n{textwrap.fill(plot['caption'], 84)}" for plot in plots]
    height = 3.8 + 0.16 * max(text.count("\n") + 1 for text in words)
    with style.context(["default", _STYLE]):
        figure = Figure(figsize=(5.8 * columns, height * rows), dpi=170, layout="constrained")
        panels = figure.subfigures(rows, columns, squeeze=False).flat
        for panel, plot, text in zip(panels, plots, words, strict=False):
            panel.suptitle(text, x=0.02, ha="left", fontsize=9, parse_math=False)
            _plot(panel.add_subplot(), plot)
        packed = io.BytesIO()
        FigureCanvasAgg(figure).print_png(packed)
    return packed.getvalue()


def _plot(axes: Axes, plot: Row) -> None:
    axes.set(xlabel=_label(plot["x_label"], 60), ylabel=_label(plot["y_label"], 40))
    series = [s for s in plot["series"] if s["x"]]
    _KINDS[plot["kind"]](axes, plot, series)
    if len(series) > 1:
        axes.legend(
            loc="lower left", bbox_to_anchor=(-0.03, 1), ncols=3, frameon=False, fontsize=8,
            handletextpad=0.1, columnspacing=0.8, borderaxespad=0.2,
        )  # fmt: skip


def _scatter(axes: Axes, plot: Row, series: list[Row]) -> None:
    for s in series:
        size = 9 if s["style"] == "background" else 40 if len(s["x"]) < 10 else 14
        axes.scatter(s["x"], s["y"], size, _COLOURS[s["style"]], alpha=0.75, linewidths=0, label=s["label"])
    for name, axis, line in (("x", axes.xaxis, axes.axvline), ("y", axes.yaxis, axes.axhline)):
        if plot[f"log_{name}"] and any(value > 0 for s in series for value in s[name]):
            axes.set(**{f"{name}scale": "log"})
            low, high = axis.get_view_interval()
            axis.set_major_locator(
                ticker.LogLocator(subs=(1, 2, 5) if high < 100 * low else (1,), numticks=7)
            )
            axis.set_major_formatter(_short)
            axis.set_minor_locator(ticker.NullLocator())
        else:
            axis.set_major_locator(ticker.MaxNLocator(6))
        if plot[f"{name}_cutoff"] is not None:
            line(plot[f"{name}_cutoff"], color=_INK, linestyle="--", linewidth=0.8)
    if plot["diagonal"]:
        (left, right), (bottom, top) = axes.get_xlim(), axes.get_ylim()
        ends = [max(left, bottom), min(right, top)]
        axes.plot(ends, ends, color=_INK, linestyle="--", linewidth=0.8, scalex=False, scaley=False)


def _matrix(axes: Axes, plot: Row, series: list[Row]) -> None:
    from matplotlib.colors import to_rgb

    rows, columns = (int(max((max(s[name]) for s in series), default=0)) + 1 for name in "yx")
    cells = np.ones((rows, columns, 3))
    for s in series:
        cells[np.array(s["y"], int), np.array(s["x"], int)] = to_rgb(_COLOURS[s["style"]])
        axes.scatter([], [], 20, _COLOURS[s["style"]], marker="s", label=s["label"])
    axes.imshow(cells, aspect="auto", interpolation="nearest")


def _timeline(axes: Axes, plot: Row, series: list[Row]) -> None:
    for s in series:
        times = np.array(s["x"]).astype("datetime64[s]")
        axes.vlines(times, 0, s["y"], _COLOURS[s["style"]], linewidth=2.5, label=s["label"])
        if times.min() == times.max():
            axes.set_xlim(times[0] - 1800, times[0] + 1800)
    locator = dates.AutoDateLocator(minticks=3, maxticks=7)
    axes.xaxis.set(major_locator=locator, major_formatter=dates.ConciseDateFormatter(locator))
    axes.yaxis.set_major_locator(ticker.MaxNLocator(5, integer=True))
    axes.set(xlabel="Time (UTC)", ylim=(0, None))


def _elapsed(axes: Axes, plot: Row, series: list[Row]) -> None:
    """A timeline whose x counts seconds from its start."""
    span = max((max(s["x"]) for s in series), default=0)
    size, unit = next((size, unit) for size, unit in _UNITS if span >= 3 * size or size == 60)
    for s in series:
        axes.vlines(np.array(s["x"]) / size, 0, s["y"], _COLOURS[s["style"]], linewidth=2.5, label=s["label"])
    axes.yaxis.set_major_locator(ticker.MaxNLocator(5, integer=True))
    axes.set(xlabel=f"{unit} since the first", ylim=(0, None))


def _bars(axes: Axes, plot: Row, series: list[Row]) -> None:
    for s in series:
        bars = axes.bar(s["x"], s["y"], 0.6, color=_COLOURS[s["style"]], label=s["label"])
        axes.bar_label(bars, fmt=lambda value: f"{value:,.0f}" if value >= 100 else f"{value:.3g}", padding=2)
    axes.set_xticks(range(len(plot["categories"])), [textwrap.fill(name, 12) for name in plot["categories"]])
    axes.yaxis.set_major_formatter(_short)
    axes.set_xlabel("")


def _lanes(axes: Axes, plot: Row, series: list[Row]) -> None:
    strips = range(len(plot["categories"]))
    for strip in strips:
        axes.axvspan(strip - 0.47, strip + 0.47, color="#f1f3f6", linewidth=0)
    for s in series:
        y = np.array(s["y"])
        axes.vlines(s["x"], y - 0.45, y + 0.45, _COLOURS[s["style"]], linewidth=1.6, label=s["label"])
    axes.set_xticks(strips, [textwrap.fill(name, 6) for name in plot["categories"]], fontsize=7)
    axes.yaxis.set_major_locator(ticker.MaxNLocator(5, integer=True))
    axes.set_ylim(max((max(s["y"]) for s in series), default=1) + 0.7, 0.3)


_KINDS = {
    "scatter": _scatter,
    "matrix": _matrix,
    "timeline": _timeline,
    "elapsed": _elapsed,
    "bars": _bars,
    "lanes": _lanes,
}


def _short(value: float, _position: float) -> str:
    size, unit = next(((size, unit) for size, unit in ((1e6, "M"), (1e3, "k")) if value >= size), (1, ""))
    return f"{value / size:g}{unit}"


def _label(words: str, width: int) -> str:
    return textwrap.fill(words[:1].upper() + words[1:], width)
