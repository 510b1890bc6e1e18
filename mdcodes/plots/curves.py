"""Error-rate curves with their confidence intervals."""

from collections import Counter, defaultdict
from collections.abc import Iterable
from itertools import cycle

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.ticker import FuncFormatter, LogLocator, NullFormatter

from mdcodes.channels.flash import uber
from mdcodes.plots.figures import COLOURS, MARKERS, literal, new_axes
from mdcodes.simulation.statistics import CONFIDENCE, Point
from mdtheory.errors import InputError

X_LABELS = {
    "rber": "Raw bit error rate (RBER)",
    "pe_cycles": "P/E cycles",
    "ebn0_db": "$E_b/N_0$ (dB)",
    "esn0_db": "$E_s/N_0$ (dB)",
    "crossover": "Crossover probability",
}
Y_LABELS = {
    "fer": "Frame error rate",
    "uber": "UBER = FER / 4096",
    "ser": "Symbol error rate",
    "ber": "Bit error rate",
}
MAX_CURVES = 28


def plot(
    points: Iterable[Point], *, x: str | None = None, y: str | None = None, title: str = ""
) -> Figure:
    """A curve for each code and decoder. A point without errors is drawn as an upper bound.

    On Flash the default is UBER against RBER, and elsewhere the frame error rate. Symbol and bit
    errors come in bursts, so `y` = "ser" and "ber" have no intervals.
    """
    curves: dict[str, list[Point]] = defaultdict(list)
    for point in sorted(points, key=lambda point: point.setting.label):
        curves[point.setting.curve].append(point)
    units = sorted({point.setting.unit for curve in curves.values() for point in curve})
    if len(units) != 1:
        raise InputError(
            f"a plot needs points in one unit (--unit), not in: {', '.join(units) or 'none'}"
        )
    if len(curves) > MAX_CURVES:
        raise InputError(f"{len(curves)} curves are past the limit of {MAX_CURVES} for one plot")
    flash = units == ["pe_cycles"]
    x, y = x or ("rber" if flash else units[0]), y or ("uber" if flash else "fer")
    for name, value, choices in (
        ("x", x, units + ["rber"] * flash),
        ("y", y, ["fer", "ser", "ber"] + ["uber"] * flash),
    ):
        if value not in choices:
            raise InputError(f"{name} must be one of {', '.join(choices)}, not {value!r}")

    figure, axes = new_axes()
    handles = [
        _draw(axes, curve, x, y, colour, MARKERS[(at + at // len(COLOURS)) % len(MARKERS)])
        for at, (curve, colour) in enumerate(zip(curves.values(), cycle(COLOURS)))
    ]
    labels = _labels([curve[-1] for curve in curves.values()])
    if any(not point.frame_errors for curve in curves.values() for point in curve):
        handles.append(Line2D([], [], color="0.3", marker="v", mfc="none", linestyle=""))
        labels.append("no errors: upper bound")
    heading = f"{CONFIDENCE:.0%} intervals" if y in ("fer", "uber") else None
    axes.legend(handles, labels, title=heading, fontsize=9, title_fontsize=9)
    axes.set(xlabel=X_LABELS[x], ylabel=Y_LABELS[y], yscale="log", title=literal(title))
    low, high = axes.dataLim.intervalx
    if x in ("rber", "crossover") and low > 0 and high > 3 * low:
        axes.set_xscale("log")
        axes.xaxis.set_major_locator(LogLocator(subs=(1, 2, 3, 5) if high < 300 * low else (1,)))
        axes.xaxis.set_major_formatter(FuncFormatter(lambda value, _: f"{value:g}"))
        axes.xaxis.set_minor_formatter(NullFormatter())
    axes.grid(which="major", color="0.85")
    axes.grid(which="minor", color="0.95")
    return figure


def _labels(samples: list[Point]) -> list[str]:
    """Curves that share a label are told apart by their iterations, or else by their hash."""
    settings = [point.setting for point in samples]
    names = Counter(each.label for each in settings)
    decoders = Counter((each.label, each.iterations) for each in settings)
    return [
        literal(each.label or "code")
        + (f", {each.iterations} iterations" if names[each.label] > 1 else "")
        + (f" ({each.curve})" if decoders[each.label, each.iterations] > 1 else "")
        for each in settings
    ]


def _draw(axes: Axes, curve: list[Point], x: str, y: str, colour: str, marker: str) -> Line2D:
    curve = sorted(curve, key=lambda point: point.setting.x)
    xs = np.array([point.rber if x == "rber" else point.setting.x for point in curve])
    ys = np.array([getattr(point, y) for point in curve])
    # No symbol or bit error rate exceeds the frame error rate, so its bound serves for them too.
    scale = uber(1) if y == "uber" else 1
    low, high = scale * np.array([(p.fer_low, p.fer_high) for p in curve]).T
    seen = ys > 0
    (line,) = axes.plot(xs[seen], ys[seen], color=colour, marker=marker, markersize=4.5)
    if y in ("fer", "uber"):
        bars = (ys - low)[seen], (high - ys)[seen]
        axes.errorbar(xs[seen], ys[seen], bars, fmt="none", ecolor=colour, capsize=2.5, lw=1)
    axes.plot(xs[~seen], high[~seen], "v", color=colour, mfc="none")
    return line
