"""The channel of a design for unequal copies: its stand-in on erasures, and its thresholds."""

from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from mdcodes.arguments import argument
from mdcodes.channels.axis import Axis
from mdcodes.channels.base import Channel
from mdcodes.channels.offsets import CopyOffsets
from mdcodes.channels.symmetric import BEC
from mdcodes.codes.code import Code
from mdcodes.codes.field import Field
from mdcodes.common import EFFORTS, Array, Progress
from mdcodes.decoding.decoder import DEFAULT, AnyDecoder, Decoder
from mdcodes.designs.problem import Problem
from mdcodes.thresholds.api import Threshold, check_decoder, family_for, threshold
from mdcodes.thresholds.capacity import capacity_limit
from mdcodes.thresholds.family import Family
from mdcodes.thresholds.reads import information_density
from mdtheory.errors import InputError

POSITIONS = 48  # of the channel, between which the stand-in runs straight


@dataclass(frozen=True)
class UnequalCopies:
    """The arguments of `threshold`. If it does not model the user's decoder, `note` says so."""

    channel: Channel
    vary: str
    erased_copy: int | None
    decoder: Decoder
    note: str = ""

    @classmethod
    def of(
        cls,
        channel: Channel,
        vary: str | None,
        erased_copy: int | None,
        decoder: AnyDecoder,
    ) -> Self | None:
        """None if the copies are equal. By default the offsets vary, if all are for the worse."""
        offsets = np.array(channel.offsets if isinstance(channel, CopyOffsets) else [0])
        differ = isinstance(channel, CopyOffsets) and len(set(channel.copies)) > 1
        if erased_copy is None and not differ:
            if vary is not None:
                raise InputError(f"{argument('vary')} needs unequal copies to design for")
            return None
        if vary is None:
            worse = offsets * np.diff(Axis.of(channel, "a threshold").ends)
            grows = (
                erased_copy is None
                and worse.min() == 0 < worse.max()
                and not _erases_a_copy(channel)
            )
            vary = "offsets" if grows else "point"
        try:
            return cls(channel, vary, erased_copy, check_decoder(decoder))
        except InputError:
            note = (
                f"Density evolution cannot model this decoder, so the thresholds are of {DEFAULT}."
            )
            return cls(channel, vary, erased_copy, DEFAULT, note)

    def family(self, md: Code) -> Family:
        return family_for(md, self.channel, vary=self.vary, erased_copy=self.erased_copy)

    def threshold(self, problem: Problem, md: Code, progress: Progress) -> Threshold:
        return threshold(
            md,
            self.channel,
            decoder=self.decoder,
            vary=self.vary,
            erased_copy=self.erased_copy,
            effort=_effort(problem),
            seed=problem.seed,
            progress=progress,
        )

    def path(self, problem: Problem) -> Array:
        """[place, copy]: erasure chances that are about as hard as each channel of the family.

        A last column is for the punctured symbols. The path begins with no erasure at all, so that
        every code decodes some of it, and ends at the capacity limit.
        """
        family = self.family(problem.md_code(problem.no_relocation()))
        limit = capacity_limit(family, np.full(problem.M, 1 / problem.M))
        end = family.noisiest if limit is None else limit
        positions = end + (family.quietest - end) * np.linspace(1, 0, POSITIONS) ** 3
        positions = positions.clip(min(family.quietest, end), max(family.quietest, end))
        lost = np.array([np.r_[_lost(family, x), 1] for x in positions.tolist()])
        odds = self._odds(problem)
        return np.vstack([0 * lost[0], odds * lost / (1 + (odds - 1) * lost)])

    def _odds(self, problem: Problem) -> float:
        """A factor on the odds of an erasure, which makes the stand-in right for equal copies."""
        channel = self.channel.channel if isinstance(self.channel, CopyOffsets) else self.channel
        od, effort = problem.od, _effort(problem)
        own = threshold(od, channel, decoder=self.decoder, effort=effort, seed=problem.seed)
        binary = replace(od, gf=Field(), values=np.ones(od.edges, np.uint8))
        erased = threshold(binary, BEC(0), effort=effort).threshold
        if own.threshold is None or erased is None:
            return 1.0
        lost = float(_lost(family_for(od, channel), own.threshold)[0])
        return erased / (1 - erased) * (1 - lost) / lost if 0 < lost < 1 else 1.0


def _erases_a_copy(channel: Channel) -> bool:
    return isinstance(channel, CopyOffsets) and BEC(1) in channel.copies


def _lost(family: Family, x: float) -> Array:
    """What each copy lacks of a whole bit of capacity."""
    return np.array([1 - information_density(law)[0] for law in family.parts(x)]).clip(0, 1)


def _effort(problem: Problem) -> float:
    return max(problem.tuning.threshold_effort * problem.effort, EFFORTS[0])
