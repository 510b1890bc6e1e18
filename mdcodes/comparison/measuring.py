"""The measurements of one code: its threshold, operating point, curve and iterations."""

import math
from collections.abc import Iterable
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import pairwise
from pathlib import Path

import numpy as np

from mdcodes.codes.algebra import user_bits
from mdcodes.codes.code import Code
from mdcodes.common import EFFORTS
from mdcodes.comparison.settings import Settings
from mdcodes.comparison.store import Store
from mdcodes.floors.api import floor
from mdcodes.floors.estimate import Estimate
from mdcodes.floors.operating_point import Curve, OperatingPoint, operating_point
from mdcodes.floors.storage import stored_run
from mdcodes.floors.tuning import METHOD_VERSION
from mdcodes.simulation.results import ResultsFile
from mdcodes.simulation.runner import make_setting, simulate
from mdcodes.simulation.statistics import Point, Setting
from mdcodes.thresholds.api import check_decoder, threshold
from mdcodes.thresholds.landmarks import Landmarks

COUNTED_BITS, FRAMES = 4e10, (2000, 10**6)  # of one counted point, at an effort of 1
COUNTED_POINTS, COUNTED_ERRORS = 10, 50
SETTLING = 5  # times the effort, for an estimate that decides and is not trusted
TOP, STEPS_TO_THE_TOP = 0.3, 12  # a frame error rate at which a curve may end
COUNTED_GAP, ESTIMATED_GAP = 1, 3  # decades: a wider gap between two points is worth another


@dataclass(frozen=True)
class Meter:
    name: str
    code: Code
    settings: Settings
    store: Store

    def threshold(self) -> Path:
        """The file of its landmarks, at the decoder's own number of iterations."""
        settings, decoder = self.settings, check_decoder(self.settings.decoder)

        def record() -> dict[str, object]:
            found = threshold(
                self.code,
                settings.channels[0],
                decoder=decoder,
                iterations=decoder.iterations,
                effort=settings.effort,
                seed=settings.seed,
                progress=settings.reporting(self.name),
            )
            return Landmarks.of(found).record()

        parts = self._setting(self._starts[0]).key, settings.effort, settings.seed
        return self.store.record("threshold", parts, record)

    def operating_point(self) -> OperatingPoint:
        settings, target = self.settings, self.settings.user_uber * user_bits(self.code)

        def search() -> list[float]:
            found = operating_point(
                self.code,
                settings.channels,
                user_uber=settings.user_uber,
                effort=settings.effort,
                results=self.store.results,
                _scouts=self.store.scouts,
                **settings.run_options(self.name),
            )
            return [each.setting.x for each in found.estimates]

        keys = [self._setting(x).key for x in self._starts]
        parts = keys, settings.user_uber, settings.effort, settings.seed, METHOD_VERSION
        estimates = self.estimates(self.store.positions(parts, search))
        return self._with_settled_ends(Curve(settings.axis, target, estimates)).answer()

    def _with_settled_ends(self, curve: Curve) -> Curve:
        """A lower bound will do for the end at which the rate is too high."""
        for side in ("below", "above"):
            end = getattr(curve, side)
            if curve.below and curve.above and not (side == "above" and end.lower_bound):
                others = (each for each in curve.points if each is not end)
                curve = Curve(curve.axis, curve.target, [*others, self.settled(end)])
        return curve

    def settled(self, estimate: Estimate) -> Estimate:
        """One that is not trusted is made once more, with more effort."""
        effort = min(SETTLING * self.settings.effort, EFFORTS[1])
        if estimate.trusted or estimate.effort == effort:
            return estimate
        more = replace(self, settings=replace(self.settings, effort=effort))
        return more.estimates([estimate.setting.x])[0]

    def estimates(self, positions: Iterable[float]) -> list[Estimate]:
        """`floor` would check the stored ones against each other anew, which takes time."""
        settings, file = self.settings, ResultsFile(self.store.results)
        found = {
            x: stored_run(file, self._setting(x), settings.seed, settings.effort) for x in positions
        }
        done = [each for each in found.values() if isinstance(each, Estimate)]
        if missing := [x for x, each in found.items() if not isinstance(each, Estimate)]:
            done += floor(
                self.code,
                [*map(settings.axis.at, missing)],
                effort=settings.effort,
                stages=False,
                results=self.store.results,
                **settings.run_options(self.name),
            )
        return done

    def counted(self, x: float, max_errors: int = COUNTED_ERRORS) -> Point:
        return simulate(
            self.code,
            self.settings.axis.at(x),
            max_frames=self._frames,
            max_errors=max_errors,
            results=self.store.results,
            **self.settings.run_options(self.name),
        )

    def iterations(self, x: float) -> Point:
        return self.counted(x, max_errors=self._frames)

    def waterfall(self, estimates: Iterable[Estimate], top: float | None) -> list[Point]:
        """Counted points from the position `top`, or from further up, down to what can be seen."""
        axis, counted = self.settings.axis, dict[float, Point]()
        rates = {each.setting.x: each.fer for each in estimates}

        def count(noise: float) -> bool:
            if is_new := (x := axis.position(noise)) not in rates:
                counted[x] = self.counted(x)
                rates[x] = counted[x].fer
            return is_new

        if top is not None:
            count(axis.noise(top))
        for _ in range(STEPS_TO_THE_TOP):
            if max(rates.values()) >= TOP or not count(max(map(axis.noise, rates)) + axis.step):
                break
        for _ in range(COUNTED_POINTS):
            # A gap whose top is hardly countable would give no errors.
            decades, middle = self._widest_gap(rates, least=3 / self._frames, top=30 / self._frames)
            if decades <= COUNTED_GAP or not count(middle):
                break
        return [each for each in counted.values() if each.frame_errors]

    def middle_of_a_gap(self, points: Iterable[Point | Estimate]) -> list[float]:
        """The position that the curve lacks most, if any, above the target."""
        target = self.settings.user_uber * user_bits(self.code)
        rates = {each.setting.x: each.fer for each in points}
        decades, middle = self._widest_gap(rates, least=target, top=target)
        return [self.settings.axis.position(middle)] * (decades > ESTIMATED_GAP)

    def _widest_gap(
        self, rates: dict[float, float], least: float, top: float
    ) -> tuple[float, float]:
        """Its decades and its middle, among those that reach `top`. No rate is below `least`."""
        curve = sorted((self.settings.axis.noise(x), max(fer, least)) for x, fer in rates.items())
        gaps = (
            (math.log10(high / low), (quiet + noisy) / 2)
            for (quiet, low), (noisy, high) in pairwise(curve)
            if high >= top
        )
        return max(gaps, default=(0, 0))

    @cached_property
    def _frames(self) -> int:
        bits = self.code.n * self.code.gf.p
        return int(np.clip(COUNTED_BITS * self.settings.effort / bits, *FRAMES))

    @property
    def _starts(self) -> list[float]:
        return [each.position()[1] for each in self.settings.channels]

    def _setting(self, x: float) -> Setting:
        return make_setting(self.code, self.settings.axis.at(x), self.settings.decoder, self.name)
