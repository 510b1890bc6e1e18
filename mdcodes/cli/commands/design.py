"""The command design, which makes an MD code."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from typer import Option

from mdcodes.cli.options.channel import ErasedCopy, SearchedChannel
from mdcodes.cli.options.code_file import CodeFile, listed_in
from mdcodes.cli.options.common import (
    CodeOutput,
    Json,
    Leafless,
    Seed,
    Workers,
    parse_class,
    parse_wholes,
    reads_code,
)
from mdcodes.cli.options.decoder import DecoderOptions
from mdcodes.cli.options.relocation import (
    Density,
    Depth,
    Entries,
    Law,
    MaxRelocations,
    Structures,
    parse_law,
)
from mdcodes.cli.render.design import design_record, show_design
from mdcodes.cli.render.output import emit, progress_bar, tell
from mdtheory.errors import InputError

if TYPE_CHECKING:
    from mdcodes.codes.code import Code


@reads_code
def design(
    source: CodeFile,
    output: CodeOutput,
    channel: SearchedChannel,
    decoding: DecoderOptions,
    M: Annotated[int, Option("-M", help="The number of copies.")] = 3,
    uas: Annotated[
        list[str] | None,
        Option(metavar="A,D1", help="A class to remove; may repeat.  [default: from a census]"),
    ] = None,
    structure: Structures = None,
    leafless: Leafless = False,
    cycles: Annotated[
        list[int] | None,
        Option(metavar="LENGTH", help="Cycles to minimise, adding none shorter; may repeat."),
    ] = None,
    erased_copy: ErasedCopy = None,
    vary: Annotated[
        str | None,
        Option(help="Unequal copies: raise the threshold of the point, or of the offsets."),
    ] = None,
    free: Annotated[
        str, Option(help="What may change, between commas: relocations, powers, partition.")
    ] = "relocations",
    method: Annotated[str, Option(help="best, paper, fewest, cycles or random.")] = "best",
    profile: Annotated[
        Path | None, Option(help="Take the classes from the failures in this code's results CSV.")
    ] = None,
    max_relocations: MaxRelocations = None,
    depth: Depth = None,
    entries: Entries = False,
    density: Density = None,
    law: Law = None,
    keep_weights: Annotated[
        bool, Option("--keep-weights", help="best: leave the edge weights as they are.")
    ] = False,
    keep_rows: Annotated[
        str | None, Option(metavar="I-K,…", help="Block rows that must not change, from 0.")
    ] = None,
    keep_columns: Annotated[
        str | None, Option(metavar="J-K,…", help="Block columns that must not change.")
    ] = None,
    target_fer: Annotated[
        float | None, Option(metavar="RATE", help="Find the point from this frame error rate …")
    ] = None,
    target_user_uber: Annotated[
        float | None, Option(metavar="RATE", help="… or from this UBER per user bit.")
    ] = None,
    sweep: Annotated[
        str | None, Option(metavar="N,…", help="Also give the floor under these caps.")
    ] = None,
    effort: Annotated[float, Option(help="best, fewest: scales the length of the search.")] = 1,
    seed: Seed = 0,
    workers: Workers = None,
    as_json: Json = False,
) -> None:
    """Make an MD code from M copies of a code.

    \b
    best    the fewest small absorbing sets or cycles, then edge weights; takes minutes.
            Given one channel point, it aims at what fails there under the decoder.
            Given --copy-offsets or --erased-copy, it also raises the threshold.
    paper   Algorithm 1
    fewest  remove the targets with the fewest relocations (needs the extra 'fewest')
    cycles  break the shortest cycles
    random  relocate uniformly, or by --density or --law
    """
    from mdcodes.decoding.decoder import DEFAULT
    from mdcodes.designs import api
    from mdcodes.formats.writing import check_output, save_or_rescue

    targets: list[tuple[int, int] | str] = [*map(parse_class, uas or ()), *(structure or ())]
    if (targets or cycles) and profile:
        raise InputError("give either --uas, --structure and --cycles, or --profile")
    # With unequal copies the kind of channel is enough, as the threshold is a point of its own.
    if searching := not channel.has_points and (channel.has_offsets or erased_copy is not None):
        channel.check_vary(vary)
        vary = vary or "point"
    if (target_fer, target_user_uber) != (None, None):
        searching = True
    if searching or channel.is_given:
        channel.choose(searching)
    if len(channel.channels) > 1:
        raise InputError(f"a design takes one channel point, not {len(channel.channels)}")
    check_output(output, source.path, profile, *channel.files)
    od = source.load()
    with progress_bar(channel.note) as progress:
        result = api.design(
            od,
            M,
            targets,
            leafless=leafless,
            cycles=cycles or (),
            channel=channel.channels[0] if channel.channels else None,
            decoder=None if decoding.decoder == DEFAULT else decoding.decoder,
            erased_copy=erased_copy,
            vary=vary,
            free=free,
            method=method,
            seed=seed,
            effort=effort,
            entries=entries,
            max_relocations=max_relocations,
            depth=depth,
            density=density,
            law=parse_law(law),
            keep_weights=keep_weights,
            profile=_failures(profile, od) if profile else None,
            keep_rows=listed_in("keep_rows", keep_rows),
            keep_columns=listed_in("keep_columns", keep_columns),
            target_fer=target_fer,
            target_user_uber=target_user_uber,
            sweep=() if sweep is None else parse_wholes("--sweep", sweep),
            workers=workers,
            progress=progress,
        )
    save_or_rescue(result.code, output)
    if len(od.shortened):
        tell("note: the counts include the sets that hold a shortened column")
    if as_json:
        emit(design_record(result))
    else:
        show_design(result)


def _failures(path: Path, od: "Code") -> dict[tuple[int, int], int]:
    from mdcodes.simulation.results import read_results
    from mdcodes.simulation.statistics import failures_by_class

    points = [point for point in read_results(path) if point.setting.is_of(od)]
    if not (failures := failures_by_class(points)):
        raise InputError(f"{path}: holds no frame of this code that failed on a UAS")
    return dict(failures)
