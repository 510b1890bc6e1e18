"""MATLAB's files: version 5, which it writes by default up to -v7, and 7.3, which is HDF5."""

import io
import zlib
from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from itertools import chain
from math import prod
from typing import Any

import numpy as np
import scipy.io
import scipy.sparse

from mdcodes.codes.code import Code
from mdcodes.files import MAX_FILE_BYTES
from mdcodes.formats.containers import tables
from mdcodes.formats.containers.tables import MAX_NESTING, MAX_TABLES, OURS, Content, Table
from mdcodes.formats.numbers import Numbers, numbers_of_rows
from mdcodes.formats.options import Options
from mdtheory.errors import InputError

MAGIC = (b"MATLAB 5.0 MAT-file",)
_HEADER_BYTES, _COMPRESSED = 128, 15
_SKIPPED = ("char", "object", "function", "opaque")


def read(data: bytes, options: Options) -> Content:
    with tables.foreign_parser("MATLAB"):
        _check_unpacked_size(data)
        file: Any = io.BytesIO(data)
        variables = scipy.io.whosmat(file)
        listed = [each for each in variables if each[2] not in _SKIPPED]
        # A cell takes memory by its stated shape, before any of it is read.
        tables.check_unpacked(
            8 * sum(prod(s) for _, s, kind in listed if kind in ("cell", "struct"))
        )
        names = [name for name, _, _ in listed if not name.startswith("__")]
        held = scipy.io.loadmat(file, variable_names=names, spmatrix=False)
        found = (t for name in names for t in _tables(name, held[name], MAX_NESTING, options))
        skipped = (
            _of_other_class(name, kind)
            for name, _, kind in variables
            if kind in ("object", "opaque") or (name == "H" and kind in _SKIPPED)
        )
        return tables.pick_array(chain(found, skipped), held, options)


def _of_other_class(name: str, kind: str) -> Table:
    return tables.unreadable(
        name, f"is of the class {kind}, which is not read: save a plain matrix"
    )


def _has_single_cells(cells: Any) -> bool:
    is_table = cells.ndim == 2 and min(cells.shape) > 1
    return is_table and all(getattr(cell, "size", 0) == 1 for cell in cells.flat)


def _typed_cells(cells: Any) -> Numbers:
    """A table with a number or its text in each cell."""
    texts = np.vectorize(lambda cell: "".join(str(cell.item()).split()) or "(empty)", "O")(cells)
    rows = ((number, " ".join(row)) for number, row in enumerate(texts, 1))
    return replace(numbers_of_rows(rows, named=True), unit="row")


def _tables(name: str, value: Any, depth: int, options: Options) -> Iterator[Table]:
    if not depth or not hasattr(value, "dtype"):
        return
    if value.dtype.kind in "biufc":
        yield from tables.slices(name, value.shape, lambda: value, options, matlab=True)
    elif value.dtype.kind == "O" and _has_single_cells(value):
        yield tables.parsed(name, 0, partial(_typed_cells, value))
    elif value.dtype.names or value.dtype.kind == "O":
        for number, item in enumerate(value.ravel("F"), 1):
            if not value.dtype.names:
                yield from _tables(f"{name}{{{number}}}", item, depth - 1, options)
            for field in value.dtype.names or ():
                own = name + f"({number})" * (value.size > 1)
                yield from _tables(f"{own}.{field}", item[field], depth - 1, options)


def _check_unpacked_size(data: bytes) -> None:
    at, total = _HEADER_BYTES, 0
    while at < len(data):
        kind, size = (
            int.from_bytes(data[i : i + 4], "big" if data[126:128] == b"MI" else "little")
            for i in (at, at + 4)
        )
        if kind == _COMPRESSED:
            packed = memoryview(data)[at + 8 : at + 8 + size]
            total += len(zlib.decompressobj().decompress(packed, MAX_FILE_BYTES + 1))
        tables.check_unpacked(total)
        at += 8 + size


def write(code: Code) -> bytes:
    file: Any = io.BytesIO()
    variables = {"H": code.to_scipy().astype(float)} | tables.our_arrays(code)
    scipy.io.savemat(file, variables, do_compression=True)
    return bytes(file.getvalue())


def is_hdf5(data: bytes) -> bool:
    """The first releases that wrote HDF5 still called it 7.0."""
    return data.startswith(b"MATLAB 7.")


def read_hdf5(data: bytes, options: Options) -> Content:
    """MATLAB 7.3. Arrays lie transposed, and a cell holds references."""
    h5py = tables.extra_module("h5py", "a MATLAB 7.3 file")
    with tables.foreign_parser("MATLAB 7.3"), h5py.File(io.BytesIO(data)) as file:
        found = _Hdf5Walk(h5py, file, options).tables(file, "", MAX_NESTING)
        ours = {name: _load(file[name]) for name in OURS if _is_own(h5py, file, name)}
        return tables.pick_array(found, ours, options)


def _is_own(h5py: Any, group: Any, name: str) -> bool:
    """A link could lead to another file."""
    return isinstance(group.get(name, getlink=True), h5py.HardLink)


def _load(dataset: Any) -> Any:
    if dataset.external or dataset.is_virtual:
        raise InputError("keeps its data in other files, which are not opened")
    tables.check_unpacked(dataset.nbytes)
    return np.zeros(0, int) if dataset.attrs.get("MATLAB_empty") else dataset[()].T


class _Hdf5Walk:
    def __init__(self, h5py: Any, file: Any, options: Options) -> None:
        self._h5py, self._file, self._options, self._visits = h5py, file, options, 0

    def tables(self, item: Any, name: str, depth: int) -> Iterator[Table]:
        h5py, self._visits = self._h5py, self._visits + 1
        if not depth or self._visits > 10 * MAX_TABLES:
            raise InputError("is nested too deeply, or past the limit of its number of variables")
        if isinstance(item, h5py.Group) and "MATLAB_sparse" in item.attrs:
            parts = {key: item[key] for key in ("data", "ir", "jc") if _is_own(h5py, item, key)}
            shape = int(item.attrs["MATLAB_sparse"]), len(parts["jc"]) - 1
            yield Table(name, shape, partial(_hdf5_sparse, parts, shape))
        elif isinstance(item, h5py.Group):
            for key in item:
                if not key.startswith("#") and _is_own(h5py, item, key):
                    yield from self.tables(item[key], f"{name}.{key}".lstrip("."), depth - 1)
        elif item.attrs.get("MATLAB_empty") or item.attrs.get("MATLAB_class") == b"char":
            return
        elif h5py.check_ref_dtype(item.dtype):
            for number, reference in enumerate(np.ravel(_load(item), "F"), 1):
                yield from self.tables(self._file[reference], f"{name}{{{number}}}", depth - 1)
        elif "MATLAB_object_decode" in item.attrs:
            yield _of_other_class(name, "object")
        elif item.dtype.kind in "biuf":
            load = partial(_load, item)
            yield from tables.slices(name, item.shape[::-1], load, self._options, matlab=True)


def _hdf5_sparse(parts: dict[str, Any], shape: tuple[int, int]) -> Any:
    data, rows, start = (
        _load(parts[k]) if k in parts else np.zeros(0) for k in ("data", "ir", "jc")
    )
    return scipy.sparse.csc_array((data, rows.astype(np.int64), start.astype(np.int64)), shape)
