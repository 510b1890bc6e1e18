"""The project's own JSON, which keeps everything about a code. docs/formats.md describes it."""

import json
import re
from typing import Any

import numpy as np

from mdcodes.codes.code import MAX_SIDE, Code, Structure, check_size
from mdcodes.common import Array
from mdcodes.formats.options import Options
from mdtheory.errors import InputError, whole

BANNER = re.compile(r'\A\s*\{\s*["}]|^[ \t]*\{\s*"format"', re.MULTILINE)
NAME, VERSION = "mdcodes", 2  # which adds "shortened"; a code without any is written as version 1
_STRUCTURE = "z", "replicas", "replica_rows", "copies"


def is_foreign(text: str) -> bool:
    """Whether it is sound JSON that is not ours."""
    if not BANNER.search(text, 0, 65536) or f'"{NAME}"' in text:
        return False
    try:
        json.loads(text)
    except (ValueError, RecursionError):
        return False
    return True


def read(text: str, options: Options) -> Code:
    try:
        record = json.loads(text, parse_float=_whole_if_it_is)
    except json.JSONDecodeError as error:
        raise InputError(f"line {error.lineno}: not valid JSON: {error.msg}") from None
    except (ValueError, RecursionError):
        raise InputError("the JSON is nested too deeply, or has too long a number") from None
    if not isinstance(record, dict) or record.get("format") != NAME:
        raise InputError(f'is JSON, but no code: it lacks "format": "{NAME}"')
    if whole('"version"', record.get("version"), 1, 10**9) > VERSION:
        raise InputError(f"format version {record['version']} is from a later release: upgrade")
    m, n, q, polynomial = (
        whole(f'"{key}"', record.get(key), 1, 2**62) for key in ("m", "n", "q", "polynomial")
    )
    check_size(m, n)
    weights, rows, values, punctured = (
        _integers(record, key) for key in ("column_weights", "rows", "values", "punctured")
    )
    if len(weights) != n or not weights.sum() == len(rows) == len(values):
        raise InputError('"column_weights" must have n items that add up to the number of entries')
    stated = record.get("structure")
    if not isinstance(stated, dict) or stated.keys() != set(_STRUCTURE):
        raise InputError(f'"structure" must have the keys {", ".join(_STRUCTURE)}')
    columns, gf = np.repeat(np.arange(n), weights), options.field(q, polynomial)
    is_shortened = record["version"] > 1 or "shortened" in record
    shortened = _integers(record, "shortened") if is_shortened else np.zeros(0, int)
    return Code(m, n, rows, columns, values, gf, Structure(**stated), punctured, shortened)


def _whole_if_it_is(text: str) -> float:
    return int(value) if (value := float(text)).is_integer() else value


def _integers(record: dict[str, Any], key: str) -> Array:
    items = record.get(key)
    if not isinstance(items, list) or not all(type(x) is int and 0 <= x <= MAX_SIDE for x in items):
        raise InputError(f'"{key}" must be a list of integers from 0 to {MAX_SIDE}')
    return np.array(items, np.int64)


def write(code: Code) -> bytes:
    record = {
        "format": NAME,
        "version": VERSION if len(code.shortened) else 1,
        "m": code.m,
        "n": code.n,
        "q": code.q,
        "polynomial": code.gf.polynomial,
        "structure": {name: getattr(code.structure, name) for name in _STRUCTURE},
        "punctured": code.punctured.tolist(),
        **({"shortened": code.shortened.tolist()} if len(code.shortened) else {}),
        "column_weights": code.column_weights.tolist(),
        "rows": code.rows.tolist(),
        "values": code.values.tolist(),
    }
    lines = (f' "{key}": {json.dumps(x, separators=(",", ":"))}' for key, x in record.items())
    return ("{\n" + ",\n".join(lines) + "\n}\n").encode()
