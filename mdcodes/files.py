"""Reading and writing whole files, within a size limit and without ever losing one."""

import gzip
import io
import os
import secrets
import shutil
import tempfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from itertools import combinations
from pathlib import Path
from typing import BinaryIO

from mdtheory.errors import InputError, warnings_about

FilePath = str | os.PathLike[str]

MAX_FILE_BYTES = 256 * 2**20


@contextmanager
def named_errors(path: FilePath) -> Iterator[None]:
    """Put the file's name before any error or warning about its content."""
    try:
        with warnings_about(os.fspath(path)):
            yield
    except InputError as error:
        raise InputError(f"{os.fspath(path)}: {error}") from None
    except MemoryError:
        raise InputError(f"{os.fspath(path)}: is too large for the memory that is free") from None


def read_bytes(path: FilePath, *, unpack: bool = True) -> bytes:
    """The file's content, unpacked if it is gzipped."""
    try:
        with open(path, "rb") as file:
            data = _within_limit(file)
        if unpack and data.startswith(b"\x1f\x8b"):
            data = _within_limit(gzip.GzipFile(fileobj=io.BytesIO(data)))
    except (EOFError, zlib.error, gzip.BadGzipFile) as error:
        raise InputError(f"the gzip data is damaged or cut short: {error}") from None
    except OSError as error:
        raise InputError(f"cannot be read: {error.strerror}") from None
    return data


def _within_limit(file: io.BufferedIOBase) -> bytes:
    content = io.BytesIO()
    while chunk := file.read(2**20):
        content.write(chunk)
        if content.tell() > MAX_FILE_BYTES:
            raise InputError(f"holds more than the limit of {MAX_FILE_BYTES // 2**20} MiB")
    return content.getvalue()


def check_writable(path: FilePath, *inputs: FilePath | None, appended: bool = False) -> None:
    """Refuse an output path before the long work that would fill it, or if it is an input."""
    target = Path(path)
    try:
        with suppress(FileNotFoundError, NotADirectoryError):
            target.stat()
    except (OSError, ValueError) as error:
        raise InputError(
            f"{path}: cannot be written: {getattr(error, 'strerror', error)}"
        ) from None
    for each in inputs:
        with suppress(OSError):
            if each is not None and target.samefile(each):
                raise InputError(
                    f"{path}: is also an input, which would be lost: give another name"
                )
    if target.is_dir():
        raise InputError(f"{path}: is a folder, and a file name is needed")
    if not target.parent.is_dir():
        raise InputError(f"{path}: the folder {target.parent} does not exist")
    if target.exists() and not (target.is_file() or appended):
        raise InputError(f"{path}: is not a regular file")
    try:  # permissions do not tell, for the superuser or on a network
        if not (appended and target.exists()):
            tempfile.TemporaryFile(dir=target.resolve().parent).close()
        elif target.is_file():
            open(target, "ab").close()
    except OSError as error:
        raise InputError(f"{path}: cannot be written: {error.strerror}") from None


def check_distinct(*outputs: FilePath | None) -> None:
    """Refuse one file for two outputs, by whatever names."""
    for one, other in combinations(map(Path, filter(None, outputs)), 2):
        both_exist = one.exists() and other.exists()
        if one.resolve() == other.resolve() or (both_exist and one.samefile(other)):
            raise InputError(f"{other}: is given for two outputs, so one would be lost")


def write_bytes(path: FilePath, data: bytes) -> None:
    with replacing(path) as file:
        file.write(data)


@contextmanager
def replacing(path: FilePath) -> Iterator[BinaryIO]:
    """A draft that replaces the file in one step. A failure leaves the earlier one whole."""
    check_writable(path)
    target = Path(path).resolve()
    draft = target.with_name(f".mdcodes-{secrets.token_hex(8)}.tmp")
    try:
        with open(draft, "xb") as file:
            yield file
            file.flush()
            os.fsync(file.fileno())
        if target.exists():
            shutil.copymode(target, draft)
        os.replace(draft, target)
    except OSError as error:
        raise InputError(f"{path}: cannot be written: {error.strerror}") from None
    finally:
        draft.unlink(missing_ok=True)


def make_folder(path: FilePath) -> Path:
    try:
        Path(path).mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise InputError(f"{path}: cannot be made a folder: {error.strerror}") from None
    return Path(path)
