"""The command compare, which sets codes side by side on one page."""

import shlex
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

from typer import Argument, Context, Option

from mdcodes.cli.options.channel import SearchedChannel
from mdcodes.cli.options.code_file import CodeFile
from mdcodes.cli.options.common import WORDS, Json, Seed, Workers, reads_code
from mdcodes.cli.options.decoder import DecoderOptions
from mdcodes.cli.render.error_rates import estimate_record, operating_record, point_record
from mdcodes.cli.render.output import emit, progress_bar, say, table
from mdtheory.errors import InputError

if TYPE_CHECKING:
    from mdcodes.comparison.results import Comparison, Contender


@reads_code
def compare(
    source: CodeFile,
    context: Context,
    output: Annotated[Path, Option("-o", "--output", metavar="FILE.html", help="The page.")],
    target_user_uber: Annotated[
        float, Option(metavar="RATE", help="The UBER per user bit that a code must reach.")
    ],
    channel: SearchedChannel,
    decoding: DecoderOptions,
    others: Annotated[
        list[Path] | None, Argument(help="Further codes, which are read in the same way.")
    ] = None,
    rivals: Annotated[
        bool, Option("--rivals/--no-rivals", help="Build the rivals of each MD code.")
    ] = True,
    folder: Annotated[
        Path | None,
        Option(
            help="Where the work is kept, to resume from.  [default: the page's name, with -work]"
        ),
    ] = None,
    effort: Annotated[float, Option(help="That of floor, for each estimate.")] = 0.1,
    seed: Seed = 0,
    workers: Workers = None,
    as_json: Json = False,
) -> None:
    """Compare codes at a target UBER, and write one page about it.

    \b
    An MD code is set against separate copies, a random relocation and an ordinary QC code:
      mdcodes compare md.json --model cai --page 1 --target-user-uber 1e-15 -o md.html
    One channel point starts the search. Several are also estimated for every code.
    """
    from mdcodes.comparison import api
    from mdcodes.comparison.page import save_comparison
    from mdcodes.files import check_writable

    paths = list(dict.fromkeys([source.path, *(others or ())]))
    if output.suffix.lower() not in (".html", ".htm"):
        raise InputError(f"{output}: the page is HTML, so end its name in .html")
    channel.choose(searching=True)
    check_writable(output, *paths, *channel.files)
    stems_differ = len({each.stem for each in paths}) == len(paths)
    codes = {each.stem if stems_differ else str(each): source.load(each) for each in paths}
    with progress_bar(channel.note) as progress:
        comparison = api.compare(
            codes,
            channel.channels,
            user_uber=target_user_uber,
            decoder=decoding.decoder,
            rivals=rivals,
            effort=effort,
            seed=seed,
            workers=workers,
            folder=folder or output.with_name(f"{output.stem}-work"),
            progress=progress,
        )
    save_comparison(comparison, output, shlex.join(["mdcodes", "compare", *context.meta[WORDS]]))
    if as_json:
        sentences = {"verdicts": comparison.verdicts, "notes": comparison.notes}
        emit({"codes": [*map(_record, comparison.contenders)]} | sentences)
    else:
        _show(comparison)
        say(f"Wrote {output}.")


def _record(contender: "Contender") -> dict[str, Any]:
    from mdcodes.floors.estimate import Estimate

    curve = contender.curve
    return {
        **{name: getattr(contender, name) for name in ("name", "about", "rival_of", "threshold")},
        "operating_point": operating_record(contender.operating_point),
        "at_common": estimate_record(contender.at_common),
        "iterations": point_record(contender.iterations),
        "estimates": [estimate_record(each) for each in curve if isinstance(each, Estimate)],
        "points": [point_record(each) for each in curve if not isinstance(each, Estimate)],
    }


def _show(comparison: "Comparison") -> None:
    from mdcodes.comparison import tables

    table(
        *tables.operating_points(comparison), f"At an UBER of {comparison.user_uber:g} per user bit"
    )
    common = f"{tables.unit_of(comparison)} {comparison.contenders[0].at_common.setting.x:g}"
    table(*tables.common_point(comparison), f"At the common point, {common}")
    for sentence in (*comparison.verdicts, *tables.doubts(comparison)):
        say(sentence)
