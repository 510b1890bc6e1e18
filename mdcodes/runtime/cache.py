"""A cache of compiled kernels that follows all their source, and that a run can do without.

Numba's own cache looks only at the file that defines a kernel. Here the name of a cached file
holds a hash of that file and of all that it imports from the project, however indirectly.
"""

import ast
import hashlib
import inspect
from collections.abc import Callable, Iterator
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any

_ROOT = Path(__file__).parents[2]
_PACKAGES = ("mdcodes", "mdtheory")


def attach_cache(dispatcher: Any, function: Callable[..., Any]) -> None:
    """Call this as the function is defined: a later upgrade must not rename what is in memory.

    There may be no source to read, no folder to write to, or other private classes in numba.
    """
    with suppress(Exception):
        from mdcodes.runtime.cache_files import KernelCache

        dispatcher._cache = KernelCache(function, source_digest(Path(inspect.getfile(function))))


def source_digest(path: Path) -> str:
    files, pending = {path}, [path]
    while pending:
        new = _read(pending.pop())[1] - files
        files |= new
        pending += new
    return hashlib.sha256(b"".join(sorted(_read(file)[0] for file in files))).hexdigest()[:16]


@cache
def _read(path: Path) -> tuple[bytes, frozenset[Path]]:
    """The hash of a source file, and the project's files that it imports."""
    source = path.read_bytes()
    modules = (_ROOT.joinpath(*name.split(".")) for name in _imports(source))
    # A package stands for all its modules, since it may load them by name.
    files = (file for each in modules for file in (each.with_suffix(".py"), *each.glob("*.py")))
    return hashlib.sha256(source).digest(), frozenset(filter(Path.is_file, files))


def _imports(source: bytes) -> Iterator[str]:
    """All that may name a module. Ruff keeps relative imports out of the source."""
    for node in ast.walk(ast.parse(source)):
        if isinstance(node, ast.Import | ast.ImportFrom):
            parent = [node.module or ""] if isinstance(node, ast.ImportFrom) else []
            names = [*parent, *(".".join([*parent, alias.name]) for alias in node.names)]
            yield from (name for name in names if name.partition(".")[0] in _PACKAGES)
