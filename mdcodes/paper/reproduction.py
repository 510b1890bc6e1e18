"""Recompute the paper: its examples, Tables I and II, and Figure 4, on codes of our own."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from mdcodes.census.absorbing import UASClass
from mdcodes.channels.base import Channel
from mdcodes.channels.flash import NLM, uber
from mdcodes.channels.symmetric import AWGN
from mdcodes.codes.code import Code
from mdcodes.codes.md import couple
from mdcodes.common import Progress, no_progress
from mdcodes.designs.designer import design
from mdcodes.files import FilePath, make_folder
from mdcodes.formats.writing import save
from mdcodes.paper.examples import Value, examples
from mdcodes.paper.gains import Gain, gain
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

_UNCOUPLED = "3 × OD 1, uncoupled"
_CSV = "results.csv"
_FILES = {"OD 1": "od1.json", "OD 2": "od2.json", "OD 3": "od3.json"}
_FILES |= {"MD 1": "md1.json", "MD 2": "md2.json", "MD 1 best": "md1_best.json"}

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
    folder, shared = make_folder(out), {"workers": workers, "progress": progress}
    codes, tables = _make_codes(depth, shared)
    files = [folder / name for name in _FILES.values()]
    for label, path in zip(_FILES, files, strict=True):
        save(codes[label], path)

    def measure(
        label: str, channels: Sequence[Channel], max_frames: int, lowest: float
    ) -> list[Point]:
        options: dict[str, Any] = {"max_frames": max_frames, "max_errors": MAX_ERRORS, **shared}
        points: list[Point] = []
        for channel in channels:
            points += simulate(
                codes[label], [channel], results=folder / _CSV, label=label, **options
            )
            if uber(points[-1].fer) < lowest:
                break
        return points

    def draw(curves: dict[str, list[Point]], name: str, title: str) -> None:
        files.append(folder / name)
        save_figure(plot((p for points in curves.values() for p in points), title=title), files[-1])

    curves = {
        label: measure(label, [NLM(1000 * pe) for pe in wear], reach.max_frames, reach.lowest_uber)
        for label, wear, reach in (
            ("MD 1", _MD_WEAR, depth),
            ("MD 1 best", _MD_WEAR, depth),
            ("OD 3", _OD_WEAR, depth),
            (_UNCOUPLED, _OD_WEAR, min(depth, QUICK, key=lambda each: each.max_frames)),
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
        limits = [AWGN(ebn0_db=db) for db in _EBN0], depth.awgn_frames, depth.lowest_uber
        awgn = {label: measure(label, *limits) for label in ("OD 2", "MD 2")}
        draw(awgn, "awgn.png", "BPSK on AWGN: our matrices")
        curves |= awgn
    return Reproduction(examples(), tables, curves, gains, [*files, folder / _CSV])


def _make_codes(depth: Depth, shared: dict[str, Any]) -> tuple[dict[str, Code], list[Table]]:
    shared["progress"]("constructing the OD codes", 0.0)
    codes, tables = {"OD 1": od1(), "OD 2": od2(), "OD 3": od3()}, []
    for name, od, md, target, paper in (
        ("I", "OD 1", "MD 1", (4, 2), (4218, 0, 0.07)),
        ("II", "OD 2", "MD 2", (4, 4), (3392, 0, 0.045)),
    ):
        made = design(codes[od], M, [target], method="paper", **shared)
        codes[md] = made.code
        ours = made.before[target], made.after[target], made.relocated, made.units
        tables.append(Table(name, target, *paper, *ours))
    codes["MD 1 best"] = design(codes["OD 1"], M, effort=depth.effort, **shared).code
    codes[_UNCOUPLED] = couple(codes["OD 1"], M)
    return codes, tables
