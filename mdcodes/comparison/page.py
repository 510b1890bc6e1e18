"""A comparison as one HTML file, which needs no other file, no script and no network."""

import base64
from collections.abc import Iterable
from html import escape
from importlib.metadata import version

from matplotlib.figure import Figure

from mdcodes.channels.flash.channel import AGES
from mdcodes.comparison import figures, tables
from mdcodes.comparison.results import Comparison
from mdcodes.files import FilePath, write_bytes
from mdcodes.plots.figures import figure_bytes
from mdcodes.text import printable
from mdtheory.notebook import html_table

STYLE = """
body { font: 16px/1.5 system-ui, sans-serif; color: #1c1c1c; background: white; }
main { max-width: 60rem; margin: 2rem auto; padding: 0 1rem; overflow-wrap: break-word; }
h1 { font-size: 1.6rem; line-height: 1.25; }
h2 { font-size: 1.2rem; margin-top: 2.2rem; break-after: avoid; }
img { width: 100%; }
.wide { overflow-x: auto; margin: 1rem 0; }
table { border-collapse: collapse; width: 100%; font-size: .9rem; }
th, td { padding: .3rem .6rem; text-align: left; border-bottom: 1px solid #ddd; }
th { border-bottom: 2px solid #888; }
td { font-variant-numeric: tabular-nums; vertical-align: top; white-space: nowrap; }
.prose td:last-child { white-space: normal; min-width: 14rem; }
pre { background: #f3f3f3; padding: .8rem; white-space: pre-wrap; overflow-wrap: anywhere; }
.doubts { background: #fff6e0; border-left: 4px solid #e69f00; padding: .6rem 1rem .6rem 2rem; }
summary { cursor: pointer; }
"""


def save_comparison(comparison: Comparison, path: FilePath, command: str = "") -> None:
    """Write the page. It shows the `command` that repeats the work, or else the arguments."""
    title = f"{len(comparison.contenders)} codes" if comparison.contenders[1:] else "One code"
    title += f" at an UBER of {comparison.user_uber:g}"
    parts = [
        '<!doctype html>\n<html lang="en">\n<meta charset="utf-8">',
        '<meta name="viewport" content="width=device-width, initial-scale=1">',
        f"<title>{title}</title>\n<style>{STYLE}</style>\n<main>\n<h1>{title}</h1>",
        *_findings(comparison),
        *_evidence(comparison),
        *_method(comparison, command or _call(comparison)),
        "</main>\n</html>\n",
    ]
    write_bytes(path, "\n".join(parts).encode())


def _findings(comparison: Comparison) -> list[str]:
    setting = comparison.contenders[0].at_common.setting
    rber = f", an RBER of {setting.rber:.3e}" if setting.unit in AGES else ""
    return [
        _text(
            f"The channel is {setting.model}. The decoder is {setting.decoder}, with at most"
            f" {setting.iterations} iterations. The UBER is the frame error rate over the user's"
            " bits in a frame, so codes of different lengths can be compared."
        ),
        _list(comparison.verdicts),
        _list(tables.doubts(comparison), ' class="doubts"'),
        "<h2>Operating points</h2>",
        _text(
            "This is where each code has the target UBER. The ends of an interval were both"
            " estimated: one is clearly below the target, and the other clearly above. The"
            " threshold is where ever longer codes of the same kind stop working."
        ),
        _table(tables.operating_points(comparison)),
        _image(figures.operating_points(comparison), "The operating points with their intervals"),
        "<h2>Curves</h2>",
        _text("The lines only join the points. They are dotted beside one that is not trusted."),
        _image(figures.curves(comparison), "The UBER of each code along the channel"),
        "<h2>At the common point</h2>",
        _text(
            f"All the codes are at {tables.unit_of(comparison)} {setting.x:g}{rber}, which is about"
            " the operating point of the weakest. This shows their margins."
        ),
        _table(tables.common_point(comparison)),
    ]


def _evidence(comparison: Comparison) -> list[str]:
    return [
        "<h2>What each code fails on</h2>",
        _text(
            "These are the failures near its own operating point. A decoder that is stuck on (a, b)"
            " has a wrong symbols and b unsatisfied checks. Such sets make the error floor, and a"
            " design can remove them. Failures near no small set belong to the waterfall, which"
            " only more length or other degrees will move."
        ),
        _table(tables.failures(comparison)),
        "<h2>Iterations</h2>",
        _text("These are counted in a plain simulation, near each code's own operating point."),
        _table(tables.iterations(comparison)),
        _image(figures.iterations(comparison), "The share of the frames by their iterations"),
        "<h2>The codes</h2>",
        _table(tables.codes(comparison), ends_in_prose=True),
    ]


def _method(comparison: Comparison, command: str) -> list[str]:
    return [
        "<h2>How to repeat this</h2>",
        f"<pre>{escape(printable(command))}</pre>",
        _text(
            f"It was made by mdcodes {version('mdcodes')}, with the effort {comparison.effort:g}"
            f" and the seed {comparison.seed}. Filled points are counts of errors. The others are"
            " estimates by importance sampling, whose 95% intervals are calibrated and not proved."
            " An estimate is trusted only if it passes the checks of the command floor."
        ),
        "<details><summary>Every point</summary>",
        _table(tables.all_points(comparison), ends_in_prose=True),
        "</details>",
    ]


def _call(comparison: Comparison) -> str:
    names = "user_uber", "decoder", "effort", "seed"
    keywords = ", ".join(f"{name}={getattr(comparison, name)!r}" for name in names)
    return f"mdcodes.compare(codes, {comparison.channel!r}, {keywords})"


def _text(text: str) -> str:
    return f"<p>{escape(printable(text))}</p>"


def _list(items: Iterable[str], attributes: str = "") -> str:
    lines = "".join(f"<li>{escape(printable(each))}</li>" for each in items)
    return lines and f"<ul{attributes}>{lines}</ul>"


def _table(table: tables.Table, ends_in_prose: bool = False) -> str:
    rows = (map(printable, row) for row in table.rows)
    return f'<div class="wide{" prose" * ends_in_prose}">{html_table(table.header, rows)}</div>'


def _image(figure: Figure, text: str) -> str:
    data = base64.b64encode(figure_bytes(figure, ".svg")).decode()
    return f'<img alt="{text}" src="data:image/svg+xml;base64,{data}">'
