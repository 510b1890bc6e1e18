from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from typer import Option

from mdcodes.cli.options import FlashTable, Json, Reads, exactly_one, parse_values
from mdcodes.cli.output import emit, say, table
from mdtheory.errors import InputError

if TYPE_CHECKING:
    from mdcodes.channels.flash import NLM

Wear = Annotated[str | None, Option(metavar="N,…", help="Flash: program/erase cycles.")]
Rber = Annotated[str | None, Option(metavar="P,…", help="Flash: raw bit error rates.")]


def flash(
    pe: Wear = None,
    rber: Rber = None,
    reads: Reads = 3,
    fits: FlashTable = None,
    draw: Annotated[
        Path | None, Option(help="Draw the voltages and thresholds into a PNG, SVG or PDF.")
    ] = None,
    as_json: Json = False,
) -> None:
    """Describe the Flash channel: thresholds, RBER and bits per cell.

    Give --pe or --rber, with the values between commas or as FIRST:STEP:LAST.
    """
    channels = flash_channels(pe, rber, reads, fits)
    if draw:
        from mdcodes.plots.figures import save_figure
        from mdcodes.plots.voltages import draw_voltages

        if len(channels) > 1:
            raise InputError("--draw takes one value of --pe or --rber")
        save_figure(draw_voltages(channels[0]), draw)
    if as_json:
        points = [
            {"pe_cycles": c.pe_cycles, "rber": c.rber, "bits_per_cell": c.mutual_information}
            | {"thresholds": c.thresholds.tolist(), "transitions": c.transitions.tolist()}
            for c in channels
        ]
        emit({"points": points})
        return
    rows = [
        (
            f"{c.pe_cycles:g}",
            ", ".join(f"{threshold:.4f}" for threshold in c.thresholds),
            f"{c.rber:.4e}",
            f"{c.mutual_information:.5f}",
        )
        for c in channels
    ]
    table(["P/E cycles", "thresholds", "RBER", "bits per cell"], rows)
    if not fits:
        say("The parameters are the project's own preset, not a measured device.")


def flash_channels(pe: str | None, rber: str | None, reads: int, fits: Path | None) -> list["NLM"]:
    from mdcodes.channels.flash import NLM
    from mdcodes.formats.flash_table import load_flash_table

    exactly_one(pe=pe, rber=rber)
    fitted = load_flash_table(fits) if fits else None
    if pe is not None:
        return [NLM(cycles, reads, fitted) for cycles in parse_values("--pe", pe)]
    return [NLM.at_rber(rate, reads, fitted) for rate in parse_values("--rber", rber or "")]
