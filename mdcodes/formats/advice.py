"""What to say of a table that does not state what it holds.

Every reading is tried, and judged by the code that it gives. Only plausible ones are offered.
"""

import re
from collections.abc import Callable, Iterator
from functools import partial

from mdcodes.arguments import argument
from mdcodes.codes.code import MAX_SIDE, Code
from mdcodes.codes.field import MAX_Q
from mdcodes.formats.matrices import dense, dvb, edges, index_lists, plausibility, qc
from mdcodes.formats.matrices.checks import Fit
from mdcodes.formats.numbers import Numbers
from mdcodes.formats.options import Options
from mdtheory.errors import InputError, held_warnings, warn

HOW_TO_HAND_IT = (
    "save the matrix as an alist, as Matrix Market or as an edge list, or give it to"
    " mdcodes.from_matrix"
)
MOST_BLOCKS = 50  # in a column of a base table, on average
LEAST_LISTS = 4
TALL = 2  # a table with so many rows for each column is refused, unless it is asked for

_Reading = tuple[str, str, Callable[[], Code]]  # its format, and how it is offered


def offers(numbers: Numbers, but: str = "") -> list[str]:
    """Each with the size that it gives. One that needs turning comes only if no other does."""
    straight, turned = dict[str, str](), dict[str, str]()
    is_tiny = len(numbers.values) <= plausibility.TELLING_CELLS
    for name, offer, read in (each for each in _readings(numbers) if each[0] != but):
        try:
            with held_warnings():
                code = read()
        except InputError:
            continue
        if plausibility.is_plausible(code) or (is_tiny and code.m <= code.n):
            straight.setdefault(name, f"{offer} {code.m} × {code.n}")
        elif not name.endswith("lists") and plausibility.is_plausible(code.transposed()):
            with_turn = f"{offer} {code.n} × {code.m} with {argument('transpose', True)}"
            turned.setdefault(name, with_turn)
    return [*(straight or turned).values()]


def advice(numbers: Numbers) -> str:
    if found := offers(numbers):
        return "it may hold " + "; or ".join(found)
    return f"no reading gives a plausible LDPC code, so its layout is unknown: {HOW_TO_HAND_IT}"


def judge(name: str, code: Code, numbers: Numbers, options: Options) -> None:
    """Refuse or warn of the `code` that the format `name` made of a bare table."""
    as_written = name == "edges" or (name == "dense" and numbers.is_binary)
    is_telling = len(numbers.values) >= plausibility.TELLING_CELLS
    if code.m >= TALL * code.n and is_telling and not (as_written or options.format):
        sums = "; two columns are no base table, and a sum of circulants is written a&b"
        raise InputError(
            f"would give {code.m} rows and only {code.n} columns, which"
            f" {argument('format', name)} accepts"
            f"{sums * (name == 'base-table' and int(numbers.lengths[0]) == 2)}; {advice(numbers)}"
        )
    if is_telling and (faults := plausibility.faults(code, as_written=as_written)):
        others = ["packed words"] if numbers.is_binary else offers(numbers, but=name)
        warn(
            f"as it was read, this is no usual LDPC code: {faults[0]}"
            + "".join(f"; it may hold {each}" for each in others)
        )


def warn_of_titles(numbers: Numbers, name: str) -> None:
    for line, title in numbers.titles:
        is_list = re.search(r"[:=][\s\[{(]*(-?\d+[\s,]+){2}-?\d", title)
        if is_list and not (name == "edges" and edges.KEYWORD.fullmatch(title)):
            warn(f"line {line} lists numbers, and was skipped as a title")


def _readings(numbers: Numbers) -> Iterator[_Reading]:
    largest = int(max(numbers.values.max(), numbers.sums[:, 1].max(initial=0)))
    if largest > MAX_SIDE // 4:
        return
    if numbers.is_rectangle and (numbers.values >= 0).sum() <= MOST_BLOCKS * numbers.lengths[0]:
        for z in (largest + 1, 2 * largest + 3):  # the least size has 4-cycles by chance
            offer = f"circulant powers, with {argument('z', ...)}: a size of {z} gives"
            yield "base-table", offer, partial(qc.read_base_table, numbers, Options(z=z))
    if len(numbers.sums) or len(numbers.blanks):
        return
    q = max(4, 1 << (largest + numbers.has_zero_blocks).bit_length())
    if q <= MAX_Q:
        kind, read = ("field elements", dense.read)
        if numbers.has_zero_blocks:
            kind, read = "exponents of α and −1 for zero", dense.read_exponents
        offer = f"{kind}, with {argument('q', ...)}: GF({q}) gives"
        yield (
            "dense-exp" if numbers.has_zero_blocks else "dense",
            offer,
            partial(read, numbers, Options(q=q)),
        )
    if edges.claim(numbers, Options()) > Fit.NO:
        offer = f"a row and a column on each line, where {argument('format', 'edges')} gives"
        yield "edges", offer, partial(edges.read, numbers, Options(q=min(q, MAX_Q)))
    for own, other in (("row", "column"), ("column", "row")) * (len(numbers) >= LEAST_LISTS):
        offer = f"the {other}s of each {own}, where {argument('format', f'{own}-lists')} gives"
        yield (
            f"{own}-lists",
            offer,
            partial(index_lists.read, numbers, Options(), of_rows=own == "row"),
        )
    for n in dvb.LENGTHS if largest >= dvb.GROUP else ():
        offer = f"DVB-S2 addresses, where {argument('columns', n)} gives"
        yield "dvb", offer, partial(dvb.read, numbers, Options(columns=n))
