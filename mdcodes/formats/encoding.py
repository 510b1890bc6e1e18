"""An encoder as JSON, and files of messages and codewords. docs/encoding.md has the formats."""

import json
import re
from contextlib import suppress

import numpy as np

from mdcodes.codes.circulant_encoder import CirculantEncoder
from mdcodes.common import Array, Progress, no_progress
from mdcodes.files import FilePath, check_writable, named_errors, read_bytes, replacing, write_bytes
from mdcodes.text import lines_of, plain_text, quoted
from mdtheory.errors import InputError, warn

FORMAT = "mdcodes-encoder-1"
SYMBOLS_AT_ONCE = 2**22


def save_encoder(encoder: CirculantEncoder, path: FilePath) -> None:
    """Write all that another program needs to give the same codewords."""
    check_writable(path)
    code, blocks = encoder.code, len(encoder.message_blocks)
    rows = [_packed(row[None], code.gf.p).tobytes().hex() for row in encoder.generator]
    record = {"format": FORMAT, "n": code.n, "k": encoder.k, "z": encoder.z}
    record |= {"q": code.q, "polynomial": code.gf.polynomial}
    listed = "information", "parity_blocks", "message_blocks", "extra"
    record |= {name: getattr(encoder, name).tolist() for name in listed}
    record |= {"circulants": rows[:blocks], "extra_rows": rows[blocks:]}
    lines = (f' "{key}": {json.dumps(x, separators=(",", ":"))}' for key, x in record.items())
    write_bytes(path, ("{\n" + ",\n".join(lines) + "\n}\n").encode())


def encode_file(
    encoder: CirculantEncoder,
    messages: FilePath,
    codewords: FilePath,
    *,
    text: bool = False,
    sent_only: bool = False,
    progress: Progress = no_progress,
) -> int:
    """Encode the bytes of a file, or with `text` its lines of symbols, and count the frames.

    With `sent_only`, the codewords lack their punctured and shortened columns.
    """
    check_writable(codewords, messages)
    code, k, p = encoder.code, encoder.k, encoder.code.gf.p
    with named_errors(messages):
        data = read_bytes(messages, unpack=False)
        frames = _lines(data, k, code.q) if text else _frames_of_bytes(data, k * p // 8)
        if not len(frames):
            raise InputError("holds no message")
    at_once = max(1, SYMBOLS_AT_ONCE // code.n)
    with replacing(codewords) as file:
        for first in range(0, len(frames), at_once):
            progress("frames", first / len(frames))
            some = frames[first : first + at_once]
            words = encoder.encode(some if text else _unpacked(some, k, p))
            words = words[:, code.sent] if sent_only else words
            file.write(_as_lines(words, code.q) if text else _packed(words, p).tobytes())
    return len(frames)


def _packed(rows: Array, p: int) -> Array:
    """Bytes for each row of symbols, with the highest bit first in both, and zeros to fill."""
    bits = np.unpackbits(rows[:, :, None], axis=2)[:, :, 8 - p :]
    return np.packbits(bits.reshape(len(rows), -1), axis=1)


def _unpacked(rows: Array, count: int, p: int) -> Array:
    bits = np.unpackbits(rows, axis=1, count=count * p).reshape(len(rows), count, p)
    return np.asarray(np.packbits(bits, axis=2)[:, :, 0] >> 8 - p)


def _frames_of_bytes(data: bytes, size: int) -> Array:
    if not size:
        raise InputError("a message of this code holds less than a byte: give its symbols as text")
    if missing := -len(data) % size:
        warn(f"a frame takes {size} bytes, so the last one is filled up with {missing} zero bytes")
    return np.frombuffer(data + bytes(missing), np.uint8).reshape(-1, size)


def _lines(data: bytes, k: int, q: int) -> Array:
    """A message on each line: numbers between spaces or commas, or else k digits in a row."""
    messages = []
    for number, line in lines_of(plain_text(data)):
        # A spreadsheet's #REF! must not pass for a comment, which would lose a frame.
        if not (cells := re.findall(r'[^\s,;"]+', re.sub(r"#(\s.*)?$", "", line))):
            continue
        if len(cells) < k and q <= 8 and "".join(cells).isdigit():
            cells = list("".join(cells))
        symbols = {cell: _symbol(cell, q, number) for cell in dict.fromkeys(cells)}
        if len(cells) != k:
            raise InputError(f"line {number}: a message has {k} symbols, not {len(cells)}")
        messages.append(np.array([symbols[cell] for cell in cells], np.uint8))
    return np.array(messages)


def _symbol(cell: str, q: int, line: int) -> int:
    with suppress(ValueError):
        if (value := float(cell)) in range(q):
            return int(value)
    raise InputError(f"line {line}: a symbol is from 0 to {q - 1}, not {quoted(cell)}")


def _as_lines(words: Array, q: int) -> bytes:
    separator = "" if q == 2 else " "
    return "".join(separator.join(map(str, word)) + "\n" for word in words.tolist()).encode()
