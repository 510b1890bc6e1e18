"""The command encode, which encodes files and exports the encoder."""

from pathlib import Path
from typing import Annotated, Any

from typer import Argument, Option

from mdcodes.cli.options.code_file import CodeFile
from mdcodes.cli.options.common import Json, reads_code
from mdcodes.cli.render.output import emit, progress_bar, say, table
from mdtheory.errors import InputError


@reads_code
def encode(
    source: CodeFile,
    messages: Annotated[Path | None, Argument(help="A file to encode.")] = None,
    output: Annotated[
        Path | None, Option("-o", "--output", help="Where to write its codewords.")
    ] = None,
    export: Annotated[
        Path | None, Option(metavar="FILE.json", help="Write the encoder as circulants.")
    ] = None,
    text: Annotated[
        bool, Option("--text", help="The files have a line of symbols for each frame, not bytes.")
    ] = False,
    sent_only: Annotated[
        bool, Option("--sent-only", help="Leave out the punctured and shortened columns.")
    ] = False,
    as_json: Json = False,
) -> None:
    """Encode a file, or export the encoder for hardware.

    \b
      mdcodes encode md.json sectors.bin -o codewords.bin
      mdcodes encode md.json --export encoder.json
    """
    import numpy as np

    from mdcodes.codes.circulant_encoder import CirculantEncoder
    from mdcodes.files import check_distinct, check_writable
    from mdcodes.formats.encoding import encode_file, save_encoder

    if (messages is None) != (output is None):
        raise InputError("a file of messages goes with -o, for its codewords")
    if messages is None and (text or sent_only):
        raise InputError("--text and --sent-only go with a file of messages")
    for path in filter(None, [output, export]):
        check_writable(path, source.path, messages)
    check_distinct(output, export)
    code, frames = source.load(), None
    with progress_bar() as progress:
        encoder = CirculantEncoder(code, progress)
        if messages and output:
            options: dict[str, Any] = {"text": text, "sent_only": sent_only, "progress": progress}
            frames = encode_file(encoder, messages, output, **options)
        if export:
            save_encoder(encoder, export)
    parity = np.setdiff1d(np.arange(code.n), np.r_[encoder.information, code.shortened])
    copies = code.structure.copies
    by_copy = np.bincount(parity * copies // code.n, minlength=copies).tolist()
    facts = {
        "n": code.n,
        "k": encoder.k,
        "z": encoder.z,
        "message_bytes": encoder.k * code.gf.p // 8,
    }
    if as_json:
        blocks = {"parity_blocks": encoder.parity_blocks.tolist(), "extra": encoder.extra.tolist()}
        emit(facts | blocks | {"parity_by_copy": by_copy, "frames": frames})
        return
    rows = [
        ("message", f"{encoder.k} of {code.n} symbols, or {facts['message_bytes']} whole bytes"),
        ("parity blocks", f"{len(encoder.parity_blocks)}, of {encoder.z} columns each"),
        ("message symbols in these", len(encoder.extra)),
        *[("parity in each copy", ", ".join(map(str, by_copy)))] * (copies > 1),
    ]
    table(["", ""], rows)
    if frames:
        say(f"Wrote {frames} codeword{'s' * (frames > 1)} into {output}.")
    if export:
        say(f"Wrote the encoder into {export}.")
