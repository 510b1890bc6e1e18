"""The archives of scipy.sparse.save_npz, and NumPy's dense npz and npy. Nothing is unpickled."""

import io
import zipfile

import numpy as np
import scipy.sparse

from mdcodes.codes.code import Code, check_size
from mdcodes.files import MAX_FILE_BYTES
from mdcodes.formats.containers import choose_matrix, foreign_parser, our_arrays, to_code
from mdcodes.formats.options import Options
from mdtheory.errors import InputError

MAGIC = (b"PK\x03\x04", b"\x93NUMPY")


def read(data: bytes, options: Options) -> Code:
    with foreign_parser("npz"):
        if data.startswith(MAGIC[1]):
            return to_code(np.load(io.BytesIO(data), allow_pickle=False), {}, options)
        members = zipfile.ZipFile(io.BytesIO(data)).infolist()
        if sum(member.file_size for member in members) > MAX_FILE_BYTES:
            raise InputError(f"unpacks to more than the limit of {MAX_FILE_BYTES // 2**20} MiB")
        if not all(member.filename.endswith(".npy") for member in members):
            raise InputError("is a zip archive or workbook: unpack it, or save the sheet as CSV")
        arrays = np.load(io.BytesIO(data), allow_pickle=False)
        if "format" not in arrays:
            H = arrays[choose_matrix({name: arrays[name].shape for name in arrays})]
            return to_code(H, arrays, options)
        check_size(*arrays["shape"].tolist())
        return to_code(scipy.sparse.load_npz(io.BytesIO(data)), arrays, options)


def write(code: Code) -> bytes:
    file = io.BytesIO()
    scipy.sparse.save_npz(file, code.to_scipy())
    with zipfile.ZipFile(file, "a", zipfile.ZIP_DEFLATED) as archive:
        for name, array in our_arrays(code).items():
            with archive.open(f"{name}.npy", "w") as member:
                np.save(member, array)
    return file.getvalue()
