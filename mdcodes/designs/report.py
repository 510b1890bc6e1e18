"""What a design achieved."""

from dataclasses import dataclass, field
from fractions import Fraction
from statistics import median

import numpy as np

from mdcodes.census.absorbing import UASClass
from mdcodes.codes.code import Code
from mdcodes.common import Array
from mdcodes.designs.draft import Draft
from mdcodes.designs.weights.carriers import Carrying
from mdcodes.floors.estimates import Estimate
from mdtheory.notebook import html_table


@dataclass(frozen=True)
class ClassReport:
    """One class, in M uncoupled copies (`before`) and in a census of the MD code (`after`).

    `fixed` instances survive every relocation of these units. `random_mean` is for uniform
    relocation, and leaves out regenerated instances unless `mean_is_exact`. Where edge weights
    were chosen, `carriers` counts the sets that carry a GF(q) absorbing set, before and after.
    `elementary_carriers` counts the worst of them, which can satisfy all their degree-2 checks.
    If `structures` of the class were the target, all these count them alone.
    """

    before: int
    after: int
    fixed: int
    random_mean: Fraction
    mean_is_exact: bool
    carriers: tuple[int, int] | None = None
    elementary_carriers: tuple[int, int] | None = None
    structures: tuple[str, ...] | None = None


@dataclass(frozen=True)
class CycleReport:
    """The cycles of one length. The exact mean under uniform relocation is None if too dear."""

    before: int
    after: int
    random_mean: Fraction | None


@dataclass(frozen=True)
class ErrorRates:
    """Estimates at the point of a design, each on noise of its own.

    `before` is of M uncoupled copies, and `random` of relocations within the same caps. Of the
    failures of their median, the share `large` lies near no small set, and at least the share
    `fixed` on sets that no relocation removes.
    """

    before: Estimate
    random: tuple[Estimate, ...]
    after: Estimate
    large: float
    fixed: float

    @property
    def random_median(self) -> float | None:
        return median(each.fer for each in self.random) if self.random else None


@dataclass(frozen=True)
class Outcome:
    """What a method hands over to be recounted. `absent` classes were only to be kept out, and
    `irremovable` ones, with their instances before, are only to be reported."""

    draft: Draft
    classes: list[UASClass]
    absent: list[UASClass]
    lengths: list[int] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    proof: str | None = None
    carriers: dict[UASClass, Carrying] = field(default_factory=dict)
    rates: ErrorRates | None = None
    irremovable: dict[UASClass, int] = field(default_factory=dict)


@dataclass(frozen=True, eq=False)
class Design:
    """An MD code of `od`, and each unit's relocation R. `od` has the weights, the powers and the
    partition that were chosen. `proof` is "minimal", "impossible" or None."""

    code: Code
    method: str
    R: Array
    unit: str
    classes: dict[UASClass, ClassReport]
    proof: str | None
    notes: list[str]
    cycles: dict[int, CycleReport] = field(default_factory=dict)
    rates: ErrorRates | None = None
    od: Code | None = None

    @property
    def before(self) -> dict[UASClass, int]:
        return {uas_class: each.before for uas_class, each in self.classes.items()}

    @property
    def after(self) -> dict[UASClass, int]:
        return {uas_class: each.after for uas_class, each in self.classes.items()}

    @property
    def relocated(self) -> int:
        return int(np.count_nonzero(self.R))

    @property
    def units(self) -> int:
        return len(self.R)

    def _repr_html_(self) -> str:
        rows = [
            [" ".join([str(key), *(each.structures or ())]), each.before, each.after, each.fixed]
            for key, each in self.classes.items()
        ]
        rows += [[f"{n}-cycles", each.before, each.after, ""] for n, each in self.cycles.items()]
        if self.rates:
            ends = self.rates.before, self.rates.after
            rows.append(["frame error rate", *(f"{each.fer:.2g}" for each in ends), ""])
        heading = f"<p>{self.method}: {self.relocated} of {self.units} relocated</p>"
        return heading + html_table(["(a, d1)", "before", "after", "fixed"], rows)
