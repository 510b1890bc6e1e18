"""The commands that decode frames and draw error rates: simulate, floor, vectors and plot."""

import logging
import shlex
import warnings
from collections import Counter
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

from typer import Argument, Option

from mdcodes.cli.options.channel import ChannelOptions, SearchedChannel
from mdcodes.cli.options.code_file import CodeFile
from mdcodes.cli.options.common import Group, Json, Seed, Workers, exactly_one, reads_code
from mdcodes.cli.options.decoder import DecoderOptions
from mdcodes.cli.render import error_rates as render
from mdcodes.cli.render.output import emit, progress_bar, say, table
from mdtheory.errors import InputError, NotStoredWarning, whole

if TYPE_CHECKING:
    from mdcodes.simulation.statistics import Point


USUAL_FRAMES = 100
_PROFILE_ROWS = 15


class JobOptions(Group):
    def __init__(
        self,
        results: Annotated[Path | None, Option(help="A CSV to resume and append to.")] = None,
        label: Annotated[str | None, Option(help="The curve's name.  [default: FILE's]")] = None,
        scheduler: Annotated[
            str | None, Option(metavar="ADDRESS", help="Run on a dask cluster.")
        ] = None,
        seed: Seed = 0,
        workers: Workers = None,
    ) -> None:
        if scheduler and workers is not None:
            raise InputError("--workers sets local threads; with --scheduler, the cluster decides")
        if scheduler:
            logging.disable(logging.ERROR)  # dask logs a traceback beside the error that we report
        self._given = {"results": results, "scheduler": scheduler, "seed": seed, "workers": workers}
        self._label = label

    def arguments(self, source: CodeFile) -> dict[str, Any]:
        return self._given | {"label": source.path.stem if self._label is None else self._label}


@reads_code
def simulate(
    source: CodeFile,
    channel: ChannelOptions,
    decoding: DecoderOptions,
    run: JobOptions,
    max_frames: Annotated[int, Option(help="A point stops at this many frames …")] = 1_000_000,
    max_errors: Annotated[int, Option(help="… or at this many frame errors.")] = 100,
    profile: Annotated[bool, Option("--profile", help="Rank what failures are stuck on.")] = False,
    histogram: Annotated[
        bool, Option("--histogram", help="Give the whole distribution of the iterations.")
    ] = False,
    as_json: Json = False,
) -> None:
    """Measure error rates, by default under flooding sum-product.

    \b
    Give the points of one channel, between commas or as FIRST:STEP:LAST:
      mdcodes simulate od1.json --model parnell --pe 28000:500:29500 --results od1.csv
    """
    from mdcodes.simulation import runner

    code = source.load()
    with progress_bar(channel.note) as progress:
        points = runner.simulate(
            code,
            channel.channels,
            decoder=decoding.decoder,
            max_frames=max_frames,
            max_errors=max_errors,
            progress=progress,
            **run.arguments(source),
        )
    if as_json:
        emit({"points": [render.point_record(point) for point in points]} | decoding.record(code))
        return
    render.show_points(points)
    decoding.show_latency(code)
    if histogram:
        render.show_iterations(points)
    if profile:
        _show_profile(points, source)


def _show_profile(points: list["Point"], source: CodeFile) -> None:
    from mdcodes.simulation.profile import Stuck
    from mdcodes.simulation.statistics import failures_by_class

    stuck = sum((point.tally.profile for point in points), Counter[Stuck]())
    if not stuck:
        say("No frame failed, so there is no error profile.")
        return
    commonest = stuck.most_common(_PROFILE_ROWS)
    rows = [(render.class_of(s), s.uas_class, s.structure, n) for s, n in commonest]
    if rest := stuck.total() - sum(row[-1] for row in rows):
        rows.append(("all others", None, "", rest))
    title = f"What failed frames were stuck on, {render.model_of(points)}"
    table(["(a, b)", "UAS at its core", "structure", "frames"], rows, title)
    if not (classes := failures_by_class(points)):
        say("No failure was a UAS. Simulate a better channel to reach the error floor.")
        return
    table(
        ["a", "d1", "frames"],
        [(*k, n) for k, n in classes.most_common(_PROFILE_ROWS)],
        f"By class of UAS, {render.model_of(points)}",
    )
    targets = [word for (a, d1), _ in classes.most_common(3) for word in ("--uas", f"{a},{d1}")]
    say("To remove the commonest:")
    command = ["mdcodes", "design", *source.words(), "-M", "3", *targets, "-o", "md.json"]
    say(f"  {shlex.join(command)}")


@reads_code
def floor(
    source: CodeFile,
    channel: SearchedChannel,
    decoding: DecoderOptions,
    run: JobOptions,
    solve_fer: Annotated[
        float | None, Option(metavar="RATE", help="Find the point with this frame error rate.")
    ] = None,
    solve_uber: Annotated[
        float | None,
        Option(metavar="RATE", help="Find the point with the paper's UBER, FER / 4096."),
    ] = None,
    solve_user_uber: Annotated[
        float | None, Option(metavar="RATE", help="Find the point with this UBER per user bit.")
    ] = None,
    effort: Annotated[float, Option(help="Four times the effort halves an interval.")] = 1,
    max_frames: Annotated[
        int | None,
        Option(help="The plain check of a point stops at this many frames …  [default: by effort]"),
    ] = None,
    max_errors: Annotated[int, Option(help="… or at this many frame errors.")] = 100,
    profile: Annotated[
        bool, Option("--profile", "--sets", help="List each point's structures and worst sets.")
    ] = False,
    save_frames: Annotated[
        Path | None, Option(metavar="FILE.npz", help="Write failing frames, to replay.")
    ] = None,
    frames: Annotated[
        int | None, Option(help=f"How many of them for each point.  [default: {USUAL_FRAMES}]")
    ] = None,
    as_json: Json = False,
) -> None:
    """Estimate frame error rates far below the reach of simulate.

    \b
    Give the points of one channel, between commas or as FIRST:STEP:LAST:
      mdcodes floor md1.json --model parnell --pe 12000:4000:28000 --results md1.csv
    Or ask where a rate is reached. The search starts from any points that you give:
      mdcodes floor md1.json --model parnell --solve-user-uber 1e-15
    """
    from mdcodes.files import check_distinct, check_writable
    from mdcodes.floors import api, storage
    from mdcodes.floors.failures import MAX_FAILING_FRAMES
    from mdcodes.floors.operating_point import operating_point

    rates: dict[str, Any] = {"fer": solve_fer, "uber": solve_uber, "user_uber": solve_user_uber}
    searching = any(each is not None for each in rates.values())
    channel.choose(searching)
    if searching:
        exactly_one(solve_fer=solve_fer, solve_uber=solve_uber, solve_user_uber=solve_user_uber)
    if save_frames:
        if searching:
            raise InputError("--save-frames needs given points: find the point first")
        if save_frames.suffix.lower() != ".npz":
            raise InputError(f"--save-frames writes an npz file: end {save_frames} in .npz")
        check_writable(save_frames, source.path, *channel.files)
        check_distinct(run.arguments(source)["results"], save_frames)
        frames = whole(
            "--frames", USUAL_FRAMES if frames is None else frames, 1, MAX_FAILING_FRAMES
        )
    elif frames is not None:
        raise InputError("--frames goes with --save-frames")
    code = source.load()
    with progress_bar(channel.note) as progress:
        options = run.arguments(source)
        options |= {"decoder": decoding.decoder, "progress": progress}
        options |= {"effort": effort, "max_frames": max_frames, "max_errors": max_errors}
        if searching:
            found = operating_point(code, channel.channels, **options, **rates)
            estimates = list(found.estimates)
        else:
            found, estimates = (
                None,
                api.floor(code, channel.channels, frames=frames or 0, **options),
            )
    written = None
    try:
        written = storage.save_frames(estimates, save_frames) if save_frames else None
    except InputError as error:
        warnings.warn(str(error), NotStoredWarning, 1)
    if as_json:
        record = {"points": [render.estimate_record(each) for each in estimates]}
        solved = {"operating_point": render.operating_record(found)} if found else {}
        emit(record | decoding.record(code) | solved)
        return
    render.show_estimates(estimates)
    decoding.show_latency(code)
    render.show_causes(estimates)
    if profile:
        for each in estimates:
            render.show_worst_sets(each)
    if found:
        render.show_operating_point(found)
    if written is not None:
        say(f"Wrote {written} failing frames into {save_frames}.")


@reads_code
def vectors(
    source: CodeFile,
    output: Annotated[
        Path, Option("-o", "--output", help="The JSON file, or the folder for --hex.")
    ],
    channel: ChannelOptions,
    decoding: DecoderOptions,
    frames: Annotated[int, Option(help="The number of noisy codewords.")] = 10,
    hex: Annotated[bool, Option("--hex", help="Write files for Verilog's $readmemh.")] = False,
    seed: Seed = 0,
    as_json: Json = False,
) -> None:
    """Write test vectors of integer min-sum, to check hardware against.

    \b
    Give one channel point:
      mdcodes vectors od2.json --ebn0 4 --decoder min-sum --bits 6 -o vectors.json
    """
    from mdcodes.files import check_writable
    from mdcodes.simulation.vectors import write_vectors

    point = channel.one_point("test vectors take")
    if not hex:
        check_writable(output, source.path, *channel.files)
    elif output.is_dir():
        check_writable(output / "vectors.json", source.path, *channel.files)
    code, decoder = source.load(), decoding.decoder
    with progress_bar(channel.note) as progress:
        converged = write_vectors(
            code, decoder, output, point, frames=frames, seed=seed, hex=hex, progress=progress
        )
    if as_json:
        emit({"frames": frames, "converged": converged, "decoder": str(decoder)})
    else:
        say(f"Wrote {frames} frames of {decoder} into {output}; {converged} of them converge.")


def plot(
    files: Annotated[
        list[Path], Argument(help="Results files of simulate or floor, to draw as one.")
    ],
    output: Annotated[Path, Option("-o", "--output", help="A PNG, SVG or PDF.")],
    x: Annotated[
        str | None, Option(help="Flash: rber, pe_cycles or days.  [default: rber]")
    ] = None,
    y: Annotated[
        str | None,
        Option(
            help="fer, ser, ber, user_uber or the paper's uber.  [default: uber on Flash, else fer]"
        ),
    ] = None,
    unit: Annotated[
        str | None,
        Option(
            help="If files mix units, keep one: pe_cycles, days, rber, ebn0_db, esn0_db, crossover"
            " or erasure."
        ),
    ] = None,
    title: Annotated[str, Option(help="The figure's title.")] = "",
    threshold: Annotated[
        list[Path] | None,
        Option(
            metavar="FILE",
            help="The output of threshold --json, to draw with its capacity limit and normal"
            " approximation. May repeat.",
        ),
    ] = None,
    as_json: Json = False,
) -> None:
    """Draw error-rate curves with their intervals."""
    from mdcodes.floors.storage import estimates_in
    from mdcodes.plots import curves
    from mdcodes.plots.figures import check_figure_path, save_figure
    from mdcodes.simulation.results import points_in, results_files

    check_figure_path(output, *files, *threshold or ())
    opened = results_files(files)
    points = [each for each in points_in(opened) if unit in (None, each.setting.unit)]
    estimates = [each for each in estimates_in(opened) if unit in (None, each.setting.unit)]
    everything: list[curves.AnyPoint] = [*points, *estimates]
    if len(units := {each.setting.unit for each in everything}) > 1 and units - curves.FLASH_UNITS:
        raise InputError(
            f"a plot needs points in one unit (--unit), not in: {', '.join(sorted(units))}"
        )
    save_figure(curves.plot(everything, x=x, y=y, title=title, thresholds=threshold or ()), output)
    if as_json:
        counted = [{"label": each.setting.label} | render.point_record(each) for each in points]
        estimated = [
            {"label": each.setting.label} | render.estimate_record(each) for each in estimates
        ]
        emit({"points": counted, "estimates": estimated})
    else:
        counts = {"point": len(points), "estimate": len(estimates)}
        drawn = (f"{n} {kind}{'s' * (n > 1)}" for kind, n in counts.items() if n)
        say(f"Drew {' and '.join(drawn)} into {output}.")
