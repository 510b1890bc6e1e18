"""Save a matrix, in the format that the file's extension names."""

import gzip
import os
import tempfile
from collections.abc import Callable, Iterator
from pathlib import Path

from mdcodes.arguments import argument
from mdcodes.codes.code import Code
from mdcodes.codes.field import Field
from mdcodes.codes.recognition import find_structure
from mdcodes.files import MAX_FILE_BYTES, FilePath, check_writable, named_errors, write_bytes
from mdcodes.formats.containers import matlab, npz
from mdcodes.formats.matrices import alist, matrix_market, native, qc
from mdtheory.errors import InputError, warn

WRITERS: dict[str, Callable[[Code], bytes]] = {
    ".json": native.write,
    ".alist": alist.write,
    ".qc": qc.write,
    ".mtx": matrix_market.write,
    ".npz": npz.write,
    ".mat": matlab.write,
}


def check_output(path: FilePath, *inputs: FilePath | None) -> str:
    """The extension that chooses the format, if the file can be written."""
    extension = Path(Path(path).name.lower().removesuffix(".gz")).suffix
    if extension not in WRITERS:
        raise InputError(f"{path}: the extension must be one of {', '.join(WRITERS)}")
    check_writable(path, *inputs)
    return extension


def save(code: Code, path: FilePath) -> None:
    """Write .json, .alist, .qc, .mtx, .npz or .mat, gzipped if .gz follows.

    JSON keeps everything. Any other format warns of what it drops.
    """
    extension = check_output(path)
    with named_errors(path):
        data = WRITERS[extension](code)
        if len(data) > MAX_FILE_BYTES:
            raise InputError("would pass the size limit for reading it back: use .npz")
        if extension != ".json" and (dropped := list(_dropped(code, extension))):
            warn(f"{extension} drops {' and '.join(dropped)}; .json keeps everything")
    write_bytes(path, gzip.compress(data, mtime=0) if str(path).lower().endswith(".gz") else data)


def save_or_rescue(code: Code, path: FilePath) -> None:
    """For a code that took long to make. If it cannot be saved, it is kept somewhere else."""
    try:
        save(code, path)
    except InputError as error:
        for folder in (Path(path).parent, os.curdir, tempfile.gettempdir()):
            rescue = Path(folder) / f"rescued-{code.digest[:12]}.json"
            try:
                write_bytes(rescue, native.write(code))
            except InputError:
                continue
            raise InputError(f"{error}. The code is kept in {rescue}") from None
        raise


def _dropped(code: Code, extension: str) -> Iterator[str]:
    z = code.structure.z
    if extension == ".qc" and code.q > 2:
        yield f"the edge weights over GF({code.q})"
    if extension == ".alist" and code.gf != Field(code.q):
        cure = argument("polynomial", code.gf.polynomial)
        yield f"the field polynomial (read it back with {cure})"
    kept = {".alist": 0, ".mtx": 0, ".qc": z * qc.punctured_blocks(code).sum()}
    if kept.get(extension, len(code.punctured)) < len(code.punctured):
        yield "the puncturing"
    if extension in kept and len(code.shortened):
        yield "the shortening"
    found = find_structure(code, z if extension == ".qc" and z > 1 else None)
    if found != code.structure and str(code.structure) != "none":
        yield f"the structure ({code.structure}), which will be recognised as: {found}"
