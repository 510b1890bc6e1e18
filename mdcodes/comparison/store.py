"""The folder from which a comparison resumes. docs/storage.md lists its files.

A file's name holds a hash of all that it depends on, so other settings never meet stale work.
"""

import hashlib
import json
from collections.abc import Callable
from pathlib import Path
from typing import Any

from mdcodes.codes.code import Code
from mdcodes.common import real
from mdcodes.files import (
    FilePath,
    check_writable,
    make_folder,
    named_errors,
    read_bytes,
    write_bytes,
)
from mdcodes.formats.reading import load
from mdcodes.formats.writing import save
from mdcodes.text import plain_text
from mdtheory.errors import InputError

FORMAT = "mdcodes-search-1"


class Store:
    def __init__(self, folder: FilePath) -> None:
        self.folder = make_folder(folder)
        # The rough points that only show the way must not be taken for estimates.
        self.results, self.scouts = self.folder / "results.csv", self.folder / "scouts.csv"
        check_writable(self.results, appended=True)

    def path(self, kind: str, parts: object) -> Path:
        digest = hashlib.sha256(json.dumps(parts, sort_keys=True).encode()).hexdigest()
        return self.folder / f"{kind}-{digest[:16]}.json"

    def code(self, kind: str, parts: object, make: Callable[[], Code]) -> Code:
        if not (path := self.path(kind, parts)).exists():
            save(make(), path)
        return load(path)

    def record(self, kind: str, parts: object, make: Callable[[], dict[str, Any]]) -> Path:
        if not (path := self.path(kind, parts)).exists():
            write_bytes(path, json.dumps(make()).encode())
        return path

    def positions(self, parts: object, search: Callable[[], list[float]]) -> list[float]:
        """Those at which a finished search has left its estimates."""
        path = self.record("search", parts, lambda: {"format": FORMAT, "positions": search()})
        with named_errors(path):
            text = plain_text(read_bytes(path))
            try:
                record = json.loads(text)
                if record["format"] == FORMAT and record["positions"]:
                    return [real("a position", x, -1e30, 1e30) for x in record["positions"]]
            except (ValueError, KeyError, TypeError, RecursionError):
                pass
            raise InputError("is damaged, or of a later release: delete it, and it is made again")
