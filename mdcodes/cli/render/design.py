"""A design, as tables and as JSON."""

from fractions import Fraction
from typing import TYPE_CHECKING, Any

from mdcodes.cli.render.error_rates import estimate_record, model_of, place
from mdcodes.cli.render.output import say, table
from mdcodes.cli.render.thresholds import heading_of

if TYPE_CHECKING:
    from mdcodes.designs.report import (
        ClassReport,
        CycleReport,
        Design,
        ErrorRates,
        Step,
        Thresholds,
    )
    from mdcodes.floors.estimate import Estimate

_OF_GIVEN_POWERS = "fixed", "random_mean", "mean_is_exact", "mean_of_as_many"


def design_record(result: "Design") -> dict[str, Any]:
    def with_mean(report: "ClassReport | CycleReport") -> dict[str, Any]:
        own = {name: float(x) if isinstance(x, Fraction) else x for name, x in vars(report).items()}
        return own | {name: None for name in _OF_GIVEN_POWERS if result.redesigned and name in own}

    classes = [{"a": a, "d1": d1} | with_mean(each) for (a, d1), each in result.classes.items()]
    cycles = [{"length": length} | with_mean(each) for length, each in result.cycles.items()]
    return (
        {"before": as_counts(result.before), "after": as_counts(result.after), "classes": classes}
        | {"cycles": cycles, "rates": result.rates and _rates_record(result.rates)}
        | {"thresholds": result.thresholds and _thresholds_record(result.thresholds)}
        | {"relocated": result.relocated, "units": result.units, "unit": result.unit}
        | {"method": result.method, "proof": result.proof, "notes": result.notes}
        | {"point": result.channel and dict([result.channel.position()])}
        | {"sweep": [*map(_step_record, result.sweep)]}
    )


def _step_record(step: "Step") -> dict[str, Any]:
    return vars(step) | {
        name: estimate_record(getattr(step, name)) for name in ("designed", "random")
    }


def _rates_record(rates: "ErrorRates") -> dict[str, Any]:
    return vars(rates) | {
        "before": estimate_record(rates.before),
        "random": [*map(estimate_record, rates.random)],
        "random_median": rates.random_median,
        "after": estimate_record(rates.after),
        "as_many": [*map(estimate_record, rates.as_many)],
        "alone": rates.alone and estimate_record(rates.alone),
    }


def _thresholds_record(thresholds: "Thresholds") -> dict[str, Any]:
    after = thresholds.after
    values = {name: each.threshold for name, each in vars(thresholds).items()}
    intervals = {name: each.interval for name, each in vars(thresholds).items()}
    shared = {name: getattr(after, name) for name in ("limit", "unit", "vary", "method")}
    return values | {"intervals": intervals} | shared


def show_design(result: "Design") -> None:
    if result.classes:
        _show_classes(result)
    if result.cycles:
        rows = [[length, r.before, r.after, _mean(r)] for length, r in result.cycles.items()]
        header = ["cycle length", "uncoupled", "after", "mean if random"][: 4 - result.redesigned]
        table(header, [row[: len(header)] for row in rows])
    if result.rates:
        _show_rates(result.rates)
    if result.sweep:
        rows = [[s.cap, s.moved, _rate(s.designed), _rate(s.random)] for s in result.sweep]
        table(["cap", "moved", "designed", "as many at random"], rows, "Frame error rates by cap")
    if result.thresholds:
        _show_thresholds(result.thresholds)
    share = result.relocated / max(result.units, 1)
    moved = f"{result.relocated} of {result.units} {result.unit}"
    say(f"{result.method}: relocated {moved} ({share:.1%}).")
    for note in result.notes:
        say(note)


def _mean(report: "ClassReport | CycleReport", exact: bool = True) -> str | None:
    mean = report.random_mean
    return None if mean is None else f"{'' if exact else '≥ '}{float(mean):.1f}"


def _rate(estimate: "Estimate") -> str:
    return f"{'≥ ' * estimate.lower_bound}{estimate.fer:.2e}" + ", not trusted" * (
        not estimate.trusted
    )


def _show_classes(result: "Design") -> None:
    header = ["a", "d1", "uncoupled", "after"]
    rows: list[list[object]] = [[*key, r.before, r.after] for key, r in result.classes.items()]
    reports = result.classes.values()
    if not result.redesigned:
        header += ["mean if random", "irremovable", "if as many move"]
        for row, r in zip(rows, reports, strict=True):
            as_many = None if r.mean_of_as_many is None else f"{float(r.mean_of_as_many):.1f}"
            row += [_mean(r, r.mean_is_exact), r.fixed, as_many]
    if any(report.leafless for report in reports):
        header.append("sets")
        for row, report in zip(rows, reports, strict=True):
            row.append("leafless" if report.leafless else "absorbing")
    if any(report.structures for report in reports):
        header.insert(2, "structure")
        for row, report in zip(rows, reports, strict=True):
            row.insert(2, " ".join(report.structures or ["all"]))
    table(header, rows)
    carried = [
        [*key, *("{} → {}".format(*pair) for pair in (r.carriers, r.elementary_carriers))]
        for key, r in result.classes.items()
        if r.carriers and r.elementary_carriers
    ]
    if carried:
        say(f"Sets left that carry an absorbing set over GF({result.code.q}), old → new weights:")
        table(["a", "d1", "of any kind", "elementary"], carried)


def _show_rates(rates: "ErrorRates") -> None:
    ((unit, x),) = place(rates.after).items()
    title = f"At {unit} {x}, {model_of([rates.after])}"
    named = [("uncoupled", rates.before), *(("random", each) for each in rates.random)]
    named += [*(("as many at random", each) for each in rates.as_many), ("designed", rates.after)]
    named += [("one copy by itself", rates.alone)] if rates.alone else []
    rows = [
        [
            name,
            *(f"{x:.2e}" for x in (e.fer, e.fer_low, e.fer_high)),
            "yes" if e.trusted else e.reason,
        ]
        for name, e in named
    ]
    table(["code", "frame error rate", "95% from", "to", "trusted"], rows, title)


def _show_thresholds(thresholds: "Thresholds") -> None:
    named = {"uncoupled": thresholds.before, "random": thresholds.random}
    rows = [[name, each.in_figures()] for name, each in named.items()]
    rows.append(["designed", (after := thresholds.after).in_figures()])
    rows += [] if after.limit is None else [["capacity limit", f"{after.limit:.5g}"]]
    table(["threshold", heading_of(after)], rows)


def as_counts(counts: dict[tuple[int, int], int]) -> list[dict[str, Any]]:
    return [{"a": a, "d1": d1, "count": number} for (a, d1), number in counts.items()]
