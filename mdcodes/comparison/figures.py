"""The three figures of a comparison. A code has one colour in all of them."""

from itertools import pairwise

import numpy as np
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from mdcodes.comparison.results import Comparison
from mdcodes.plots.curves import X_LABELS, plot, styles_of
from mdcodes.plots.figures import literal, new_axes

WIDTH, MAX_NAME = 8.6, 45  # inches, letters


def curves(comparison: Comparison) -> Figure:
    """With each threshold and the target. A line is dotted where an end is not trusted."""
    points = [point for each in comparison.contenders for point in each.curve]
    unit = comparison.channel.position()[0]
    figure = plot(points, x=unit, y="user_uber")
    (axes,) = figure.axes
    legend, grey = axes.get_legend(), "0.35"
    assert legend is not None
    handles = [each for each in legend.legend_handles if each is not None]
    labels = [each.get_text() for each in legend.get_texts()]
    for line in axes.lines:  # they would pass by the points that are not trusted
        line.set_linestyle("")
    if unit == "days":  # on a logarithmic axis, the waterfall is a sliver
        axes.set_xscale("linear")
    marks = {"target": axes.axhline(comparison.user_uber, color=grey, lw=1)}
    for each, (colour, _) in zip(comparison.contenders, _looks(comparison), strict=True):
        for pair in pairwise(point for point in each.curve if point.fer):
            xs, ys = [p.setting.x for p in pair], [p.user_uber or 0 for p in pair]
            trusted = all(getattr(point, "trusted", True) for point in pair)
            axes.plot(xs, ys, color=colour, ls="-" if trusted else ":", lw=1.3, zorder=1.9)
        if each.threshold is not None:
            axes.axvline(each.threshold, color=colour, ls="--", lw=1)
            (marks["thresholds"],) = axes.plot([], [], color=grey, ls="--", lw=1)
    axes.legend(
        [*handles, *marks.values()],
        [*labels, *marks],
        fontsize=9,
        loc="upper center",
        bbox_to_anchor=(0.5, -0.12),
        ncols=3 if max(map(len, labels)) < 30 else 1,
        frameon=False,
    )
    figure.set_size_inches(WIDTH, 5.4 + 0.1 * len(labels))
    return figure


def operating_points(comparison: Comparison) -> Figure:
    contenders = comparison.contenders
    figure, axes = new_axes(WIDTH, 0.9 + 0.36 * len(contenders))
    for row, (each, (colour, _)) in enumerate(zip(contenders, _looks(comparison), strict=True)):
        if (found := each.operating_point).x is not None:
            axes.plot(np.array([found.x_low, found.x_high]), [row, row], "|-", color=colour, ms=9)
            axes.plot(found.x, row, "o" if found.trusted else "x", color=colour)
    axes.set_yticks(range(len(contenders)), [_short(each.name) for each in contenders])
    axes.set(xlabel=X_LABELS[comparison.channel.position()[0]], ylim=(len(contenders) - 0.4, -0.6))
    axes.grid(axis="x", color="0.88")
    return figure


def iterations(comparison: Comparison) -> Figure:
    figure, axes = new_axes(WIDTH, 3.4)
    for each, (colour, marker) in zip(comparison.contenders, _looks(comparison), strict=True):
        counts = each.iterations.tally.iteration_counts
        spent, frames = np.array(sorted(counts.items())).T
        at_least = frames[::-1].cumsum()[::-1] / counts.total()
        axes.plot(spent, at_least, color=colour, marker=marker, ms=4, label=_short(each.name))
    axes.set(xlabel="Iterations", ylabel="Share of frames that take as many or more", yscale="log")
    axes.yaxis.label.set_fontsize(9)
    axes.xaxis.set_major_locator(MaxNLocator(integer=True))
    axes.legend(axes.lines, [_short(each.name) for each in comparison.contenders], fontsize=9)
    axes.grid(color="0.88")
    return figure


def _looks(comparison: Comparison) -> list[tuple[str, str]]:
    """The colour and the marker that `plot` gives each code."""
    names = sorted(each.name for each in comparison.contenders)
    styles = dict(zip(names, styles_of(names, [""] * len(names)), strict=True))
    own = (styles[each.name] for each in comparison.contenders)
    return [(each["color"], each["marker"]) for each in own]


def _short(name: str) -> str:
    return literal(name if len(name) <= MAX_NAME else f"{name[: MAX_NAME - 1]}…")
