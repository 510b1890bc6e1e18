"""Test vectors as JSON, or as hex for Verilog's $readmemh. docs/decoders.md describes both.

Frames are written as they come, since a hundred of a long code would not fit into memory.
"""

import json
from collections.abc import Iterable, Iterator
from contextlib import ExitStack
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from mdcodes.files import FilePath, make_folder, replacing

Record = dict[str, Any]

_DIGITS = np.frombuffer(b"0123456789abcdef", np.uint8)


def _json(record: Record) -> bytes:
    return json.dumps(record, separators=(",", ":"), default=np.ndarray.tolist).encode()


def write_json(path: FilePath, header: Record, frames: Iterable[Record]) -> None:
    with replacing(path) as file:
        file.write(_json(header | {"frames": []}).removesuffix(b"]}"))
        for at, frame in enumerate(frames):
            file.write(b"," * bool(at) + _json(frame))
        file.write(b"]}")


def hex_lines(numbers: ArrayLike, bits: int) -> bytes:
    """One on each line, in two's complement.

    >>> hex_lines([5, -1], 6)
    b'05\\n3f\\n'
    """
    shifts = np.arange(0, bits, 4, dtype=np.int32)[::-1]
    words = np.ravel(numbers).astype(np.int32)[:, None] & (1 << bits) - 1
    lines = np.pad(_DIGITS[words >> shifts & 15], ((0, 0), (0, 1)), constant_values=ord("\n"))
    return lines.tobytes()


def write_hex(path: FilePath, header: Record, frames: Iterable[Record]) -> None:
    """A file for each kind of number, and the header with their widths and counts."""
    folder, widths = make_folder(path), _widths(header)
    counts = dict.fromkeys(widths, 0)
    with ExitStack() as stack:
        files = {name: stack.enter_context(replacing(folder / f"{name}.hex")) for name in widths}
        for frame in frames:
            for name, numbers in _numbers(frame, widths["reads"]):
                files[name].write(hex_lines(numbers, widths[name]))
                counts[name] += np.size(numbers)
        listed = {f"{name}.hex": {"bits": widths[name], "lines": counts[name]} for name in widths}
        stack.enter_context(replacing(folder / "vectors.json")).write(
            _json(header | {"files": listed})
        )


def _widths(header: Record) -> dict[str, int]:
    bits, p = header["decoder"]["bits"], (header.get("q", 2) - 1).bit_length()
    heaviest = int(np.bincount(np.concatenate(header["rows"])).max(initial=0))
    exact = bits + heaviest.bit_length()  # holds a read and all its answers
    of_decodings = {"reads": bits, "iterations": 20, "converged": 1, "words": p}
    of_iterations = {"answers": bits, "beliefs": header["decoder"]["belief_bits"] or exact}
    return {"sent": p, "retries": 4} | of_decodings | of_iterations


def _numbers(frame: Record, bits: int) -> Iterator[tuple[str, ArrayLike]]:
    yield "sent", frame.get("sent", [])
    yield "retries", len(frame.get("retries", ()))
    for own in (frame, *frame.get("retries", ())):
        yield "reads", own["costs"] if "costs" in own else own["signs"] << bits - 1 | own["sizes"]
        yield "iterations", len(own["iterations"])
        yield "converged", own["converged"]
        yield "words", own["word"]
        for iteration in own["iterations"]:
            yield from iteration.items()
