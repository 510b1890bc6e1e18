from dataclasses import asdict
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from typer import Option

from mdcodes.cli.options import Json, Workers
from mdcodes.cli.output import emit, progress_bar, say, table
from mdcodes.cli.simulate import point_record, show_points

if TYPE_CHECKING:
    from mdcodes.paper.gains import Gain
    from mdcodes.paper.reproduction import Reproduction


def reproduce(
    full: Annotated[
        bool,
        Option("--full", help="Go down to an UBER of 1e-9, and add AWGN: an hour on 2 cores."),
    ] = False,
    out: Annotated[Path, Option(help="The folder for codes, CSV and figures.")] = Path("results"),
    workers: Workers = None,
    as_json: Json = False,
) -> None:
    """Recompute the paper's examples, tables and figure.

    It takes a few minutes, and the same command resumes a run that was stopped.
    """
    from mdcodes.paper import reproduction

    with progress_bar() as progress:
        depth = reproduction.FULL if full else reproduction.QUICK
        result = reproduction.reproduce(out, depth, workers, progress)
    if not as_json:
        _show(result)
        say(reproduction.DISCLAIMER)
        return
    curves = [
        {"label": label, "points": [point_record(point) for point in points]}
        for label, points in result.curves.items()
    ]
    emit(
        {
            "examples": [asdict(value) | {"agrees": value.agrees} for value in result.examples],
            "tables": [asdict(each) for each in result.tables],
            "curves": curves,
            "gains": [asdict(gain) for gain in result.gains],
            "files": [str(path) for path in result.files],
            "note": reproduction.DISCLAIMER,
        }
    )


def _gain(gain: "Gain") -> tuple[str, str]:
    """The gain and its range. A curve that ends without errors gives only a bound."""
    if gain.ours is None:
        return "not reached" if gain.low is None else f"≥ {gain.low:.0f}", ""
    ends = ("?" if end is None else f"{end:.0f}" for end in (gain.low, gain.high))
    return f"{gain.ours:.0f}", " to ".join(ends)


def _show(result: "Reproduction") -> None:
    rows = [(v.example, v.quantity, v.paper, v.ours) for v in result.examples]
    table(["Example", "quantity", "paper", "ours"], rows)
    say(f"{sum(value.agrees for value in result.examples)} of {len(rows)} values agree exactly.")
    say()
    for t in result.tables:
        share = f"{t.relocated} of {t.units}, {t.relocated / t.units:.1%}"
        lines = [
            ("no MD coupling", t.paper_uncoupled, t.uncoupled),
            ("Algorithm 1", t.paper_algorithm_1, t.algorithm_1),
            ("circulants moved", f"about {t.paper_share_moved:.1%}", share),
        ]
        table(["", "paper", "ours"], lines, f"Table {t.name}: instances of the {t.uas} UAS")
    for label, points in result.curves.items():
        show_points(points, label, brief=True)
    gains = [(g.code, f"{g.uber:.0e}", g.paper, *_gain(g)) for g in result.gains]
    table(["code", "UBER", "paper", "ours", "range"], gains, "Gain over OD 3, in P/E cycles")
    say(f"Wrote {', '.join(path.name for path in result.files)} into {result.files[0].parent}.")
