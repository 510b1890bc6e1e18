"""A user's table of fitted Flash parameters: a row for each P/E count and level."""

import re
from collections import defaultdict

from mdcodes.channels.cells import FlashTable, Level
from mdcodes.common import real
from mdcodes.files import FilePath, named_errors, read_bytes
from mdcodes.text import as_real, as_whole, at_line, cells_of, lines_of, plain_text, quoted
from mdtheory.errors import InputError, whole

COLUMNS = ("pe_cycles", "level", "mu", "sigma", "alpha", "beta", "lambda")
MAX_ROWS = 100_000
_OTHER_NAMES = {"pe": "pe_cycles", "pecycles": "pe_cycles", "cycles": "pe_cycles", "µ": "mu"}
_OTHER_NAMES |= dict(zip("μσαβλ", COLUMNS[2:], strict=True))


def load_flash_table(path: FilePath) -> FlashTable:
    """Read the columns pe_cycles, level (0 to 3), mu, sigma, alpha, beta and lambda."""
    with named_errors(path):
        fits = _read_rows(plain_text(read_bytes(path)))
        for pe_cycles, levels in fits.items():
            if missing := set(range(4)) - levels.keys():
                raise InputError(f"level {min(missing)} is missing at {pe_cycles:g} P/E cycles")
            if not levels[0].mu < levels[1].mu < levels[2].mu < levels[3].mu:
                raise InputError(f"mu must rise from level 0 to 3 at {pe_cycles:g} P/E cycles")
    counts = tuple(sorted(fits))
    return FlashTable(counts, tuple(tuple(fits[pe][i] for i in range(4)) for pe in counts))


def _name(cell: str) -> str:
    plain = re.sub(r"\(.*|\[.*|[\W_]", "", cell.lower())
    return _OTHER_NAMES.get(plain, plain)


def _read_rows(text: str) -> dict[float, dict[int, Level]]:
    fits: dict[float, dict[int, Level]] = defaultdict(dict)
    header: list[str] = []
    separator = None
    for number, line in lines_of(text):
        with at_line(number):
            if not header:
                separator = next((mark for mark in "\t;,|" if mark in line), " ")
                names = [_name(cell) for cell in cells_of(line.lstrip("#% "), separator)]
                header = names if set(COLUMNS) <= set(names) else []
                if twice := [name for name in COLUMNS if header.count(name) > 1]:
                    raise InputError(f"the column {twice[0]} is given twice")
            elif re.search(r"\d", line := re.sub(r"(^|\s)(#|%|//).*", "", line)):
                whole("the number of P/E counts", len(fits), 0, MAX_ROWS // 4)
                _add_row(fits, header, cells_of(line, separator))
    if not fits:
        raise InputError(f"needs a header row with {', '.join(COLUMNS)}, and rows below it")
    return fits


def _add_row(fits: dict[float, dict[int, Level]], header: list[str], cells: list[str]) -> None:
    row = dict(zip(header, cells, strict=False))
    if any(cells[len(header) :]) or not all(row.get(name) for name in COLUMNS):
        raise InputError("the row must have one value under each column of the header")
    if re.fullmatch(r"[1-9]\d{0,2}[.,]\d{3}", row["pe_cycles"]):
        raise InputError(f"{quoted(row['pe_cycles'])} is ambiguous: leave out the separator")
    pe_cycles = real("pe_cycles", as_whole(row["pe_cycles"]), 0, 1e9)
    level = whole("level", as_whole(row["level"]), 0, 3)
    if level in fits[pe_cycles]:
        raise InputError(f"level {level} is given twice at {pe_cycles:g} P/E cycles")
    sigma = real("sigma", as_real(row["sigma"]), 1e-6, 1e6)
    alpha, beta = (real(n, as_real(row[n]), 1e-3 / sigma, 1e5 / sigma) for n in ("alpha", "beta"))
    lambda_ = real(f"lambda of level {level}", as_real(row["lambda"]), 0, 1 if level < 2 else 0)
    fits[pe_cycles][level] = Level(
        real("mu", as_real(row["mu"]), -1e6, 1e6), sigma, alpha, beta, lambda_
    )
