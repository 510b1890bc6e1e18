"""The arguments of a command that reads a code."""

import inspect
import re
from collections.abc import Iterator
from itertools import chain, islice
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

from typer import Argument, Option

from mdcodes.cli.options.common import Group, as_flag, parse_polynomial
from mdcodes.text import quoted
from mdtheory.errors import InputError

if TYPE_CHECKING:
    from mdcodes.codes.code import Code


Text = str | None
Size = int | None
MAX_LISTED = 10_000_001  # more than any protograph has columns


class CodeFile(Group):
    def __init__(
        self,
        file: Annotated[Path, Argument(help="A parity-check matrix, plain or gzipped.")],
        format: Annotated[
            Text,
            Option(
                help="alist, short-alist, nb-alist, nb-alist-exp, kn, ubs, qc, base-table, dense,"
                " dense-exp, edges, row-lists, column-lists, dvb, 5g-csv, pchk, mtx, mat, npz or"
                " json."
                "  [default: from the content]"
            ),
        ] = None,
        z: Annotated[Size, Option(help="The circulant size, if the file has none.")] = None,
        q: Annotated[Size, Option(help="The field size, if the file has none.")] = None,
        orientation: Annotated[
            Text, Option(help="Whether the file's header has 'columns' or 'rows' first.")
        ] = None,
        polynomial: Annotated[
            Text, Option(help="The field polynomial, as 67, 0x43 or 'x^6+x+1'.")
        ] = None,
        pick: Annotated[Text, Option(help="One of the file's tables, by name or number.")] = None,
        header: Annotated[
            bool | None, Option("--header/--no-header", help="Whether a table's first row is one.")
        ] = None,
        columns: Annotated[Size, Option(help="The code's length, for a DVB table.")] = None,
        scale_powers: Annotated[
            Size, Option(metavar="Z0", help="Scale powers from this size, as IEEE 802.16e does.")
        ] = None,
        transpose: Annotated[bool, Option("--transpose", help="Turn the matrix.")] = False,
        punctured: Annotated[
            Text, Option(metavar="J-K,…", help="Columns that are not sent, counted from 0.")
        ] = None,
        punctured_blocks: Annotated[
            Text, Option(metavar="J-K,…", help="The same for columns of circulants: 0-1 in 5G.")
        ] = None,
        shortened: Annotated[
            Text, Option(metavar="J-K,…", help="Columns that are known to be 0, and not sent.")
        ] = None,
        shortened_blocks: Annotated[
            Text, Option(metavar="J-K,…", help="The same for columns of circulants.")
        ] = None,
    ) -> None:
        self.path, self._header, self._transpose = file, header, transpose
        self._ranges = {"punctured": punctured, "punctured_blocks": punctured_blocks}
        self._ranges |= {"shortened": shortened, "shortened_blocks": shortened_blocks}
        self._options: dict[str, Any] = {"format": format, "z": z, "q": q, "pick": pick}
        self._options |= {
            "orientation": orientation,
            "columns": columns,
            "scale_powers": scale_powers,
        }
        self._options["polynomial"] = None if polynomial is None else parse_polynomial(polynomial)

    def words(self) -> list[str]:
        """The arguments again, for a command that is suggested to the user."""
        given = (pair for pair in (self._options | self._ranges).items() if pair[1] is not None)
        words = [str(self.path), *(word for name, x in given for word in (as_flag(name), str(x)))]
        words += {None: [], True: ["--header"], False: ["--no-header"]}[self._header]
        return words + ["--transpose"] * self._transpose

    def load(self, other: Path | None = None) -> "Code":
        """The file, or an `other` under the same options."""
        from mdcodes.formats.reading import load

        lists = {name: listed_in(name, text) for name, text in self._ranges.items()}
        switches: dict[str, Any] = {"header": self._header, "transpose": self._transpose}
        switches |= lists
        return load(other or self.path, **self._options, **switches)


class OptionalCodeFile(CodeFile, Group):
    """For a command that can do without a code, and then uses a few of these options."""

    _file, *_others = inspect.signature(CodeFile).parameters.values()
    _optional = Annotated[Path | None, Argument(help="A parity-check matrix, plain or gzipped.")]
    __signature__ = inspect.Signature([_file.replace(annotation=_optional, default=None), *_others])

    @property
    def file(self) -> Path | None:
        return self.path

    @property
    def q(self) -> int:
        return 2 if self._options["q"] is None else int(self._options["q"])

    def listed(self, kind: str) -> list[int]:
        """The punctured or the shortened columns of a protograph, in which a column is a block."""
        names = kind, f"{kind}_blocks"
        both = chain(*(listed_in(name, self._ranges[name]) for name in names))
        return list(islice(both, MAX_LISTED))

    def allow_only(self, source: str, *names: str) -> None:
        switches = {"header": self._header, "transpose": self._transpose or None}
        for name, value in (self._options | self._ranges | switches).items():
            if value is not None and name not in names:
                raise InputError(f"{as_flag(name)} does not go with {source}")


def listed_in(name: str, text: Text) -> Iterator[int]:
    """The numbers and ranges of the option of this name."""
    ranges = []
    for item in [] if text is None else text.split(","):
        ends = re.fullmatch(r"\s*(\d{1,9})\s*(?:[-–:]\s*(\d{1,9})\s*)?", item)
        if not ends or not (own := range(int(ends[1]), int(ends[2] or ends[1]) + 1)):
            raise InputError(
                f"{as_flag(name)} takes numbers and ranges, as in 0-223,500, not {quoted(item)}"
            )
        ranges.append(own)
    return chain(*ranges)
