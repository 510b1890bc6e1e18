"""The files of the kernel cache. Only this module uses numba's private cache classes."""

from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import Any

from numba.core import caching

from mdcodes.runtime.simd import VECTOR_BYTES


class _CheckedFiles(caching.IndexDataCacheFile):
    """Two first runs can give one file to two signatures, so the code is stored with its key."""

    def save(self, key: Any, data: Any) -> None:
        super().save((key, VECTOR_BYTES), (key, VECTOR_BYTES, data))

    def load(self, key: Any) -> Any:
        held = super().load((key, VECTOR_BYTES))
        return held[2] if held and held[:2] == (key, VECTOR_BYTES) else None


class KernelCache(caching.FunctionCache):
    """The `digest` is in the names of the files. A stamp in the index would not do: numba writes
    the index before the code, so on a full disk a new index would point to the old code."""

    def __init__(self, function: Callable[..., Any], digest: str) -> None:
        super().__init__(function)
        if not isinstance(self._cache_file, caching.IndexDataCacheFile):
            raise TypeError("numba keeps its cache in another way")
        self._folder, base = Path(self.cache_path), self._impl.filename_base
        self._kernel, self._digest = base.rpartition("-")[0], digest
        stamp = self._impl.locator.get_source_stamp()
        self._cache_file = _CheckedFiles(self.cache_path, f"{base}.{digest}", stamp)

    def load_overload(self, sig: Any, target_context: Any) -> Any:
        try:
            return super().load_overload(sig, target_context)
        except Exception:  # a damaged file can fail in any way, and compiling again mends it
            with suppress(OSError):
                self.flush()
            return None

    def save_overload(self, sig: Any, data: Any) -> None:
        # Unlike a result, a kernel can be made again.
        with suppress(Exception):
            for file in self._folder.glob(f"{self._kernel}-*.nb[ic]"):
                if self._digest not in file.name:
                    file.unlink(missing_ok=True)
            super().save_overload(sig, data)
