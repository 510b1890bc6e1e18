"""The tables of a comparison, for its page and for the terminal."""

from collections.abc import Callable
from typing import NamedTuple

from mdcodes.codes.algebra import user_bits
from mdcodes.codes.girth import girth
from mdcodes.comparison.results import Comparison, Contender
from mdcodes.floors.estimate import Estimate

UNIT_NAMES = {"pe_cycles": "P/E cycles", "ebn0_db": "Eb/N0 in dB", "esn0_db": "Es/N0 in dB"}
COMMONEST = 3


class Table(NamedTuple):
    header: list[str]
    rows: list[list[str]]


def unit_of(comparison: Comparison) -> str:
    unit = comparison.channel.position()[0]
    return UNIT_NAMES.get(unit, unit)


def codes(comparison: Comparison) -> Table:
    def row(each: Contender) -> dict[str, str]:
        code, bits = each.code, len(each.code.sent) * each.code.gf.p
        return {
            "bits to read": str(bits),
            "rate": f"{user_bits(code) / bits:.4f}",
            "girth": str(girth(code) or "no cycle"),
            "structure": f"GF({code.q}), " * (code.q > 2) + str(code.structure),
            "hash": code.digest[:8],
            "what it is": each.about or "It was given.",
        }

    return _table(comparison, row)


def operating_points(comparison: Comparison) -> Table:
    def row(each: Contender) -> dict[str, str]:
        found, rber = each.operating_point, getattr(each.operating_point.channel, "rber", None)
        return {
            unit_of(comparison): "not reached" if found.x is None else f"{found.x:.5g}",
            "interval": "" if found.x is None else f"{found.x_low:.5g} to {found.x_high:.5g}",
            "RBER": "" if rber is None else f"{rber:.3e}",
            "trusted": "yes" if found.trusted else "no",
            "threshold": "" if each.threshold is None else f"{each.threshold:.5g}",
        }

    return _table(comparison, row)


def common_point(comparison: Comparison) -> Table:
    return _table(comparison, lambda each: _rates(each.at_common) | _causes(each.at_common))


def failures(comparison: Comparison) -> Table:
    def row(each: Contender) -> dict[str, str]:
        return {unit_of(comparison): f"{each.nearest.setting.x:g}"} | _causes(each.nearest)

    return _table(comparison, row)


def iterations(comparison: Comparison) -> Table:
    def row(each: Contender) -> dict[str, str]:
        point = each.iterations
        cells = {unit_of(comparison): f"{point.setting.x:g}", "frames": str(point.frames)}
        cells["mean"] = f"{point.mean_iterations:.2f}"
        for percent in (99, 99.99):
            spent = point.iteration_percentile(percent)
            cells[f"{percent}%"] = "too few frames" if spent is None else str(spent)
        for stage, share in enumerate(point.reached[1:], 1):
            cells[f"reach retry {stage}"] = f"{share:.2e}" if share else "none"
        return cells

    return _table(comparison, row)


def all_points(comparison: Comparison) -> Table:
    rows = []
    for each in comparison.contenders:
        for point in each.curve:
            ubers = (point.setting.per_user_bit(x) for x in (point.fer_low, point.fer_high))
            if isinstance(point, Estimate):
                source = "estimate" if point.trusted else f"estimate, not trusted: {point.reason}"
            else:
                source = f"{point.frame_errors} errors in {point.frames} frames"
            rates = f"{point.fer:.2e}", "{:.1e} to {:.1e}".format(*ubers)
            rows.append([each.name, f"{point.setting.x:g}", *rates, source])
    return Table(["code", unit_of(comparison), "frame error rate", "UBER, 95%", "source"], rows)


def doubts(comparison: Comparison) -> list[str]:
    """Why a figure of these tables is not trusted, and the comparison's own notes."""
    notes = []
    for each in comparison.contenders:
        found, common = each.operating_point, each.at_common
        if not found.trusted:
            notes.append(f"The operating point of “{each.name}” is not trusted, as {found.reason}.")
        if not found.monotone:
            notes.append(
                f"The curve of “{each.name}” is not monotone: it may cross the target again."
            )
        if not common.trusted:
            notes.append(f"At the common point, “{each.name}” is not trusted: {common.reason}.")
    return [*notes, *comparison.notes]


def _rates(estimate: Estimate) -> dict[str, str]:
    fers = estimate.fer, estimate.fer_low, estimate.fer_high
    uber, low, high = (f"{estimate.setting.per_user_bit(x):.1e}" for x in fers)
    return {
        "UBER": "≥ " * estimate.lower_bound + uber if estimate.fer else "none found",
        "95% interval": f"from {low}" if estimate.lower_bound else f"{low} to {high}",
        "trusted": "yes" if estimate.trusted else "no",
    }


def _causes(estimate: Estimate) -> dict[str, str]:
    shares = estimate.shares_by_class()
    large = shares.pop(None, 0)
    named = (
        f"{each} {share:.0%}" for each, share in [*shares.items()][:COMMONEST] if share > 0.005
    )
    return {
        "commonest (a, b)": ", ".join(named),
        "no small set": f"{large:.0%}",
        "undetected": f"{estimate.undetected_share:.0%}",
    }


def _table(comparison: Comparison, row: Callable[[Contender], dict[str, str]]) -> Table:
    """Without the columns that are empty."""
    rows = [{"code": each.name} | row(each) for each in comparison.contenders]
    header = list({name: None for each in rows for name in each if any(x.get(name) for x in rows)})
    return Table(header, [[each.get(name, "") for name in header] for each in rows])
