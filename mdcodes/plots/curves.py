"""Error-rate curves with their confidence intervals."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping
from os import PathLike
from textwrap import fill, shorten
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.ticker import FuncFormatter, LogLocator, NullFormatter

from mdcodes.channels.flash.nlm import USUAL_READS, uber
from mdcodes.decoding.decoder import DEFAULT
from mdcodes.files import FilePath
from mdcodes.floors.estimate import Estimate
from mdcodes.plots.figures import COLOURS, LINES, MARKERS, literal, new_axes
from mdcodes.plots.landmarks import draw_landmarks
from mdcodes.simulation.results import UNRECORDED
from mdcodes.simulation.statistics import CONFIDENCE, Point
from mdcodes.text import quoted
from mdcodes.thresholds.api import Threshold
from mdcodes.thresholds.landmarks import Landmarks, load_landmarks
from mdtheory.errors import InputError

X_LABELS = {
    "rber": "Raw bit error rate (RBER)",
    "pe_cycles": "P/E cycles",
    "days": "Retention time (days)",
    "ebn0_db": "$E_b/N_0$ (dB)",
    "esn0_db": "$E_s/N_0$ (dB)",
    "crossover": "Crossover probability",
    "erasure": "Erasure probability",
}
Y_LABELS = {
    "fer": "Frame error rate",
    "uber": "The paper's UBER = FER / 4096",
    "user_uber": "UBER per user bit",
    "ser": "Symbol error rate",
    "ber": "Bit error rate",
}
FLASH_UNITS = {"pe_cycles", "days", "rber"}  # the only ones that can share a plot
MAX_CURVES = 28
MAX_MODEL, MAX_LABEL, MAX_TITLE = 70, 100, 200  # letters
LINE, TITLE_LINE = 70, 60
LINE_BESIDE_CURVES = 45  # a longer label puts the legend below the axes
UPPER_BOUND, ESTIMATED = "no errors: upper bound", "hollow: estimate"
LOWER_BOUND, UNTRUSTED = "estimate: lower bound", "estimate, not trusted"
KIND_MARKERS = {UPPER_BOUND: "v", ESTIMATED: "o", LOWER_BOUND: r"$\uparrow$", UNTRUSTED: "x"}
OLDER = "older estimates"

AnyPoint = Point | Estimate


def plot(
    points: Iterable[AnyPoint],
    *,
    x: str | None = None,
    y: str | None = None,
    title: str = "",
    thresholds: Threshold | Mapping[str, Threshold] | Iterable[Threshold | FilePath] = (),
) -> Figure:
    """A curve for each code and decoder. A point without errors is drawn as an upper bound.

    On Flash the default is the paper's "uber" against the RBER, and elsewhere the frame error rate.
    `y` = "user_uber" is per user bit. Symbol and bit errors come in bursts, so "ser" and "ber" have
    no intervals.

    Estimates lie on the curve of the counted points, with hollow markers. The line passes only
    through those that are trusted. They have no symbol or bit error rate.

    Each of the `thresholds` is drawn with its capacity limit, and with the normal approximation for
    its code's length. A mapping gives each the label, and so the colour, of its curve. A path
    names a file with the JSON of the command.
    """
    curves: dict[str, list[AnyPoint]] = defaultdict(list)
    for point in sorted(points, key=lambda point: point.setting.label):
        curves[point.setting.curve].append(point)
    units = sorted({point.setting.unit for curve in curves.values() for point in curve})
    flash = set(units) <= FLASH_UNITS
    if not units or (len(units) > 1 and not flash):
        raise InputError(f"a plot needs points in one unit, not in: {', '.join(units) or 'none'}")
    if len(curves) > MAX_CURVES:
        raise InputError(f"{len(curves)} curves are past the limit of {MAX_CURVES} for one plot")
    x_choices = ["rber"] if "rber" in units or len(units) > 1 else units + ["rber"] * flash
    x, y = x or x_choices[-1], y or ("uber" if flash else "fer")
    for name, value, choices in (
        ("x", x, x_choices),
        ("y", y, ["fer", "ser", "ber", "uber", "user_uber"]),
    ):
        if value not in choices:
            raise InputError(f"{name} must be one of {', '.join(choices)}, not {value!r}")

    settings = [point.setting for curve in curves.values() for point in curve]
    for each in (each for each in settings if y == "user_uber" and not each.user_bits):
        raise InputError(
            f"the points of {quoted(each.label)} come from an older results file, which does not"
            " record the user's bits: plot the frame error rate, or run them into a new file"
        )
    if y in ("ser", "ber"):
        counted = {key: [p for p in curve if isinstance(p, Point)] for key, curve in curves.items()}
        if not (curves := {key: [*curve] for key, curve in counted.items() if curve}):
            raise InputError(f"estimates have no {y}: plot fer or uber, or simulate the points")

    figure, axes = new_axes()
    models = [_model(curve) for curve in curves.values()]
    one_model = len(set(models)) == 1
    styles = styles_of([curve[0].setting.label for curve in curves.values()], models)
    handles = [
        _draw(axes, curve, x, y, style)
        for curve, style in zip(curves.values(), styles, strict=True)
    ]
    labels = _labels([curve[-1] for curve in curves.values()], None if one_model else models)
    kinds = {_kind(point) for curve in curves.values() for point in curve}
    for kind in filter(kinds.__contains__, KIND_MARKERS):
        handles.append(Line2D([], [], color="0.3", marker=KIND_MARKERS[kind], mfc="none", ls=""))
        labels.append(kind)
    for at, curve in enumerate(curves.values()):
        older = [each.older for each in curve if isinstance(each, Estimate)]
        labels[at] += f" ({'some ' * (not all(older))}{OLDER})" if any(older) else ""
    colours = {
        curve[0].setting.label: style["color"]
        for curve, style in zip(curves.values(), styles, strict=True)
    }
    axes.set_yscale("log")
    for line, label in draw_landmarks(axes, _landmarks(thresholds), x, y, colours):
        handles.append(line)
        labels.append(literal(_abridged(label, MAX_LABEL)))
    heading = [f"model: {literal(models[0])}"] if one_model else []
    decoders = {point.setting.decoder for curve in curves.values() for point in curve}
    heading += [literal(name) for name in decoders - {str(DEFAULT)} if len(decoders) == 1]
    heading += [f"{CONFIDENCE:.0%} intervals"] if y not in ("ser", "ber") else []
    # Long labels would hide the curves.
    inside = one_model and max(map(len, labels)) <= LINE_BESIDE_CURVES
    below: dict[str, Any] = {"loc": "upper center", "bbox_to_anchor": (0.5, -0.13)}
    labels, heading = [*map(_wrapped, labels)], [*map(_wrapped, heading)]
    place = {} if inside else below
    axes.legend(handles, labels, title="\n".join(heading), fontsize=9, title_fontsize=9, **place)
    lines = "\n".join(labels + heading).count("\n") + 1
    figure.set_figheight(figure.get_figheight() + (0 if inside else 0.2 * lines))
    title = _wrapped(literal(_abridged(title, MAX_TITLE)), TITLE_LINE)
    axes.set(xlabel=X_LABELS[x], ylabel=Y_LABELS[y], title=title)
    low, high = axes.dataLim.intervalx
    if x in ("rber", "crossover", "erasure", "days") and low > 0 and high > 3 * low:
        axes.set_xscale("log")
        axes.xaxis.set_major_locator(LogLocator(subs=(1, 2, 3, 5) if high < 300 * low else (1,)))
        axes.xaxis.set_major_formatter(FuncFormatter(lambda value, _: f"{value:g}"))
        axes.xaxis.set_minor_formatter(NullFormatter())
    axes.grid(which="major", color="0.85")
    axes.grid(which="minor", color="0.95")
    return figure


def _landmarks(
    given: Threshold | Mapping[str, Threshold] | Iterable[Threshold | FilePath],
) -> list[Landmarks]:
    several = [given] if isinstance(given, Threshold | str | PathLike) else given
    named = several.items() if isinstance(several, Mapping) else (("", each) for each in several)
    landmarks: list[Landmarks] = []
    for label, each in named:
        if not isinstance(each, Threshold | str | PathLike) or len(landmarks) == MAX_CURVES:
            raise InputError(f"a plot takes up to {MAX_CURVES} thresholds, or files that hold them")
        landmarks.append(
            Landmarks.of(each, str(label)) if isinstance(each, Threshold) else load_landmarks(each)
        )
    return landmarks


def _model(curve: list[AnyPoint]) -> str:
    """Points may name it differently, as each table of transitions has a file of its own."""
    names = {point.setting.model for point in curve}
    names = names - {UNRECORDED} or names
    return shorten(min(names) if len(names) == 1 else min(names).partition(" ")[0], MAX_MODEL)


def styles_of(labels: list[str], models: list[str]) -> list[dict[str, Any]]:
    """Each model has its kind of line, and one label keeps its colour from model to model."""
    pairs, kinds = list(zip(labels, models, strict=True)), sorted(set(models))
    looks = [(label, pairs[:at].count((label, model))) for at, (label, model) in enumerate(pairs)]
    numbers = [list(dict.fromkeys(looks)).index(look) for look in looks]
    turns = [divmod(kinds.index(model), len(LINES)) for model in models]
    return [
        {"color": COLOURS[at % len(COLOURS)], "linestyle": LINES[line]}
        | {"marker": MARKERS[(at + at // len(COLOURS) + turn) % len(MARKERS)]}
        for at, (turn, line) in zip(numbers, turns, strict=True)
    ]


def _labels(samples: list[AnyPoint], models: list[str] | None) -> list[str]:
    """Curves that share a name are told apart by their decoders, or else by their hash."""
    settings = [point.setting for point in samples]
    usual = {each.reads for each in settings} <= {None, USUAL_READS}
    names = [
        _abridged(each.label or "code", MAX_LABEL)
        + f", {each.reads} read{'s' * (each.reads != 1)}" * bool(each.reads and not usual)
        for each in settings
    ]
    if models:
        names = [f"{name}, {model}" for name, model in zip(names, models, strict=True)]
    rivals = {(name, each.decoder) for name, each in zip(names, settings, strict=True)}
    names = [
        f"{name}, {each.decoder}" if sum(name == other for other, _ in rivals) > 1 else name
        for name, each in zip(names, settings, strict=True)
    ]
    decoders = Counter((name, each.iterations) for name, each in zip(names, settings, strict=True))
    return [
        literal(name)
        + (f", {each.iterations} iterations" if names.count(name) > 1 else "")
        + (f" ({each.curve})" if decoders[name, each.iterations] > 1 else "")
        for name, each in zip(names, settings, strict=True)
    ]


def _abridged(text: str, most: int) -> str:
    """Names often differ only at one end, so the middle goes."""
    return text if len(text) <= most else f"{text[: most // 2]}…{text[1 - most // 2 :]}"


def _wrapped(text: str, width: int = LINE) -> str:
    """A line must not end between a backslash and the dollar sign that it escapes."""
    return fill(text, width, break_on_hyphens=False).replace("\\\n$", "\n\\$")


def _kind(point: AnyPoint) -> str:
    """Empty for a count of errors."""
    if not point.fer:
        return UPPER_BOUND
    if isinstance(point, Point):
        return ""
    return ESTIMATED if point.trusted else LOWER_BOUND if point.lower_bound else UNTRUSTED


def _draw(axes: Axes, curve: list[AnyPoint], x: str, y: str, style: dict[str, Any]) -> Line2D:
    colour = style["color"]
    curve = sorted(curve, key=lambda point: point.setting.x)
    xs = np.array([point.rber if x == "rber" else point.setting.x for point in curve])
    ys = np.array([getattr(point, "paper_uber" if y == "uber" else y) for point in curve])
    # No symbol or bit error rate exceeds the frame error rate, so its bound serves for them too.
    scale = {"uber": uber(1), "user_uber": curve[0].setting.per_user_bit(1)}.get(y) or 1
    low, high = scale * np.array([(p.fer_low, p.fer_high) for p in curve]).T
    kinds = np.array([_kind(point) for point in curve])
    seen = np.isin(kinds, ["", ESTIMATED])
    # Where a point is both counted and estimated, the line takes the narrower interval.
    order = np.flatnonzero(seen)[np.argsort(high[seen] / low[seen], kind="stable")]
    joined = np.sort(
        order[np.unique([curve[at].setting.key for at in order], return_index=True)[1]]
    )
    filled = kinds[joined] == ""
    marked = None if filled.all() else filled.tolist()
    (line,) = axes.plot(xs[joined], ys[joined], markersize=4.5, markevery=marked, **style)
    if y not in ("ser", "ber"):
        bars = (ys - low)[seen], (high - ys)[seen]
        axes.errorbar(xs[seen], ys[seen], bars, fmt="none", ecolor=colour, capsize=2.5, lw=1)
    bounded = kinds == UPPER_BOUND
    axes.plot(xs[bounded], high[bounded], "v", color=colour, mfc="none")
    beside = (kinds == "") & ~np.isin(np.arange(len(curve)), joined)
    for own, marker, face in (
        (kinds == ESTIMATED, style["marker"], "white"),
        (beside, style["marker"], colour),
        *((kinds == kind, KIND_MARKERS[kind], "none") for kind in (LOWER_BOUND, UNTRUSTED)),
    ):
        if own.any():
            size = 4.5 if face == colour else 6.5
            axes.plot(xs[own], ys[own], ls="", marker=marker, ms=size, color=colour, mfc=face)
    return line
