"""The command tune, which chooses the numbers of an integer decoder."""

from typing import Annotated

from typer import Option

from mdcodes.cli.options.channel import ChannelOptions
from mdcodes.cli.options.code_file import CodeFile
from mdcodes.cli.options.common import Json, Seed, Workers, as_flag, reads_code
from mdcodes.cli.options.decoder import DecoderOptions
from mdcodes.cli.render.error_rates import estimate_record
from mdcodes.cli.render.output import emit, progress_bar, say, table


@reads_code
def tune(
    source: CodeFile,
    channel: ChannelOptions,
    decoding: DecoderOptions,
    effort: Annotated[float, Option(help="Scales the frames that each candidate gets.")] = 1,
    seed: Seed = 0,
    workers: Workers = None,
    as_json: Json = False,
) -> None:
    """Choose the clip, scale and offset of integer min-sum for one channel point.

    \b
    The bits, the schedule and the iterations stay as you give them:
      mdcodes tune code.qc --crossover 0.005 --decoder min-sum --schedule layered --bits 4
    """
    from mdcodes.designs.quantisation import tune_decoder

    point, code = channel.one_point("a decoder is tuned for"), source.load()
    with progress_bar(channel.note) as progress:
        tuned = tune_decoder(
            code,
            point,
            decoding.decoder,
            effort=effort,
            seed=seed,
            workers=workers,
            progress=progress,
        )
    decoder, estimates = tuned.decoder, {"before": tuned.before, "after": tuned.after}
    chosen = {"clip": decoder.saturation, "scale": decoder.scale, "offset": decoder.offset}
    if as_json:
        rates = {name: estimate_record(each) for name, each in estimates.items()}
        emit(chosen | {"decoder": str(decoder), "candidates": tuned.candidates} | rates)
        return
    rows = [
        (name, e.setting.decoder, f"{e.fer:.2e}", f"{e.fer_low:.1e} {e.fer_high:.1e}", e.trusted)
        for name, e in zip(("as given", "tuned"), estimates.values(), strict=True)
    ]
    shown = [(*row[:-1], "yes" if row[-1] else "no") for row in rows]
    table(
        ["", "decoder", "FER", "95% interval", "trusted"],
        shown,
        f"model: {tuned.after.setting.model}",
    )
    flags = " ".join(as_flag(name, f"{value:g}") for name, value in chosen.items())
    say(f"The best of {tuned.candidates} candidates has {flags}.")
    if tuned.after.fer_high >= tuned.before.fer_low:
        say("It is not clearly better than the decoder as given.")
