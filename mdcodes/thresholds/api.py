"""`threshold` gives the noisiest channel that ever longer codes of one kind can decode."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, field, replace

from mdcodes.arguments import argument
from mdcodes.channels.base import Channel
from mdcodes.channels.law import stages_of
from mdcodes.codes.arrays import from_matrix
from mdcodes.codes.code import Code
from mdcodes.codes.field import Field
from mdcodes.codes.protograph import Protograph, Regular
from mdcodes.common import EFFORTS, Array, Progress, generator, no_progress, real
from mdcodes.decoding.decoder import DEFAULT, MAX_ITERATIONS, Decoder
from mdcodes.thresholds.capacity import capacity_limit, normal_approximation
from mdcodes.thresholds.engines.base import Engine
from mdcodes.thresholds.engines.min_sum import MinSum
from mdcodes.thresholds.engines.sampled import Sampled
from mdcodes.thresholds.engines.sum_product import BinarySumProduct, OnErasures
from mdcodes.thresholds.ensemble import Ensemble, ensemble_of, has_protograph, rate_of
from mdcodes.thresholds.family import Channels, Family, family_of, with_erased_copy
from mdcodes.thresholds.program import program_of
from mdcodes.thresholds.reads import erasure_chance
from mdcodes.thresholds.sampling import sampled_bracket
from mdcodes.thresholds.search import Bracket, Patience, bisect
from mdtheory.errors import InputError, whole

TARGET = 1e-7
ON_ERASURES = Patience(TARGET, 1e-5, 1e-8, 4096, 1_000_000)
ON_DENSITIES = Patience(TARGET, 1e-4, 1e-6, 64, 20_000)
ON_SAMPLES = Patience(TARGET, 5e-4, 0, 48, 5000)


@dataclass(frozen=True)
class Threshold:
    """The `threshold` and the capacity `limit` at this `rate`, in the channel's `unit`.

    The threshold lies within `interval`. That is the last step of the search, or for a sampled
    `method` a 95% interval. A value is None if it lies past an end of the channel's range, and a
    note then says which. `channel` is the channel at the threshold, and `bits` a code's length.
    If `vary` is "offsets", every position is that of the worst copy.
    """

    threshold: float | None
    interval: tuple[float, float] | None
    limit: float | None
    unit: str
    vary: str
    rate: float
    method: str
    ensemble: str
    channel: Channel | None
    bits: int | None
    notes: list[str]
    _family: Family = field(repr=False, compare=False)
    _sent: Array = field(repr=False, compare=False)
    _ends: Bracket = field(repr=False, compare=False)

    @property
    def is_sampled(self) -> bool:
        return self.method == Sampled.method

    @property
    def between(self) -> tuple[float, float]:
        """The positions of the quietest and of the noisiest channel of the family."""
        return self._family.quietest, self._family.noisiest

    def in_figures(self) -> str:
        """With no more digits than the interval warrants, or else which end it lies past."""
        if self.threshold is None or self.interval is None:
            return "none" if self._ends.good is None else f"past {self._ends.good:g}"
        width = max(self.interval[1] - self.interval[0], 1e-12)
        return f"{self.threshold:.{max(round(-math.log10(width)), 0)}f}"

    def beats(self, other: "Threshold") -> bool:
        """Whether this one surely decodes a channel on which the other, of its family, fails."""
        good, bad, family = self._ends.good, other._ends.bad, self._family
        if good is None or bad is None:
            return False
        return (good - bad) * (family.noisiest - family.quietest) >= 0

    def channel_at(self, position: float) -> Channel:
        """The channel of the same family at another position."""
        return self._family.channel_at(position)

    def normal_approximation(self, position: float, bits: int | None = None) -> float:
        """About the frame error rate of the best code of this rate, and of so many bits."""
        length = whole("the length in bits", self.bits if bits is None else bits, 1, 10**12)
        return normal_approximation(self._family, self._sent, length, position)


def threshold(
    code: Code | Protograph | Regular,
    channel: Channels,
    *,
    decoder: Decoder | None = None,
    iterations: int | None = None,
    vary: str = "point",
    erased_copy: int | None = None,
    between: tuple[float, float] | None = None,
    target: float = TARGET,
    effort: float = 1,
    seed: int = 0,
    progress: Progress = no_progress,
) -> Threshold:
    """The noisiest channel on which density evolution takes the error rate below `target`.

    A code stands for all the lifts of its protograph, or without circulants for its degree
    distribution. The `channel` names a family by any of its members: AWGN, the BSC, erasures or
    Flash, with any `CopyOffsets`. With vary="offsets" its point stays and its offsets grow, and
    the threshold is the position of the worst copy. `erased_copy` numbers a copy that is lost.
    A family of your own is a list of `Transitions`, or a function of a position `between` its
    quietest and its noisiest.

    The decoder has as many iterations as it needs, unless you give `iterations`. Over GF(q) the
    densities are sampled, except for sum-product on erasures. The `effort` scales the precision and
    the samples.

    >>> from mdcodes import BEC, Regular
    >>> found = threshold(Regular(3, 6), BEC(0.1))
    >>> round(found.threshold, 4), round(found.limit, 4)
    (0.4294, 0.5)
    """
    if not isinstance(code, Code | Protograph | Regular):
        raise InputError(f"a threshold is of a Code, a Protograph or a Regular, not of {code!r}")
    decoder, rng = check_decoder(DEFAULT if decoder is None else decoder), generator(seed)
    effort = real("the effort", effort, *EFFORTS)
    family = family_for(code, channel, vary=vary, erased_copy=erased_copy, between=between)
    parts = family.parts((family.quietest + family.noisiest) / 2)
    is_min_sum = decoder.rule != DEFAULT.rule
    layers = decoder.schedule == "layered" and (is_min_sum or iterations is not None)
    ensemble = ensemble_of(code, len(parts), layers)
    limit = capacity_limit(family, ensemble.sent)
    bad = family.noisiest if limit is None else limit
    guess = bad + (family.quietest - bad) * (0.02 if family.unit.endswith("_db") else 0.15), bad
    on_erasures = not is_min_sum and all(erasure_chance(law) is not None for law in parts)

    def patience(usual: Patience) -> Patience:
        usual = replace(usual, target=real("the target", target, 1e-15, 0.1))
        usual = usual.at_effort(effort)
        if iterations is None:
            return usual
        most = whole("iterations", iterations, 1, MAX_ITERATIONS)
        return replace(usual, iterations=most, limited=True)

    # The binary engine holds sizes alone, which says all only if the LLRs are the true ones.
    is_matched = all(law is None or law.is_matched for law in parts)
    if not (on_erasures or (code.q == 2 and (is_min_sum or is_matched))):
        method, own = Sampled.method, patience(ON_SAMPLES)
        ends = sampled_bracket(ensemble, decoder, family, guess, own, effort, rng, progress)
    else:
        engine = _engine(ensemble, decoder, on_erasures)
        usual = ON_ERASURES if on_erasures else ON_DENSITIES
        method, ends = engine.method, bisect(engine, family, guess, patience(usual), progress)
    remarks = []
    if any(law is not None and len(stages_of(law)) > 1 for law in parts):
        remarks.append("This is the threshold of the last retry.")
    if is_min_sum and method == Sampled.method:
        remarks.append("Samples cannot show a floor of the symbol error rate below about 1e-4.")
    found = None if ends.good is None or ends.bad is None else (ends.good, ends.bad)
    value = found and sum(found) / 2
    return Threshold(
        value,
        found and (min(found), max(found)),
        limit,
        family.unit,
        vary,
        family.rate,
        method,
        _kind(code),
        None if value is None else family.channel_at(value),
        len(code.sent) * code.gf.p if isinstance(code, Code) else None,
        [*_notes(code, layers and not ensemble.has_layers, ends, limit), *remarks],
        family,
        ensemble.sent,
        ends,
    )


def family_for(
    code: Code | Protograph | Regular,
    channel: Channels,
    *,
    vary: str = "point",
    erased_copy: int | None = None,
    between: tuple[float, float] | None = None,
) -> Family:
    # Any code will do for the law of a channel that needs no rate.
    own = code if isinstance(code, Code) else from_matrix([[1, 1]])
    family, M = family_of(channel, between, vary, own, rate_of(code)), own.structure.copies
    family = with_erased_copy(family, erased_copy, M)
    parts = len(family.parts((family.quietest + family.noisiest) / 2))
    if M not in (1, parts) and parts > 1:
        raise InputError(f"there are {parts} copy offsets, but the code has {M} MD copies")
    return family


def check_decoder(decoder: object) -> Decoder:
    if not isinstance(decoder, Decoder):
        raise InputError("density evolution needs one of our own decoders")
    if decoder.rule not in (DEFAULT.rule, MinSum.rule):
        raise InputError(f"density evolution does not know the rule {decoder.rule}")
    for name in ("window", "belief_bits"):
        if getattr(decoder, name) is not None:
            raise InputError(f"density evolution does not model {argument(name)}: leave it out")
    if decoder.rule == DEFAULT.rule and decoder.saturation < DEFAULT.saturation:
        raise InputError(f"density evolution models a low {argument('clip')} only under min-sum")
    return decoder


def _engine(ensemble: Ensemble, decoder: Decoder, on_erasures: bool) -> Engine:
    program = program_of(ensemble)
    if decoder.rule != DEFAULT.rule:
        heaviest = max(sum(times for _, times in each.edges) for each in ensemble.columns)
        return MinSum(program, decoder, heaviest)
    return OnErasures(program, Field(ensemble.q).p) if on_erasures else BinarySumProduct(program)


def _kind(code: Code | Protograph | Regular) -> str:
    if isinstance(code, Regular):
        return "regular"
    return (
        "degree distribution"
        if isinstance(code, Code) and not has_protograph(code)
        else "protograph"
    )


def _notes(
    code: Code | Protograph | Regular,
    without_layers: bool,
    ends: Bracket,
    limit: float | None,
) -> Iterator[str]:
    if _kind(code) == "degree distribution":
        yield (
            "The matrix has no protograph of circulants, so this is the threshold of its degree"
            " distribution."
        )
    if without_layers:
        yield "Only a protograph has layers, so this is for the flooding schedule."
    if code.q > 2:
        yield f"The edge weights over GF({code.q}) are taken to be uniformly random."
    if ends.good is None:
        yield f"The errors do not vanish even on the quietest channel, at {ends.bad:g}."
    if ends.bad is None:
        yield f"The errors vanish even on the noisiest channel, at {ends.good:g}."
    if limit is None:
        yield "The capacity limit lies outside the range of the channel."
