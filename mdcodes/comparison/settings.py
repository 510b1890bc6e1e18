"""What all the codes of a comparison are measured under."""

from dataclasses import dataclass, field
from typing import Any

from mdcodes.channels.axis import Axis
from mdcodes.channels.base import Channel
from mdcodes.channels.offsets import CopyOffsets
from mdcodes.common import Progress
from mdcodes.decoding.decoder import AnyDecoder


@dataclass(frozen=True)
class Settings:
    channels: list[Channel]
    decoder: AnyDecoder
    user_uber: float
    effort: float
    seed: int
    workers: int | None
    progress: Progress = field(repr=False)

    @property
    def axis(self) -> Axis:
        return Axis.of(self.channels[0], "a comparison")

    @property
    def has_parts(self) -> bool:
        """Whether the copies have unequal channels."""
        return isinstance(self.channels[0], CopyOffsets)

    @property
    def design_effort(self) -> float:
        """The usual effort of a comparison gives the usual one of a design."""
        return min(10 * self.effort, 1)

    def reporting(self, name: str) -> Progress:
        return lambda step, done: self.progress(step if name in step else f"{name}: {step}", done)

    def run_options(self, name: str) -> dict[str, Any]:
        """Those that `simulate`, `floor` and `operating_point` share."""
        shared = {"decoder": self.decoder, "seed": self.seed, "workers": self.workers}
        return shared | {"label": name, "progress": self.reporting(name)}
