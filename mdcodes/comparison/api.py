"""`compare` measures several codes, and the rivals of the MD codes among them, in one way."""

from collections.abc import Iterable, Mapping
from contextlib import nullcontext
from dataclasses import replace
from tempfile import TemporaryDirectory
from typing import NamedTuple

from mdcodes.channels.base import Channel
from mdcodes.codes.algebra import user_bits
from mdcodes.codes.code import Code
from mdcodes.common import EFFORTS, MAX_SEED, Progress, no_progress, real, worker_count
from mdcodes.comparison.measuring import Meter
from mdcodes.comparison.results import Comparison, Contender
from mdcodes.comparison.rivals import rivals_of
from mdcodes.comparison.settings import Settings
from mdcodes.comparison.store import Store
from mdcodes.decoding.decoder import AnyDecoder, BatchDecoder, chosen
from mdcodes.decoding.engines import check_decoder
from mdcodes.files import FilePath
from mdcodes.floors.api import check_size
from mdcodes.floors.estimate import Estimate
from mdcodes.floors.operating_point import Curve, OperatingPoint, fer_of_uber, starting_points
from mdcodes.simulation.runner import open_results
from mdcodes.simulation.statistics import Point
from mdcodes.text import quoted
from mdcodes.thresholds.landmarks import load_landmarks
from mdtheory.errors import InputError, whole

MAX_CODES = 5  # with their rivals, they fill a plot


class _Entry(NamedTuple):
    name: str
    code: Code
    about: str = ""
    rival_of: str | None = None


def compare(
    codes: Code | Mapping[str, Code],
    channel: Channel | Iterable[Channel],
    *,
    user_uber: float,
    decoder: AnyDecoder | BatchDecoder | None = None,
    rivals: bool = True,
    effort: float = 0.1,
    seed: int = 0,
    workers: int | None = None,
    folder: FilePath | None = None,
    progress: Progress = no_progress,
) -> Comparison:
    """Find where each of the named `codes` has the UBER `user_uber`, and what it fails on there.

    An MD code brings its `rivals`: separate copies, a random relocation, and an ordinary QC code of
    its length. One `channel` only starts the search, while several points of one curve are also
    estimated for every code. `effort` is that of `floor`, and an estimate that decides gets five
    times as much if it is not trusted. The work is kept in `folder`, and resumes from there.
    `save_comparison` writes the result as a page.
    """
    named = {"code": codes} if isinstance(codes, Code) else codes
    if not isinstance(named, Mapping) or not all(isinstance(x, Code) for x in named.values()):
        raise InputError("compare takes a code, or a mapping from names to codes")
    whole("the number of codes to compare", len(named), 1, MAX_CODES)
    settings = Settings(
        starting_points(channel, "a comparison"),
        chosen(decoder, None),
        real("the target UBER", user_uber, 0, 1),
        real("the effort", effort, *EFFORTS),
        whole("seed", seed, 0, MAX_SEED),
        worker_count(workers),
        progress,
    )
    entries = [_Entry(str(name), code) for name, code in named.items()]
    for each in entries:
        _check(each, settings)
    with TemporaryDirectory() if folder is None else nullcontext(folder) as place:
        store, notes = Store(place), list[str]()
        open_results(store.results, settings.decoder)
        if rivals:
            entries = _with_rivals(entries, settings, store, notes)
        contenders = _measured(entries, settings, store, notes)
    shared = settings.decoder, settings.user_uber, settings.effort, settings.seed
    return Comparison(contenders, settings.channels[0], *shared, tuple(dict.fromkeys(notes)))


def _check(entry: _Entry, settings: Settings) -> None:
    """Before any long work."""
    try:
        check_decoder(entry.code, settings.decoder)
        fer_of_uber("the target UBER", settings.user_uber, user_bits(entry.code, settings.progress))
        check_size(entry.code, settings.channels[0].law(entry.code))
    except InputError as error:
        raise InputError(f"{quoted(entry.name)}: {error}") from None


def _with_rivals(
    given: list[_Entry], settings: Settings, store: Store, notes: list[str]
) -> list[_Entry]:
    entries, coupled = [*given], [each for each in given if each.code.structure.copies > 1]
    for md in coupled:
        for kind, code, about in rivals_of(md.code, settings, store):
            is_clear = len(coupled) == 1 and all(kind != each.name for each in given)
            name = kind if is_clear else f"{kind}, for {md.name}"
            if code is None:
                notes.append(f"The rival “{name}” is missing. {about}")
            elif twin := next((x for x in entries if x.code == code), None):
                notes.append(f"The rival “{name}” is the same code as “{twin.name}”.")
            else:
                try:
                    _check(rival := _Entry(name, code, about, md.name), settings)
                except InputError as error:
                    notes.append(f"A rival is left out. {error}.")
                else:
                    entries.append(rival)
    return entries


def _measured(
    entries: list[_Entry], settings: Settings, store: Store, notes: list[str]
) -> tuple[Contender, ...]:
    meters = [Meter(each.name, each.code, settings, store) for each in entries]
    points = [each.operating_point() for each in meters]
    # The quietest operating point lies in the floor of the better codes, and within reach.
    nearest = [Curve(settings.axis, each.fer, [*each.estimates]).nearest for each in points]
    common = min((each.setting.x for each in nearest), key=settings.axis.noise)
    return tuple(
        _contender(entry, meter, found, own, common, _threshold(meter, notes))
        for entry, meter, found, own in zip(entries, meters, points, nearest, strict=True)
    )


def _threshold(meter: Meter, notes: list[str]) -> float | None:
    try:
        path = meter.threshold()
    except InputError as error:
        notes.append(f"A threshold is left out, as {error}.")
        return None
    if not (found := load_landmarks(path).threshold):
        notes.append(f"“{meter.name}” has no threshold within the range of the channel.")
    return found.x if found else None


def _contender(
    entry: _Entry,
    meter: Meter,
    found: OperatingPoint,
    nearest: Estimate,
    common: float,
    threshold: float | None,
) -> Contender:
    counted = meter.waterfall(found.estimates, threshold)
    estimates = {each.setting.x: each for each in found.estimates}
    wanted = [common, *meter.middle_of_a_gap([*found.estimates, *counted])]
    estimates |= {e.setting.x: e for e in meter.estimates(x for x in wanted if x not in estimates)}
    estimates[common] = meter.settled(estimates[common])
    # The folder may hold these points under an earlier name.
    points: list[Point | Estimate] = [*estimates.values(), *counted]
    curve = [replace(each, setting=replace(each.setting, label=entry.name)) for each in points]
    return Contender(
        entry.name,
        entry.about,
        entry.rival_of,
        entry.code,
        threshold,
        found,
        nearest,
        meter.iterations(nearest.setting.x),
        estimates[common],
        tuple(sorted(curve, key=lambda each: each.setting.x)),
    )
