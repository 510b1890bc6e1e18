"""The options that choose a decoder."""

from typing import TYPE_CHECKING, Annotated, Any

from typer import Option

from mdcodes.cli.options.common import Group
from mdcodes.cli.render.output import say

if TYPE_CHECKING:
    from mdcodes.codes.code import Code


class DecoderOptions(Group):
    def __init__(
        self,
        decoder: Annotated[str, Option(help="sum-product or min-sum.")] = "sum-product",
        schedule: Annotated[str, Option(help="flooding or layered.")] = "flooding",
        iterations: Annotated[
            int | None,
            Option(help="The most for a frame or window.  [default: 50; a threshold has no limit]"),
        ] = None,
        scale: Annotated[float, Option(help="Min-sum: the factor on a check's answer …")] = 1,
        offset: Annotated[float, Option(help="… and the LLR that is then taken off.")] = 0,
        bits: Annotated[
            int | None, Option(help="Min-sum in integers of 3 to 8 bits.  [default: floats]")
        ] = None,
        belief_bits: Annotated[
            int | None, Option(help="Saturate a layered decoder's beliefs.  [default: exact]")
        ] = None,
        clip: Annotated[
            float | None,
            Option(
                metavar="LLR",
                help="The largest message.  [default: 17.3; for min-sum none, or by --bits]",
            ),
        ] = None,
        window: Annotated[
            int | None, Option(metavar="W", help="Decode an SC code W replicas at a time.")
        ] = None,
    ) -> None:
        from mdcodes.decoding.decoder import DEFAULT, Decoder

        self.iterations = iterations
        self.decoder = Decoder(
            decoder,
            schedule,
            iterations=DEFAULT.iterations if iterations is None else iterations,
            scale=scale,
            offset=offset,
            bits=bits,
            belief_bits=belief_bits,
            clip=clip,
            window=window,
        )

    def record(self, code: "Code") -> dict[str, Any]:
        return {"latency": self.decoder.latency(code)} if self.decoder.window else {}

    def show_latency(self, code: "Code") -> None:
        if W := self.decoder.window:
            L, bits = code.structure.replicas, code.n * code.gf.p
            say(
                f"The window holds {W} of {L} replicas, or {bits * W // L} of {bits} bits."
                f" Its latency is at most {self.decoder.latency(code):.0%} of the block decoder's."
            )
            say()
