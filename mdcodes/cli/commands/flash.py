"""The command flash, which describes a channel."""

from itertools import pairwise
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any, cast

from typer import Option

from mdcodes.cli.options.channel import DeviceOptions
from mdcodes.cli.options.common import Json, reads_code
from mdcodes.cli.render.output import emit, say, table, tell
from mdtheory.errors import InputError

if TYPE_CHECKING:
    from mdcodes.channels.discrete import Discrete, Transitions
    from mdcodes.channels.flash.channel import FlashChannel


_LLR_KEY = (
    "A bit's LLR is ln P(read | 0) / P(read | 1). A value's is ln P(read | likeliest value) /"
    " P(read | value). Both stop at 69."
)


@reads_code
def flash(
    device: DeviceOptions,
    draw: Annotated[
        Path | None, Option(help="Draw the voltages and thresholds into a PNG, SVG or PDF.")
    ] = None,
    as_json: Json = False,
) -> None:
    """Describe a Flash channel: thresholds, RBER, bits per cell, transitions and LLRs.

    \b
    Give --pe, --days or --rber, between commas or as FIRST:STEP:LAST; or give --transitions:
      mdcodes flash --model parnell --pe 27000
      mdcodes flash --model cai --days 365 --page 1 --reads 9
    With retries, each stage is described in turn.
    """
    from mdcodes.channels.discrete import Transitions

    channels = device.channels
    if are_tables := isinstance(channels[0], Transitions):
        tables = cast("list[Transitions]", channels)
        channels = [stage for each in tables for stage in (*each.earlier_stages, each)]
    else:
        channels = [own for each in cast("list[FlashChannel]", channels) for own in each.readings]
    if draw and (are_tables or len(device.channels) > 1):
        raise InputError("--draw takes one value of --pe, --days or --rber")
    if are_tables:
        _describe_tables(cast("list[Transitions]", channels), as_json)
    else:
        _describe_cells(cast("list[FlashChannel]", channels), draw, as_json)
    if device.note:
        tell(device.note)


def _record(channel: "FlashChannel | Transitions") -> dict[str, Any]:
    tables = ("transitions", "bit_llrs", "value_llrs")
    record = {"model": channel.model_name, "rber": channel.rber}
    record |= {"bits_per_cell": channel.mutual_information}
    if channel.believed is not None:
        record["decoder_llrs"] = channel.decoder_llrs.tolist()
    return record | {name: getattr(channel, name).tolist() for name in tables}


def _figures(channel: "FlashChannel | Transitions") -> tuple[str, str]:
    return f"{channel.rber:.4e}", f"{channel.mutual_information:.5f}"


def _describe_tables(channels: list["Transitions"], as_json: bool) -> None:
    from mdcodes.channels.cell_table import bits_per_cell

    if as_json:
        emit({"points": [_record(channel) for channel in channels]})
        return
    table(["model", "RBER", "bits per cell"], [(c.model_name, *_figures(c)) for c in channels])
    for channel in channels:
        values, outputs = channel.transitions.shape
        labels = {value: f"{value:0{bits_per_cell(values)}b}" for value in range(values)}
        _show_reads(channel, channel.model_name, labels, [f"output {y}" for y in range(outputs)])
    say(_LLR_KEY)


def _describe_cells(channels: list["FlashChannel"], draw: Path | None, as_json: bool) -> None:
    from mdcodes.channels.flash.channel import AGES
    from mdcodes.channels.flash.labels import labelled_levels

    if draw:
        from mdcodes.plots.figures import save_figure
        from mdcodes.plots.voltages import draw_voltages

        save_figure(draw_voltages(channels[-1]), draw)
    if as_json:
        wear = [dict([c.position()]) | {"thresholds": c.thresholds.tolist()} for c in channels]
        emit({"points": [own | _record(c) for own, c in zip(wear, channels, strict=True)]})
        return
    cuts = [[f"{threshold:.4f}" for threshold in channel.thresholds] for channel in channels]
    age, first = AGES[channels[0].unit], channels[0]
    table(
        [age, "thresholds", "RBER", "bits per cell"],
        [
            (f"{c.position()[1]:g}", ", ".join(own), *_figures(c))
            for c, own in zip(channels, cuts, strict=True)
        ],
        f"Model: {channels[0].model_name}",
    )
    levels = labelled_levels(first.values) if first.page is None else {0: "0", 1: "1"}
    for channel, own in zip(channels, cuts, strict=True):
        inner = [f"{low} to {high}" for low, high in pairwise(own)]
        title = f"{channel.model_name} at {channel.position()[1]:g} {age}"
        _show_reads(channel, title, levels, [f"below {own[0]}", *inner, f"above {own[-1]}"])
    say(_LLR_KEY)


def _show_reads(channel: "Discrete", title: str, values: dict[int, str], reads: list[str]) -> None:
    """`values` has the label of each value, in the order to show them."""
    order = list(values)
    chances = [[f"{p:.4e}" for p in row] for row in channel.transitions[order].T]
    table(
        ["read", *values.values()],
        [(read, *row) for read, row in zip(reads, chances, strict=True)],
        f"P(read | value), for {title}",
    )
    llrs = zip(reads, channel.bit_llrs, channel.value_llrs[:, order], strict=True)
    pages = [f"bit {page}" for page in reversed(range(channel.bit_llrs.shape[1]))]
    bits = {1: ["bit"], 2: ["left bit", "right bit"]}.get(len(pages), pages)
    table(
        ["read", *bits, *values.values()],
        [
            (read, *(f"{llr:.3f}" for llr in (*of_bits, *of_values)))
            for read, of_bits, of_values in llrs
        ],
        f"LLRs, for {title}",
    )
    if channel.believed is not None:
        fixed = ([f"{llr:.3f}" for llr in row] for row in channel.decoder_llrs)
        rows = [(read, *row) for read, row in zip(reads, fixed, strict=True)]
        table(["read", *bits], rows, "The decoder gets these LLRs in their place")
