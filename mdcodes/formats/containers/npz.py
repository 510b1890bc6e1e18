"""The archives of scipy.sparse.save_npz, and NumPy's dense npz and npy. Nothing is unpickled."""

import io
import zipfile
from functools import partial
from typing import Any

import numpy as np
import scipy.sparse

from mdcodes.codes.code import Code, check_size
from mdcodes.formats.containers import tables
from mdcodes.formats.containers.tables import Content
from mdcodes.formats.options import Options
from mdtheory.errors import InputError

MAGIC = (b"PK\x03\x04", b"\x93NUMPY")


def read(data: bytes, options: Options) -> Content:
    with tables.foreign_parser("npz"):
        if data.startswith(MAGIC[1]):
            return _pick({"array": np.load(io.BytesIO(data), allow_pickle=False)}, options)
        members = zipfile.ZipFile(io.BytesIO(data)).infolist()
        tables.check_unpacked(sum(member.file_size for member in members))
        if not all(member.filename.endswith(".npy") for member in members):
            raise InputError("is a zip archive, but no npz and no xlsx: unpack it")
        held = np.load(io.BytesIO(data), allow_pickle=False)
        if "format" not in held:
            return _pick(dict(held), options)
        check_size(*held["shape"].tolist())
        return tables.content_of(scipy.sparse.load_npz(io.BytesIO(data)), held, options)


def _pick(held: dict[str, Any], options: Options) -> Content:
    found = (
        table
        for name, array in held.items()
        for table in tables.slices(
            name, array.shape, partial(held.get, name), options, matlab=False
        )
    )
    return tables.pick_array(found, held, options)


def write(code: Code) -> bytes:
    file = io.BytesIO()
    scipy.sparse.save_npz(file, code.to_scipy())
    with zipfile.ZipFile(file, "a", zipfile.ZIP_DEFLATED) as archive:
        for name, array in tables.our_arrays(code).items():
            with archive.open(f"{name}.npy", "w") as member:
                np.save(member, array)
    return file.getvalue()
