"""Estimates in a results file, and their failing frames in an npz file.

A row of an estimate leaves every column of counts empty. Its column `profile` holds JSON: a
finished estimate, or the evidence of a run that is under way. A reader takes the last finished row
of a run, or else its row with the most repeats.
"""

import io
import json
from collections import defaultdict
from collections.abc import Iterable
from typing import Any

import numpy as np

from mdcodes.census.error_patterns import packed
from mdcodes.files import FilePath, write_bytes
from mdcodes.floors.estimate import Check, ErrorPattern, Estimate, Searched
from mdcodes.floors.failures import unpacked
from mdcodes.floors.repeats import Evidence
from mdcodes.floors.tuning import METHOD_VERSION
from mdcodes.simulation.profile import Stuck
from mdcodes.simulation.results import ResultsFile, results_files
from mdcodes.simulation.statistics import Setting
from mdtheory.errors import InputError, warn
from mdtheory.trapping_set import TrappingSet

# The format mdcodes-estimate-1. A change to any of these names or orders needs a new version.
_ESTIMATE = ["method", "effort", "fer", "fer_low", "fer_high", "trusted", "lower_bound", "reason"]
_ESTIMATE += ["repeats", "decoded_frames", "undetected_share"]
_OPTIONAL = ("at_least", "settling_effort")
_CHECK = ("frames", "frame_errors", "fer", "fer_low", "fer_high", "noise")
_STUCK = ("a", "b", "d1", "structure")
_EVIDENCE = ("totals", "unreached", "undetected", "decoded")


def _text(record: dict[str, Any]) -> str:
    return json.dumps({"method": METHOD_VERSION} | record, separators=(",", ":"), allow_nan=False)


def _listed(value: object, names: tuple[str, ...]) -> list[Any]:
    return [getattr(value, name) for name in names]


def _stuck(listed: list[Any]) -> Stuck:
    return Stuck(**dict(zip(_STUCK, listed, strict=True)))


def save_estimate(file: ResultsFile, estimate: Estimate) -> None:
    record = {name: getattr(estimate, name) for name in _ESTIMATE}
    record["causes"] = [(_listed(stuck, _STUCK), share) for stuck, share in estimate.causes]
    record["worst_sets"] = [
        (each.columns, each.values, _listed(each.stuck, _STUCK), each.share)
        for each in estimate.worst_sets
    ]
    # These are optional, and ignored by readers that do not know them.
    if estimate.searched:
        record |= {name: getattr(estimate, name) for name in ("searched", *_OPTIONAL)}
    if any(nodes := [each._nodes for each in estimate.worst_sets]):
        record["structures"] = [each and (each.edges, each.weights) for each in nodes]
    record["checks"] = [_listed(check, _CHECK) for check in estimate.checks]
    file.append_estimate(estimate.setting, estimate.seed, _text(record))


def _estimate(setting: Setting, seed: int, record: dict[str, Any]) -> Estimate:
    patterns = tuple(
        ErrorPattern(tuple(columns), tuple(values), _stuck(stuck), share)
        for columns, values, stuck, share in record["worst_sets"]
    )
    for pattern, nodes in zip(patterns, record.get("structures", ()), strict=False):
        pattern._nodes = nodes and TrappingSet(tuple(map(tuple, nodes[0])), tuple(nodes[1]))
    searched = None
    if "searched" in record:
        corners, codewords, stopping_sets = record["searched"]
        searched = Searched(tuple((a, b) for a, b in corners), codewords, stopping_sets)
    return Estimate(
        setting,
        seed,
        **{name: record[name] for name in _ESTIMATE},
        **{name: record[name] for name in _OPTIONAL if name in record},
        searched=searched,
        causes=tuple((_stuck(stuck), share) for stuck, share in record["causes"]),
        worst_sets=patterns,
        checks=tuple(Check(**dict(zip(_CHECK, each, strict=True))) for each in record["checks"]),
    )


def save_evidence(
    file: ResultsFile, setting: Setting, seed: int, effort: float, evidence: Evidence
) -> None:
    record = {name: getattr(evidence, name) for name in _EVIDENCE}
    record["causes"] = [(_listed(stuck, _STUCK), mass) for stuck, mass in evidence.causes.items()]
    record["sets"] = [
        (orbit, packed(each.columns, each.values).tolist(), _listed(each.stuck, _STUCK), each.share)
        for orbit, each in evidence.sets.items()
    ]
    record["missed"] = list(evidence.missed.items())
    file.append_estimate(setting, seed, _text({"effort": effort, "evidence": record}))


def _evidence(record: dict[str, Any]) -> Evidence:
    return Evidence(
        **{name: record[name] for name in _EVIDENCE},
        causes={_stuck(stuck): mass for stuck, mass in record["causes"]},
        sets={orbit: unpacked(p, _stuck(s), mass) for orbit, p, s, mass in record["sets"]},
        missed={(a, b): (mass, times) for (a, b), (mass, times) in record["missed"]},
    )


def stored_run(
    file: ResultsFile, setting: Setting, seed: int, effort: float
) -> Estimate | Evidence:
    """What the file holds of this very run."""
    rows = (row for row in file.estimates if (row.setting.key, row.seed) == (setting.key, seed))
    records = [json.loads(row.text) for row in rows]
    records = [
        each for each in records if (each["method"], each["effort"]) == (METHOD_VERSION, effort)
    ]
    if finished := [each for each in records if "fer" in each]:
        return _estimate(setting, seed, finished[-1])
    begun = (_evidence(each["evidence"]) for each in records)
    return max(begun, key=lambda each: len(each.totals), default=Evidence())


def estimates_in(files: Iterable[ResultsFile]) -> list[Estimate]:
    """One for each point, of the newest method that has estimated it."""
    runs: dict[str, dict[tuple[int, int, float], Estimate]] = defaultdict(dict)
    for setting, seed, text in (row for file in files for row in file.estimates):
        if "fer" in (record := json.loads(text)):
            own, run = runs[setting.key], (record["method"], seed, record["effort"])
            own.pop(run, None)  # a later row of a run has more checks
            own[run] = _estimate(setting, seed, record)
    return [
        _shown([each for each in own.values() if each.method == max(own)[0]])
        for own in runs.values()
    ]


def _shown(estimates: list[Estimate]) -> Estimate:
    """The last of the highest effort, unless another is clearly higher: a blind run is too low."""
    usual = max(reversed(estimates), key=lambda each: each.effort)
    higher = [each for each in estimates if each.fer_low > usual.fer_high]
    shown = max(higher, key=lambda each: each.fer_low, default=usual)
    lower = [each for each in estimates if each.fer_high < shown.fer_low and not each.lower_bound]
    if lower:
        setting, other = shown.setting, min(lower, key=lambda each: each.fer)
        both = (f"{e.fer:.2e} (seed {e.seed}, effort {e.effort:g})" for e in (shown, other))
        warn(
            f"the estimates of {setting.label or 'the code'} at {setting.unit} {setting.x:g}"
            f" disagree: {' and '.join(both)}. The higher is shown, since a run that misses an"
            " error pattern is too low"
        )
    return shown


def read_estimates(paths: FilePath | Iterable[FilePath]) -> list[Estimate]:
    """The estimates in one results file or several: for each point, the last of highest effort.

    If the intervals of two estimates of a point do not meet, that gives a warning and the higher.
    """
    return estimates_in(results_files(paths))


def save_frames(estimates: Estimate | Iterable[Estimate], path: FilePath) -> int:
    """Write the `failing_frames` of one run of `floor` into an npz file, and count them.

    It has the arrays `likelihoods`, `point` and the unit of the points, and for GF(2) `llr`.
    """
    points = [estimates] if isinstance(estimates, Estimate) else list(estimates)
    tables = [each.failing_frames for each in points if each.failing_frames is not None]
    if not points or len(tables) < len(points):
        raise InputError(
            "each estimate needs its failing frames: ask floor for them, as frames=100"
        )
    if len({(each.setting.n, each.setting.q, each.setting.unit) for each in points}) > 1:
        raise InputError("the estimates of one file of frames need one code size and one unit")
    likelihoods = np.concatenate(tables)
    point = np.repeat(np.arange(len(tables)), [len(each) for each in tables])
    arrays = {"likelihoods": likelihoods, "point": point}
    arrays[points[0].setting.unit] = np.array([each.setting.x for each in points])[point]
    if likelihoods.shape[2] == 2:
        arrays["llr"] = -np.log(likelihoods[:, :, 1].astype(float))
    content = io.BytesIO()
    np.savez_compressed(content, allow_pickle=False, **arrays)
    write_bytes(path, content.getvalue())
    return len(likelihoods)
