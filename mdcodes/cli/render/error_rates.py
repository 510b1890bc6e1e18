"""Simulated and estimated points, as tables and as JSON."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import asdict
from functools import partial
from typing import TYPE_CHECKING, Any

from mdcodes.cli.render.output import say, table
from mdtheory.errors import InputError

if TYPE_CHECKING:
    from mdcodes.floors.estimate import ErrorPattern, Estimate, Searched
    from mdcodes.floors.operating_point import OperatingPoint
    from mdcodes.simulation.profile import Stuck
    from mdcodes.simulation.statistics import Point


_UNIT_NAMES = {"pe_cycles": "P/E", "ebn0_db": "Eb/N0 dB", "esn0_db": "Es/N0 dB"}
_PERCENTILES = {"iterations_99": 99, "iterations_99_99": 99.99}


def stuck_record(stuck: "Stuck") -> dict[str, Any]:
    size = {"a": stuck.a or None, "b": stuck.b if stuck.a else None}
    return size | {"uas": stuck.uas_class, "structure": stuck.structure or None}


def point_record(point: "Point") -> dict[str, Any]:
    profile = [stuck_record(stuck) | {"frames": frames} for stuck, frames in point.profile]
    names = {"model": point.setting.model, "decoder": point.setting.decoder}
    counts = point.tally.iteration_counts
    spread: dict[str, Any] = {
        name: point.iteration_percentile(x) for name, x in _PERCENTILES.items()
    }
    spread["iteration_counts"] = dict(sorted(counts.items()))
    spread |= {"reached": point.reached} if point.reached else {}
    return {**point.summary(), **names, **spread, "profile": profile}


def _ubers(point: "Point | Estimate", shown: Callable[[float], str]) -> dict[str, str]:
    """`shown` gives the frame error rate times a factor."""
    from mdcodes.channels.flash.nlm import uber

    factors = {"UBER per user bit": point.setting.per_user_bit(1), "paper's UBER": uber(1)}
    return {name: shown(factor) if factor else "" for name, factor in factors.items()}


def show_points(points: list["Point"], label: str = "", brief: bool = False) -> None:
    def rate(value: float, p: "Point", factor: float = 1) -> str:
        return f"{value * factor:.2e}" if value else f"< {p.fer_high * factor:.2e}"

    rows = [
        place(p)
        | ({} if p.rber is None else {"RBER": f"{p.rber:.3e}"})
        | {"frames": str(p.frames), "errors": str(p.frame_errors), "FER": rate(p.fer, p)}
        | {"95% interval": f"{p.fer_low:.1e} {p.fer_high:.1e}"}
        | _ubers(p, partial(rate, p.fer, p))
        for p in points
    ]
    title = f"{label}, {model_of(points)}" if label else model_of(points)
    table(list(rows[0]), [list(row.values()) for row in rows], title)
    if brief:
        return
    more = [
        (
            *place(p).values(),
            rate(p.ser, p),
            rate(p.ber, p),
            p.undetected_errors,
            f"{p.mean_iterations:.2f}",
            *map(p.iteration_percentile, _PERCENTILES.values()),
        )
        for p in points
    ]
    names = "SER", "BER", "undetected", "mean iterations", "99%", "99.99%"
    table([*place(points[0]), *names], more, title)
    _show_stages(
        [(p, [_share(n, p.tally.reached[0]) for n in p.tally.reached[1:]]) for p in points]
    )


def show_iterations(points: list["Point"]) -> None:
    """The share of the frames that take more than each number of iterations."""
    counts = [p.tally.iteration_counts for p in points]
    rows = [
        (
            spent,
            *(_share(sum(n for at, n in own.items() if at > spent), own.total()) for own in counts),
        )
        for spent in sorted({spent for own in counts for spent in own})
    ]
    table(["iterations", *map(_name, points)], rows, "The share of the frames that take more")


def _share(frames: int, of: int) -> str:
    return f"{frames / of:.2e}" if frames else "0" * bool(of)


def _show_stages(points: Sequence[tuple["Point | Estimate", list[str]]]) -> None:
    """From how often each point reaches each retry."""
    if retries := max(len(shares) for _, shares in points):
        names = [f"retry {at + 1}" for at in range(retries)]
        rows = [(*place(p).values(), *own, *[""] * (retries - len(own))) for p, own in points]
        table([*place(points[0][0]), *names], rows, "How often each retry is reached")


def model_of(points: Iterable["Point | Estimate"]) -> str:
    """With the decoder, unless that is the default."""
    from mdcodes.decoding.decoder import DEFAULT

    settings = [point.setting for point in points]
    decoders = {each.decoder: None for each in settings if each.decoder != str(DEFAULT)}
    return "; ".join(["model: " + ", ".join({each.model: None for each in settings}), *decoders])


def place(point: "Point | Estimate") -> dict[str, str]:
    """A table of transitions has no place but its name."""
    unit = point.setting.unit
    if unit == "rber":
        return {"model": point.setting.model}
    return {_UNIT_NAMES.get(unit, unit): f"{point.setting.x:g}"}


_CLASSES, _ROWS = 4, 10
_LARGE = "no small set"


def estimate_record(estimate: "Estimate") -> dict[str, Any]:
    causes = [stuck_record(stuck) | {"share": share} for stuck, share in estimate.causes]
    sets = [
        {"columns": each.columns, "values": each.values, "share": each.share}
        | stuck_record(each.stuck)
        | {"name": _structure_name(each)}
        for each in estimate.worst_sets
    ]
    names = ["reason", "effort", "seed", "repeats", "decoded_frames", "undetected_share"]
    names += ["method", "older", "at_least", "settling_effort"]
    earlier = [each.summary() for each in estimate.earlier_stages]
    stages = {"reached": estimate.reached, "earlier_stages": earlier}
    return (
        estimate.summary()
        | {"model": estimate.setting.model, "decoder": estimate.setting.decoder}
        | {name: getattr(estimate, name) for name in names}
        | {"searched": _searched_record(estimate.searched)}
        | {"checks": [asdict(check) | {"agrees": check.agrees} for check in estimate.checks]}
        | {"causes": causes, "worst_sets": sets}
        | (stages if estimate.reached else {})
    )


def _searched_record(searched: "Searched | None") -> dict[str, Any] | None:
    if searched is None:
        return None
    return searched._asdict() | {
        "leafless": [{"max_a": a, "max_b": b} for a, b in searched.leafless]
    }


def _structure_name(pattern: "ErrorPattern") -> str | None:
    try:
        return pattern.trapping_set().name
    except InputError:
        return None


def show_estimates(estimates: list["Estimate"], label: str = "") -> None:
    def rate(value: float, each: "Estimate", factor: float = 1) -> str:
        return "?" if not value else f"{'≥ ' * each.lower_bound}{value * factor:.2e}"

    def reached(each: "Estimate") -> list[str]:
        pairs = zip(each.reached[1:], each.earlier_stages, strict=True)
        return [rate(chance, own) + ", not trusted" * (not own.trusted) for chance, own in pairs]

    rows = [
        place(e)
        | ({} if e.rber is None else {"RBER": f"{e.rber:.3e}"})
        | {"FER": rate(e.fer, e)}
        | {"95% interval": f"{e.fer_low:.1e} " + ("?" if e.lower_bound else f"{e.fer_high:.1e}")}
        | _ubers(e, partial(rate, e.fer, e))
        | {"at least": f"{e.at_least:.1e}" if e.at_least else ""}
        | {"trusted": "yes" if e.trusted else "no"}
        | {"plain errors": f"{own.frame_errors} in {own.frames}"}
        | {"expected": f"{own.fer * own.frames:.3g}"}
        for e in estimates
        for own in e.checks[:1]
    ]
    title = f"Estimates for {label}" if label else "Estimates"
    table(list(rows[0]), [list(row.values()) for row in rows], f"{title}, {model_of(estimates)}")
    _show_stages([(e, reached(e)) for e in estimates])
    notes = [f"{_name(e)} is not trusted: {e.reason}." for e in estimates if not e.trusted]
    notes += [f"{_name(e)}: {e.reason}." for e in estimates if e.trusted and e.settling_effort]
    for searched in dict.fromkeys(e.searched for e in estimates if e.searched):
        own = ", ".join(_name(e) for e in estimates if e.searched == searched)
        notes.append(f"Searched exhaustively at {own}: {searched}.")
    for check in dict.fromkeys(check for e in estimates for check in e.checks[1:]):
        notes.append(f"As a check, {check}: they {'agree' if check.agrees else 'DISAGREE'}.")
    if not any(check.telling for e in estimates for check in e.checks):
        notes.append("Plain simulation had too few errors to check the estimates.")
    for note in notes:
        say(note)
    if notes:
        say()


def operating_record(found: "OperatingPoint") -> dict[str, Any]:
    from mdcodes.channels.flash.nlm import uber

    names = "fer", "unit", "x", "x_low", "x_high", "trusted", "reason", "monotone"
    record = {name: getattr(found, name) for name in names} | {found.unit: found.x}
    user_uber = found.estimates[0].setting.per_user_bit(found.fer)
    record |= {"paper_uber": uber(found.fer), "user_uber": user_uber}
    if found.unit in ("pe_cycles", "days"):
        rbers: dict[Any, float | None] = {each.setting.x: each.rber for each in found.estimates}
        record |= {"uber": uber(found.fer), "rber": getattr(found.channel, "rber", None)}
        record |= {f"rber_{end}": rbers.get(record[f"x_{end}"]) for end in ("low", "high")}
    return record


def show_operating_point(found: "OperatingPoint") -> None:
    record = operating_record(found)
    rate = f"A frame error rate of {found.fer:.3g}"
    rate += f", an UBER per user bit of {record['user_uber']:.3g}" if record["user_uber"] else ""
    rate += f", or the paper's UBER of {record['paper_uber']:.3g},"
    if found.x is None:
        say(f"{rate} was not reached: {found.reason}.")
        return
    unit = _UNIT_NAMES.get(found.unit, found.unit)
    say(f"{rate} is reached at {unit} {found.x:g}, between {found.x_low:g} and {found.x_high:g}.")
    if "rber" in record:
        ends = f"{record['rber_low']:.3e} and {record['rber_high']:.3e}"
        say(f"That is an RBER of {record['rber']:.3e}, between {ends}.")
    say("This is trusted." if found.trusted else f"This is not trusted, as {found.reason}.")


def _name(point: "Point | Estimate") -> str:
    ((unit, value),) = place(point).items()
    return f"{unit} {value}"


def class_of(stuck: "Stuck") -> str:
    return f"({stuck.a}, {stuck.b})" if stuck.a else _LARGE


def show_causes(estimates: list["Estimate"]) -> None:
    rows = []
    for estimate in estimates:
        large = (shares := estimate.shares_by_class()).pop(None, 0)
        worst = ", ".join(f"{each} {share:.0%}" for each, share in [*shares.items()][:_CLASSES])
        rows.append(
            (*place(estimate).values(), worst, f"{large:.0%}", f"{estimate.undetected_share:.0%}")
        )
    header = [*place(estimates[0]), "commonest (a, b)", _LARGE, "undetected"]
    table(header, rows, "What the failures are stuck on")


def show_worst_sets(estimate: "Estimate") -> None:
    if not estimate.causes:
        return
    rows = [(class_of(s), s.uas_class, s.structure, f"{x:.1%}") for s, x in estimate.causes[:_ROWS]]
    table(["(a, b)", "UAS at its core", "structure", "share"], rows, f"Causes at {_name(estimate)}")
    binary, sets = estimate.setting.q == 2, []
    for each in estimate.worst_sets[:_ROWS]:
        columns, values, stuck, share = each
        entries = (f"{j}" if binary else f"{j}:{x}" for j, x in zip(columns, values, strict=True))
        sets.append((class_of(stuck), f"{share:.1%}", ", ".join(entries), _structure_name(each)))
    if sets:
        listed = "columns, from 0" + ("" if binary else ", with their errors")
        header = ["(a, b)", "share", listed, "name"]
        table(header, sets, f"Worst sets at {_name(estimate)}, each with its symmetric images")
