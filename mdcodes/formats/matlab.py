"""MATLAB 5 files, which MATLAB writes by default up to -v7."""

import io
import zlib
from typing import Any

import scipy.io

from mdcodes.codes.code import Code, check_size
from mdcodes.files import MAX_FILE_BYTES
from mdcodes.formats.containers import choose_matrix, foreign_parser, our_arrays, to_code
from mdcodes.formats.options import Options
from mdtheory.errors import InputError

MAGIC = (b"MATLAB 5.0 MAT-file", b"MATLAB 7.3 MAT-file")
_HEADER_BYTES, _COMPRESSED = 128, 15
_NOT_NUMERIC = ("char", "cell", "struct", "object", "function", "opaque")


def read(data: bytes, options: Options) -> Code:
    if data.startswith(MAGIC[1]):
        raise InputError("is a MATLAB 7.3 file: save it again with save(…, '-v7')")
    with foreign_parser("MATLAB"):
        _check_unpacked_size(data)
        file: Any = io.BytesIO(data)
        variables = scipy.io.whosmat(file)
        shapes = {name: shape for name, shape, kind in variables if kind not in _NOT_NUMERIC}
        name = choose_matrix(shapes)
        check_size(*shapes[name])
        wanted = [each for each in shapes if each == name or each.startswith("mdcodes_")]
        arrays = scipy.io.loadmat(file, variable_names=wanted, spmatrix=False)
        return to_code(arrays[name], arrays, options)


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
        if total > MAX_FILE_BYTES:
            raise InputError(f"unpacks to more than the limit of {MAX_FILE_BYTES // 2**20} MiB")
        at += 8 + size


def write(code: Code) -> bytes:
    file: Any = io.BytesIO()
    arrays = {"H": code.to_scipy().astype(float)} | our_arrays(code)
    scipy.io.savemat(file, arrays, do_compression=True)
    return bytes(file.getvalue())
