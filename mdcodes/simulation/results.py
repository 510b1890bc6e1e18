"""The results file: a CSV that is only ever appended to.

A row holds the totals of frames 0 to frames − 1 for one key and one seed. A reader takes the
longest row of each seed and adds the seeds. So files can be joined, a row may be lost or
repeated, and two runs may share a file, and still no frame is counted twice.

Version 2 adds the column `model`, version 3 `decoder`, and version 4 `user_bits`,
`iteration_counts` and `reached`. An older file keeps its columns, so a row that is added to it has
the model and the decoder after the hash in `curve`, and lacks the other three. In every version,
the number of reads of a Flash cell may stand there too.

The rows of `floor` have a format of their own and no counts, so they never add to a total.
"""

import csv
import io
import math
import os
import re
import unicodedata
import zlib
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import Any, NamedTuple

from mdcodes.channels.flash.channel import AGES
from mdcodes.channels.flash.nlm import NLM, USUAL_READS
from mdcodes.decoding.decoder import DEFAULT
from mdcodes.files import FilePath, check_writable, named_errors, read_bytes
from mdcodes.simulation.profile import Stuck
from mdcodes.simulation.statistics import Point, Setting, Tally
from mdcodes.text import as_real, as_whole, cells_of, decode, lines_of, printable
from mdtheory.errors import InputError, warn

FORMATS = tuple(f"mdcodes-results-{version}" for version in (1, 2, 3, 4))
ESTIMATE_FORMAT = "mdcodes-estimate-1"
UNITS = ("pe_cycles", "rber", "ebn0_db", "esn0_db", "crossover", "erasure", "days")
_SETTING = ["key", "curve", "label", "unit", "x", "rber", "n", "q", "iterations"]
_SETTING += ["model", "decoder", "user_bits"]
_COUNTS = ["frames", "frame_errors", "symbol_errors", "bit_errors", "undetected_errors"]
_COUNTS += ["total_iterations"]
_SPREADS = ["iteration_counts", "reached"]
COLUMNS = ["format", *_SETTING, "seed", *_COUNTS, *_SPREADS, "profile", "check"]
COLUMNS_3 = [name for name in COLUMNS if name not in ("user_bits", *_SPREADS)]
COLUMNS_2 = [name for name in COLUMNS_3 if name != "decoder"]
COLUMNS_1 = [name for name in COLUMNS_2 if name != "model"]
_VERSIONS = COLUMNS_1, COLUMNS_2, COLUMNS_3, COLUMNS
UNRECORDED = "Flash model not recorded"
_AS_BEFORE = "unchanged"
_DECODED_BY = " decoded by "
_ROW_START = re.compile(r"mdcodes-(results|estimate)-\d|frame_errors")
LONGEST_BROKEN_ROW = 100_000


class EstimateRow(NamedTuple):
    setting: Setting
    seed: int
    text: str


class ResultsFile:
    """A results file, read once. Rows are added in the encoding and layout that it has."""

    def __init__(self, path: FilePath, *, writing: bool = True) -> None:
        self.path = path
        self.settings: dict[str, Setting] = {}
        self.estimates: list[EstimateRow] = []
        self._tallies: dict[str, dict[int, Tally]] = defaultdict(dict)
        self._profiles: dict[tuple[str, int, int], Counter[Stuck]] = {}
        self._header: list[str] = []
        self._delimiter, self._encoding = ",", "utf-8"
        if writing:
            check_writable(path, appended=True)
        if not writing or Path(path).exists():
            with named_errors(path):
                self._read(read_bytes(path, unpack=not writing))

    def tallies(self, key: str) -> dict[int, Tally]:
        """The longest tally of each seed."""
        return {
            seed: replace(
                tally, profile=self._profiles.get((key, seed, tally.frame_errors), Counter())
            )
            for seed, tally in self._tallies[key].items()
        }

    def _read(self, data: bytes) -> None:
        text, self._encoding = decode(data)
        lines = [line for line in lines_of(text) if line[1].strip()]
        for number, line in _whole_rows(lines):
            if not self._take_header(line) and self._header:
                self._take_row(number, line)
        headers = [",".join(each) for each in _VERSIONS]
        torn = all(any(header.startswith(line) for header in headers) for _, line in lines)
        if not self._header and not torn:
            raise InputError("is not a results file of mdcodes: it has no header row of one")

    def _take_header(self, line: str) -> bool:
        for delimiter in ",;\t" if "frame_errors" in line.lower() else "":
            names = [name.strip("# ").lower() for name in cells_of(line, delimiter)]
            if set(COLUMNS_1) <= set(names):
                self._header, self._delimiter = names, delimiter
                return True
        return False

    def _take_row(self, number: int, line: str) -> None:
        row = dict(zip(self._header, cells_of(line, self._delimiter), strict=False))
        version = row.get("format", "")
        known = version in (*FORMATS, ESTIMATE_FORMAT)
        if not known and re.fullmatch(r"mdcodes-(results|estimate)-\d+", version):
            raise InputError(f"line {number}: {version} is from a later release: upgrade mdcodes")
        if len(row.get("check", "")) < len(_check("", 0, Tally(), "")):
            return  # torn by a crash; the rows around it hold all that it did
        try:
            setting, seed = _setting(row), int(row["seed"].removeprefix("s"))
            counted = _COUNTS if version != ESTIMATE_FORMAT else []
            totals: dict[str, Any] = {name: as_whole(row[name]) for name in counted}
            tally = Tally(**totals)
            if version == FORMATS[-1]:
                counts, reached = (_pairs(row[name]) for name in _SPREADS)
                tally = replace(tally, iteration_counts=counts, reached=tuple(reached.values()))
            if row["check"] != _check(setting.key, seed, tally, row["profile"]):
                raise ValueError
            if not counted:
                self.estimates.append(EstimateRow(setting, seed, row["profile"]))
                return
            if row["profile"] != _AS_BEFORE:
                self._profiles[setting.key, seed, tally.frame_errors] = _profile(row["profile"])
        except (ValueError, KeyError):
            warn(f"line {number} fails its check, and is left out")
            return
        self._keep(setting, seed, tally)

    def _keep(self, setting: Setting, seed: int, tally: Tally) -> None:
        self.settings[setting.key] = _latest(self.settings.get(setting.key), setting)
        if tally.frames > self._tallies[setting.key].get(seed, Tally()).frames:
            self._tallies[setting.key][seed] = tally

    def append(self, setting: Setting, seed: int, tally: Tally, *, with_profile: bool) -> None:
        """Add a row. One without its profile takes that of a row with as many errors."""
        stuck = (f"{s.a}/{s.b}/{s.d1}/{s.structure}={n}" for s, n in sorted(tally.profile.items()))
        profile = " ".join(stuck) if with_profile else _AS_BEFORE
        counts = [getattr(tally, name) for name in _COUNTS]
        version = FORMATS[sum(set(own) <= set(self._header or COLUMNS) for own in _VERSIONS[1:])]
        stored = (
            tally
            if version == FORMATS[-1]
            else replace(tally, iteration_counts=Counter(), reached=())
        )
        check = _check(setting.key, seed, stored, profile)
        self._append_row(version, setting, seed, [*counts, *_spreads(stored), profile, check])
        self._profiles[setting.key, seed, tally.frame_errors] = tally.profile
        self._keep(setting, seed, tally)

    def append_estimate(self, setting: Setting, seed: int, text: str) -> None:
        cells = [*[""] * len(_COUNTS + _SPREADS), text, _check(setting.key, seed, Tally(), text)]
        self._append_row(ESTIMATE_FORMAT, setting, seed, cells)
        self.estimates.append(EstimateRow(setting, seed, text))

    def _append_row(self, version: str, setting: Setting, seed: int, rest: list[str]) -> None:
        label, model = _as_text(setting.label), _as_text(setting.model)
        texts = replace(setting, label=label, model=model, decoder=_as_text(setting.decoder))
        cells = [version, *(getattr(texts, name) for name in _SETTING), f"s{seed}", *rest]
        row = dict(zip(COLUMNS, cells, strict=True))
        if self._header and "model" not in self._header:
            row["curve"] = f"{setting.curve} {model}"
        is_older = bool(self._header) and "decoder" not in self._header
        if setting.reads is not None and not (is_older and setting.reads == USUAL_READS):
            row["curve"] += f" with {setting.reads} reads"
        if is_older and setting.decoder != str(DEFAULT):
            row["curve"] += _DECODED_BY + texts.decoder
        text = io.StringIO()
        writer = csv.writer(text, delimiter=self._delimiter, lineterminator="\n")
        if not self._header:
            writer.writerow(COLUMNS)
        writer.writerow([row.get(name) for name in self._header or COLUMNS])
        self._write(text.getvalue())
        self._header = self._header or COLUMNS

    def _write(self, text: str) -> None:
        """One write in append mode, which the system keeps apart from another run's."""
        newline = "\n".encode(self._encoding)
        try:
            with open(self.path, "a+b", buffering=0) as file:
                size = file.seek(0, os.SEEK_END)
                file.seek(max(0, size - len(newline)))
                ending = (
                    b"" if file.read() in (b"", newline) else bytes(-size % len(newline)) + newline
                )
                data = ending + text.encode(self._encoding, "replace")
                if file.write(data) != len(data):
                    raise InputError(f"{self.path}: cannot be written: the disk is full")
                os.fsync(file.fileno())
        except OSError as error:
            raise InputError(f"{self.path}: cannot be written: {error.strerror}") from None


def _whole_rows(lines: list[tuple[int, str]]) -> Iterator[tuple[int, str]]:
    """A spreadsheet may break a quoted label over lines. A torn row leaves a quote open too."""
    at = 0
    while at < len(lines):
        (number, row), at = lines[at], at + 1
        while row.count('"') % 2 and at < len(lines) and not _ROW_START.search(lines[at][1]):
            row, at = f"{row} {lines[at][1]}", at + 1
            if len(row) > LONGEST_BROKEN_ROW:
                break
        yield number, row


def _as_text(text: str) -> str:
    """Never a formula or a number to a spreadsheet."""
    return re.sub(r"^(?=[\s=+\-@'\d.])", "'", printable(text))


def _check(key: str, seed: int, tally: Tally, profile: str) -> str:
    """Covers what a spreadsheet leaves as it is, and so none of the real numbers."""
    counts = [getattr(tally, name) for name in _COUNTS]
    covered = [key, seed, counts, profile, *filter(None, _spreads(tally))]
    return f"x{zlib.crc32(repr(covered).encode()):08x}"


def _spreads(tally: Tally) -> list[str]:
    """The frames by their iterations, and by the stages that they reached."""
    both = sorted(tally.iteration_counts.items()), enumerate(tally.reached)
    return [" ".join(f"{place}={frames}" for place, frames in each) for each in both]


def _pairs(text: str) -> Counter[int]:
    items = (item.split("=") for item in text.split())
    return Counter({int(place): int(frames) for place, frames in items})


def _latest(before: Setting | None, setting: Setting) -> Setting:
    """A row of an older file does not undo what a newer one has recorded."""
    return replace(setting, user_bits=setting.user_bits or (before or setting).user_bits)


def _setting(row: dict[str, str]) -> Setting:
    if row["unit"] not in UNITS:
        raise ValueError
    unit = row["unit"]
    rber = as_real(row["rber"]) if unit in (*AGES, "rber") else None
    n, q, iterations = (as_whole(row[name]) for name in ("n", "q", "iterations"))
    grouped = unit == "pe_cycles" and re.fullmatch(r"[1-9]\d{0,2}[ ,.']\d{3}", row["x"])
    x = (as_whole if grouped else as_real)(row["x"])
    curve, _, decoder = row["curve"].partition(_DECODED_BY)
    stated = re.fullmatch(r"(.*) with ([0-9]{1,9}) reads", curve)
    curve, _, model = (stated[1] if stated else curve).partition(" ")
    model = row.get("model") or model or _model_of_version_1(unit, x, rber)
    texts = row["label"], model, row.get("decoder") or decoder or str(DEFAULT)
    label, model, decoder = (unicodedata.normalize("NFC", text.removeprefix("'")) for text in texts)
    setting = Setting(row["key"], curve, label, unit, x, rber, n, q, iterations, model, decoder)
    user_bits = as_whole(row["user_bits"]) if row.get("user_bits") else None
    return replace(setting, reads=int(stated[2]) if stated else None, user_bits=user_bits)


def _model_of_version_1(unit: str, x: float, rber: float | None) -> str:
    """A Flash row is of the preset if it has the preset's RBER, and else of some table."""
    if rber is None:
        return "bsc" if unit == "crossover" else "awgn"
    with suppress(InputError):
        if math.isclose((preset := NLM(x)).rber, rber, rel_tol=1e-6):
            return preset.model_name
    return UNRECORDED


def _profile(text: str) -> Counter[Stuck]:
    profile: Counter[Stuck] = Counter()
    for item in text.split():
        a, b, d1, name, frames = re.split("[/=]", item)
        profile[Stuck(int(a), int(b), int(d1), name)] = int(frames)
    return profile


def results_files(paths: FilePath | Iterable[FilePath]) -> list[ResultsFile]:
    listed = [paths] if isinstance(paths, str | os.PathLike) else paths
    return [ResultsFile(path, writing=False) for path in listed]


def read_results(paths: FilePath | Iterable[FilePath]) -> list[Point]:
    """The counted points of one results file, or of several added together."""
    return points_in(results_files(paths))


def points_in(files: Iterable[ResultsFile]) -> list[Point]:
    settings: dict[str, Setting] = {}
    longest: dict[str, dict[int, Tally]] = defaultdict(dict)
    for file in files:
        for key, setting in file.settings.items():
            settings[key] = _latest(settings.get(key), setting)
            for seed, tally in file.tallies(key).items():
                longest[key][seed] = max(
                    tally, longest[key].get(seed, tally), key=lambda t: t.frames
                )
    return [Point(each, sum(longest[key].values(), Tally())) for key, each in settings.items()]
