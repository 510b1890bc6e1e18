"""The command threshold, which finds the noisiest channel that long codes of a kind can decode."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from typer import Option

from mdcodes.cli.options.channel import ErasedCopy, SearchedChannel
from mdcodes.cli.options.code_file import OptionalCodeFile
from mdcodes.cli.options.common import Json, Seed, parse_wholes, reads_code
from mdcodes.cli.options.decoder import DecoderOptions
from mdcodes.cli.render.output import emit, progress_bar
from mdcodes.cli.render.thresholds import show_threshold, threshold_record
from mdtheory.errors import InputError

if TYPE_CHECKING:
    from mdcodes.codes.code import Code
    from mdcodes.codes.protograph import Protograph, Regular


@reads_code
def threshold(
    source: OptionalCodeFile,
    channel: SearchedChannel,
    decoding: DecoderOptions,
    regular: Annotated[
        str | None, Option(metavar="J,K", help="All graphs of these column and row weights.")
    ] = None,
    protograph: Annotated[
        Path | None,
        Option(
            metavar="FILE",
            help="A table that counts edges; it takes --punctured, --shortened and --q.",
        ),
    ] = None,
    vary: Annotated[
        str, Option(help="point; or offsets, which finds how bad the worst copy may be.")
    ] = "point",
    erased_copy: ErasedCopy = None,
    target: Annotated[float, Option(help="The error rate that counts as decoded.")] = 1e-7,
    label: Annotated[
        str | None, Option(help="The name in a plot.  [default: the file's name]")
    ] = None,
    effort: Annotated[float, Option(help="Scales the precision, and over GF(q) the samples.")] = 1,
    seed: Seed = 0,
    as_json: Json = False,
) -> None:
    """Find the decoding threshold by density evolution, and the capacity limit.

    \b
    It takes a code, a protograph or a regular ensemble:
      mdcodes threshold --regular 3,6 --channel awgn
      mdcodes threshold md.json --erasure 0.04 --copy-offsets 0,0,0.1 --vary offsets
    """
    from mdcodes.thresholds import api

    if sum(each is not None for each in (source.file, regular, protograph)) != 1:
        raise InputError("give exactly one of a code's FILE, --regular and --protograph")
    channel.check_vary(vary)
    channel.choose(searching=True)
    family, code = channel.family(), _ensemble(source, regular, protograph)
    with progress_bar(channel.note) as progress:
        found = api.threshold(
            code,
            family,
            decoder=decoding.decoder,
            iterations=decoding.iterations,
            vary=vary,
            erased_copy=erased_copy,
            target=target,
            effort=effort,
            seed=seed,
            progress=progress,
        )
    if as_json:
        file = source.file or protograph
        name = file.stem if file else f"({regular})"
        emit(threshold_record(found, name if label is None else label))
    else:
        show_threshold(found)


def _ensemble(
    source: OptionalCodeFile, regular: str | None, protograph: Path | None
) -> "Code | Protograph | Regular":
    from mdcodes.codes.protograph import Regular
    from mdcodes.formats.protographs import load_protograph

    if protograph is not None:
        source.allow_only(
            "--protograph", "q", "punctured", "punctured_blocks", "shortened", "shortened_blocks"
        )
        punctured, shortened = source.listed("punctured"), source.listed("shortened")
        return load_protograph(protograph, punctured, source.q, shortened)
    if regular is None:
        return source.load()
    source.allow_only("--regular", "q")
    if len(weights := parse_wholes("--regular", regular)) != 2:
        raise InputError("--regular takes the column weight and the row weight, as in 3,6")
    return Regular(weights[0], weights[1], source.q)
