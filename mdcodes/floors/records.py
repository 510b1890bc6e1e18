"""Estimates in a results file. Their rows leave every column of counts empty.

The column `profile` holds JSON: a finished estimate, or the evidence of a run that is under way.
A reader takes the last finished row of a run, or else its row with the most repeats.
"""

import json
from collections.abc import Iterable
from dataclasses import astuple, fields, replace
from typing import Any

from mdcodes.files import FilePath
from mdcodes.floors.estimates import Check, Estimate, TrappingSet
from mdcodes.floors.evidence import Evidence, Sighting
from mdcodes.floors.repeat import METHOD_VERSION
from mdcodes.simulation.profile import Stuck
from mdcodes.simulation.results import ResultsFile, results_files
from mdcodes.simulation.statistics import Setting

_PLAIN = [each.name for each in fields(Estimate)][2:12]


def _text(record: dict[str, Any]) -> str:
    return json.dumps({"method": METHOD_VERSION} | record, separators=(",", ":"), allow_nan=False)


def save_estimate(file: ResultsFile, estimate: Estimate) -> None:
    record = {name: getattr(estimate, name) for name in _PLAIN}
    record |= {"causes": estimate.causes, "worst_sets": estimate.worst_sets}
    record |= {"checks": [astuple(check) for check in estimate.checks]}
    file.append_estimate(estimate.setting, estimate.seed, _text(record))


def _estimate(setting: Setting, seed: int, record: dict[str, Any]) -> Estimate:
    return Estimate(
        setting,
        seed,
        **{name: record[name] for name in _PLAIN},
        causes=tuple((Stuck(*stuck), share) for stuck, share in record["causes"]),
        worst_sets=tuple(
            TrappingSet(tuple(columns), tuple(values), Stuck(*stuck), share)
            for columns, values, stuck, share in record["worst_sets"]
        ),
        checks=tuple(Check(*each) for each in record["checks"]),
    )


def save_evidence(
    file: ResultsFile, setting: Setting, seed: int, effort: float, evidence: Evidence
) -> None:
    record = vars(evidence) | {
        "causes": list(evidence.causes.items()),
        "sets": [(key, *vars(each).values()) for key, each in evidence.sets.items()],
        "missed": list(evidence.missed.items()),
    }
    file.append_estimate(setting, seed, _text({"effort": effort, "evidence": record}))


def _evidence(record: dict[str, Any]) -> Evidence:
    sets = {key: Sighting(tuple(p), Stuck(*s), mass) for key, p, s, mass in record["sets"]}
    causes = {Stuck(*stuck): mass for stuck, mass in record["causes"]}
    missed = {tuple(each): tuple(pair) for each, pair in record["missed"]}
    return replace(Evidence(**record), causes=causes, sets=sets, missed=missed)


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
    best: dict[str, Estimate] = {}
    for setting, seed, text in (row for file in files for row in file.estimates):
        if "fer" in (record := json.loads(text)):
            new = _estimate(setting, seed, record)
            best[setting.key] = max(new, best.get(setting.key, new), key=lambda each: each.effort)
    return list(best.values())


def read_estimates(paths: FilePath | Iterable[FilePath]) -> list[Estimate]:
    """The estimates in one results file or several: for each point, the last of highest effort."""
    return estimates_in(results_files(paths))
