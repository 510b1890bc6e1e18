"""Recompute the paper: its examples, Tables I and II, and Figure 4, on codes of our own."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise
from pathlib import Path

from mdcodes.census.absorbing import UASClass
from mdcodes.channels.base import Channel
from mdcodes.channels.flash import NLM, uber
from mdcodes.channels.symmetric import AWGN
from mdcodes.codes.md import couple
from mdcodes.common import Progress, no_progress
from mdcodes.designs.designer import design
from mdcodes.files import FilePath, make_folder
from mdcodes.formats.writing import save
from mdcodes.paper.examples import Value, examples
from mdcodes.paper.od_codes import od1, od2, od3
from mdcodes.plots.curves import plot
from mdcodes.plots.figures import save_figure
from mdcodes.simulation.runner import simulate
from mdcodes.simulation.statistics import Point

M = 3
MAX_ERRORS = 50
PAPER_GAINS = {1e-7: 1200, 1e-9: 1800}
DISCLAIMER = (
    "The paper publishes neither its matrices nor its channel parameters. The matrices and the"
    " Flash preset here are ours, so these figures stand beside the paper's as new measurements."
)

# Each curve runs down its list until a point lies below the lowest UBER wanted.
_MD_WEAR = (30, 29, 28, 27, 26, 25, 24, 22, 20, 18, 16)
_OD_WEAR = tuple(range(28, 2, -2))
_EBN0 = (3.8, 4.0, 4.2, 4.4, 4.6, 4.8, 5.0)


@dataclass(frozen=True)
class Depth:
    """How far a run goes."""

    lowest_uber: float
    max_frames: int
    effort: float
    awgn_frames: int


QUICK = Depth(lowest_uber=1e-7, max_frames=200_000, effort=0.2, awgn_frames=0)
FULL = Depth(lowest_uber=1e-9, max_frames=4_000_000, effort=1, awgn_frames=2_000_000)


@dataclass(frozen=True)
class Table:
    name: str
    uas: UASClass
    paper_uncoupled: int
    paper_algorithm_1: int
    paper_share_moved: float
    uncoupled: int
    algorithm_1: int
    relocated: int
    units: int


@dataclass(frozen=True)
class Gain:
    """P/E cycles gained over OD 3 at one UBER. `low` and `high` follow the intervals' ends."""

    code: str
    uber: float
    paper: int | None
    ours: float | None
    low: float | None
    high: float | None


@dataclass(frozen=True)
class Reproduction:
    examples: list[Value]
    tables: list[Table]
    curves: dict[str, list[Point]]
    gains: list[Gain]
    files: list[Path]


def reproduce(
    out: FilePath,
    depth: Depth = QUICK,
    workers: int | None = None,
    progress: Progress = no_progress,
) -> Reproduction:
    """Write the codes, results.csv and the figures into `out`. A second run resumes the first."""
    folder = make_folder(out)
    results = folder / "results.csv"
    progress("constructing the OD codes", 0.0)
    codes = {"OD 1": od1(), "OD 2": od2(), "OD 3": od3()}
    tables = []
    for name, number, target, paper in (
        ("I", 1, (4, 2), (4218, 0, 0.07)),
        ("II", 2, (4, 4), (3392, 0, 0.045)),
    ):
        made = design(
            codes[f"OD {number}"], M, [target], method="paper", workers=workers, progress=progress
        )
        codes[f"MD {number}"] = made.code
        ours = made.before[target], made.after[target], made.relocated, made.units
        tables.append(Table(name, target, *paper, *ours))
    codes["MD 1 best"] = design(
        codes["OD 1"], M, effort=depth.effort, workers=workers, progress=progress
    ).code
    files = [
        folder / f"{name.lower().replace(' ', '', 1).replace(' ', '_')}.json" for name in codes
    ]
    for code, path in zip(codes.values(), files, strict=True):
        save(code, path)
    codes["3 × OD 1, uncoupled"] = couple(codes["OD 1"], M)

    def curve(
        label: str, channels: Sequence[Channel], max_frames: int, lowest_uber: float
    ) -> list[Point]:
        points = []
        for channel in channels:
            points.append(
                simulate(
                    codes[label],
                    channel,
                    max_frames=max_frames,
                    max_errors=MAX_ERRORS,
                    workers=workers,
                    results=results,
                    label=label,
                    progress=progress,
                )
            )
            if uber(points[-1].fer) < lowest_uber:
                break
        return points

    def draw(curves: dict[str, list[Point]], name: str, title: str) -> None:
        files.append(folder / name)
        save_figure(plot((p for points in curves.values() for p in points), title=title), files[-1])

    curves = {
        label: curve(label, [NLM(1000 * pe) for pe in wear], reach.max_frames, reach.lowest_uber)
        for label, wear, reach in (
            ("MD 1", _MD_WEAR, depth),
            ("MD 1 best", _MD_WEAR, depth),
            ("OD 3", _OD_WEAR, depth),
            ("3 × OD 1, uncoupled", _OD_WEAR, min(depth, QUICK, key=lambda d: d.max_frames)),
        )
    }
    draw(curves, "uber.png", "NLM Flash, 3 reads: our matrices and channel preset")
    gains = [
        gain(label, curves[label], curves["OD 3"], level, paper if label == "MD 1" else None)
        for label in ("MD 1", "MD 1 best")
        for level, paper in PAPER_GAINS.items()
        if level >= depth.lowest_uber
    ]
    if depth.awgn_frames:
        channels = [AWGN(ebn0_db=db) for db in _EBN0]
        awgn = {
            label: curve(label, channels, depth.awgn_frames, 5e-10) for label in ("OD 2", "MD 2")
        }
        draw(awgn, "awgn.png", "BPSK on AWGN: our matrices")
        curves |= awgn
    return Reproduction(examples(), tables, curves, gains, [*files, results])


def wear_at(curve: Sequence[Point], level: float, rate: str = "fer") -> float | None:
    """The P/E cycles at this UBER, on the log-linear line through the two points around it."""
    for worn, fresher in pairwise(sorted(curve, key=lambda point: -point.setting.x)):
        above, below = uber(getattr(worn, rate)), uber(getattr(fresher, rate))
        if uber(worn.fer) >= level > uber(fresher.fer) and above > below > 0:
            share = math.log(above / level) / math.log(above / below)
            return worn.setting.x + share * (fresher.setting.x - worn.setting.x)
    return None


def gain(
    label: str, md: Sequence[Point], od: Sequence[Point], level: float, paper: int | None
) -> Gain:
    def between(md_rate: str, od_rate: str) -> float | None:
        ours, theirs = wear_at(md, level, md_rate), wear_at(od, level, od_rate)
        return None if ours is None or theirs is None else round(ours - theirs, -1)

    ends = between("fer_high", "fer_low"), between("fer_low", "fer_high")
    return Gain(label, level, paper, between("fer", "fer"), *ends)
