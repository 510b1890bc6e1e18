import logging
import shlex
from collections import Counter
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

from typer import Option

from mdcodes.cli.flash import Rber, Wear, flash_channels
from mdcodes.cli.options import (
    CodeFile,
    FlashTable,
    Json,
    Reads,
    Seed,
    Workers,
    exactly_one,
    parse_values,
    reads_code,
)
from mdcodes.cli.output import emit, progress_bar, say, table
from mdtheory.errors import InputError

if TYPE_CHECKING:
    from mdcodes.channels.base import Channel
    from mdcodes.simulation.statistics import Point

_CHANNEL_OF = {"pe": "nlm", "rber": "nlm", "ebn0": "awgn", "esn0": "awgn", "crossover": "bsc"}
_UNIT_NAMES = {"pe_cycles": "P/E", "ebn0_db": "Eb/N0 dB", "esn0_db": "Es/N0 dB"}
_PROFILE_ROWS = 15


@reads_code
def simulate(
    source: CodeFile,
    channel: Annotated[
        str | None,
        Option(help="nlm, awgn or bsc.  [default: from the option that gives the points]"),
    ] = None,
    pe: Wear = None,
    rber: Rber = None,
    ebn0: Annotated[str | None, Option(metavar="DB,…", help="AWGN: Eb/N0.")] = None,
    esn0: Annotated[str | None, Option(metavar="DB,…", help="AWGN: Es/N0, per bit sent.")] = None,
    crossover: Annotated[str | None, Option(metavar="P,…", help="BSC: its probability.")] = None,
    reads: Reads = 3,
    fits: FlashTable = None,
    iterations: Annotated[int, Option(help="The most iterations for a frame.")] = 50,
    max_frames: Annotated[int, Option(help="A point stops at this many frames …")] = 1_000_000,
    max_errors: Annotated[int, Option(help="… or at this many frame errors.")] = 100,
    results: Annotated[Path | None, Option(help="A CSV to resume and append to.")] = None,
    label: Annotated[str | None, Option(help="The curve's name.  [default: FILE's]")] = None,
    profile: Annotated[bool, Option("--profile", help="Rank what failures are stuck on.")] = False,
    scheduler: Annotated[
        str | None, Option(metavar="ADDRESS", help="Run on a dask cluster.")
    ] = None,
    seed: Seed = 0,
    workers: Workers = None,
    as_json: Json = False,
) -> None:
    """Measure error rates under sum-product decoding.

    \b
    Give the points of one channel, between commas or as FIRST:STEP:LAST:
      mdcodes simulate od1.json --pe 24000:2000:28000 --results od1.csv
    """
    from mdcodes.simulation import runner

    given = {"pe": pe, "rber": rber, "ebn0": ebn0, "esn0": esn0, "crossover": crossover}
    channels = _channels(channel, given, reads, fits)
    if scheduler and workers is not None:
        raise InputError("--workers sets local threads; with --scheduler, the cluster decides")
    if scheduler:
        logging.disable(logging.ERROR)  # dask logs a traceback beside the error that we report
    code = source.load()
    with progress_bar() as progress:
        points = runner.simulate(
            code,
            channels,
            iterations=iterations,
            max_frames=max_frames,
            max_errors=max_errors,
            seed=seed,
            workers=workers,
            scheduler=scheduler,
            results=results,
            label=source.path.stem if label is None else label,
            progress=progress,
        )
    if as_json:
        emit({"points": [point_record(point) for point in points]})
        return
    show_points(points)
    if profile:
        _show_profile(points, source)


def _channels(
    name: str | None, given: dict[str, str | None], reads: int, fits: Path | None
) -> list["Channel"]:
    from mdcodes.channels.symmetric import AWGN, BSC

    if name not in (None, *_CHANNEL_OF.values()):
        raise InputError(f"--channel must be nlm, awgn or bsc, not {name!r}")
    exactly_one(**given)
    ((option, text),) = ((key, value) for key, value in given.items() if value is not None)
    if name not in (None, _CHANNEL_OF[option]):
        raise InputError(f"--{option} belongs to --channel {_CHANNEL_OF[option]}, not {name}")
    if _CHANNEL_OF[option] == "nlm":
        return [*flash_channels(given["pe"], given["rber"], reads, fits)]
    if fits or reads != 3:
        raise InputError("--reads and --table belong to --channel nlm")
    values = parse_values(f"--{option}", text)
    return [BSC(x) if option == "crossover" else AWGN(**{f"{option}_db": x}) for x in values]


def point_record(point: "Point") -> dict[str, Any]:
    profile = [
        {"a": s.a or None, "b": s.b if s.a else None, "uas": s.uas_class}
        | {"structure": s.structure or None, "frames": frames}
        for s, frames in point.profile
    ]
    return {**point.summary(), "profile": profile}


def show_points(points: list["Point"], title: str = "", brief: bool = False) -> None:
    from mdcodes.channels.flash import uber

    def rate(value: float, bound: float) -> str:
        return f"{value:.2e}" if value else f"< {bound:.2e}"

    unit = points[0].setting.unit
    rows = [
        {_UNIT_NAMES.get(unit, unit): f"{p.setting.x:g}"}
        | ({} if p.rber is None else {"RBER": f"{p.rber:.3e}"})
        | {"frames": str(p.frames), "errors": str(p.frame_errors), "FER": rate(p.fer, p.fer_high)}
        | {"95% interval": f"{p.fer_low:.1e} {p.fer_high:.1e}"}
        | ({} if p.uber is None else {"UBER": rate(p.uber, uber(p.fer_high))})
        for p in points
    ]
    table(list(rows[0]), [list(row.values()) for row in rows], title)
    if not brief:
        more = [
            (
                f"{p.setting.x:g}",
                rate(p.ser, p.fer_high),
                rate(p.ber, p.fer_high),
                p.undetected_errors,
                f"{p.mean_iterations:.2f}",
            )
            for p in points
        ]
        table([next(iter(rows[0])), "SER", "BER", "undetected", "mean iterations"], more)


def _show_profile(points: list["Point"], source: CodeFile) -> None:
    from mdcodes.simulation.profile import Stuck
    from mdcodes.simulation.statistics import failures_by_class

    stuck = sum((point.tally.profile for point in points), Counter[Stuck]())
    if not stuck:
        say("No frame failed, so there is no error profile.")
        return
    rows = [
        (f"({s.a}, {s.b})" if s.a else "no small set", s.uas_class, s.structure, n)
        for s, n in stuck.most_common(_PROFILE_ROWS)
    ]
    if rest := stuck.total() - sum(row[-1] for row in rows):
        rows.append(("all others", None, "", rest))
    table(
        ["(a, b)", "UAS at its core", "structure", "frames"], rows, "Failed frames were stuck on:"
    )
    if not (classes := failures_by_class(points)):
        say("No failure was a UAS. Simulate a better channel to reach the error floor.")
        return
    table(
        ["a", "d1", "frames"],
        [(*k, n) for k, n in classes.most_common(_PROFILE_ROWS)],
        "By class of UAS:",
    )
    targets = [word for (a, d1), _ in classes.most_common(3) for word in ("--uas", f"{a},{d1}")]
    say("To remove the commonest:")
    command = ["mdcodes", "design", *source.words(), "-M", "3", *targets, "-o", "md.json"]
    say(f"  {shlex.join(command)}")
