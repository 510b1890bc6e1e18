"""Whether a program goes on to change its table, by its own name or through another.

Each later use of the name is looked at. One that takes a single cell is harmless. One that hands
on the table or a row makes the receiver a further name for it.
"""

import re
from collections.abc import Iterator
from typing import NamedTuple

from mdcodes.formats.containers.source.dialects import PYTHON, Dialect
from mdcodes.formats.containers.source.literals import not_understood
from mdcodes.formats.numbers import KEEPS_VALUES
from mdcodes.text import quoted
from mdtheory.errors import warn

NEAR, MOST_NAMES = 200, 1000  # characters around a use; names that are followed

# What may follow a name, and still stand for its table or a part of it.
_BRACKETS = r"\[(?:[^\[\]]|\[(?:[^\[\]]|\[[^\[\]]*+\])*+\])*+\]"
_PARENTHESES = r"[({](?:[^(){}]|\((?:[^()]|\([^()]*+\))*+\))*+[)}]"
_VIEW = r"\.(?:reshape|ravel|view|transpose|values|items|begin|data|at|iter_mut|get)\([^()]*\)"
_FIELD = r"\.(?!shape|size|length|ndim|dtype)[A-Za-z_]\w*+(?!\()"

# What stands after a use.
_ASSIGNS = r"(?:\s*(?=\S{0,2}=)|[ \t]*)(\.?([-+*/%&|^@]|<<|>>|//|\*\*)?=(?![=>])|:=|<- |\+\+|--)"
_REST_OF_TARGET = r"(,[\w\s.,\[\]]*|[\w\s+\])\[]*[\])])"  # ", x" or " + 1)"
_TABLE = r"[\s.]*([\w.]+\(\s*)*'?(\[\]|[\[{(][\s\[{('+-]*\d[^;\n]*([;\n]\s*\S|[\])}]\s*,|.{40}$))"
_CALLBACK = r"\.(?:forEach|for_each|map)\((?:function\s*)?[(|]?(\w+)"
_CHANGING_METHOD = (
    r"\.(append|extend|insert|pop\w*|push\w*|remove|erase|clear|(un)?shift|splice|reverse|sort\w*"
    r"|fill|resize|put|itemset|partition|update|swap|assign|rotate\w+|\w+_|__\w+item__)\("
)

# What stands before it.
_STATEMENT_START = r"(?:^|[;{}):]|\belse\b)[ \t]*"
_START_OF_TARGET = _STATEMENT_START + r"[*(\[][*(\s]*$|^\s*([\w.\[\]]+, *)*$"  # "*(" or "x, "
_ADDRESS = r"([=(,]|\*\s*\))\s*&(mut )?$|&\s*\w+\s*=\s*$"  # "= &" or "int& x ="
_SHARING = r"(?:\w+\.)*(?:enumerate|zip|reversed|iter|list|asarray|ravel|reshape|transpose)\("
_SHARED = rf"\s*(?:&(?:mut )?|\([\w *]+\)|\(|{_SHARING}(?:\w+, *)*)*$"  # with no copy made
_LOOP = rf"\bfor\b.*?(&?)\s*(\w+)\)?\s*(?:\bin|\bof|:){_SHARED}"
_ALIAS = rf"(&?)\s*(\w+)(\)\[\w*\])?\s*={_SHARED}"
_JOINED = r"(\w+)\s*=\s*([\w.]*(stack|cat\w*|block)\([^()]*|\[[^()\]]*)$"
_CHANGING_FUNCTION = (
    r"mem(set|cpy|move)|bzero|fread|q?sort|reverse|rotate|swap\w*|shuffle|fill\w*|put\w*|place"
    r"|copyto|at|setitem"
)


class Variable(NamedTuple):
    """`depth` indices lead from it to a cell. It is in force within the `spans` of the source."""

    name: str
    depth: int
    spans: tuple[tuple[int, int], ...]
    indexed: bool = False  # its table was assigned to a part of it
    own: bool = True  # it is the table's, so giving it another value loses the table


def check_unchanged(source: str, dialect: Dialect, table: Variable) -> None:
    waiting, seen = [table], {table}
    while waiting and len(seen) < MOST_NAMES:
        variable = waiting.pop()
        for use in _uses(source, dialect, variable):
            if use.changes():
                raise not_understood(use.line, table.name, "is changed after it is written")
            if variable.own and (whole := use.joined_into()):
                read, built = quoted(table.name), quoted(whole)
                warn(f"{read} was read, and not {built}, which line {use.line} builds of it")
            if (other := use.receiver()) and other not in seen:
                seen.add(other)
                waiting.append(other)


def _uses(source: str, dialect: Dialect, variable: Variable) -> Iterator["_Use"]:
    index = _BRACKETS + (f"|{_PARENTHESES}" if dialect.by_value else "")
    parts = rf"(?:[ \t]*(?:{index})|{_VIEW}|{_FIELD})*+"
    name = re.compile(rf"(?<!\w){re.escape(variable.name)}(?!\w)({parts})")
    for span in variable.spans:
        for found in name.finditer(source, *span):
            if variable.own or source[found.start() - 1] != ".":
                yield _Use(source, dialect, variable, found, span[1])


class _Use:
    """One place where a variable is named, with its indices and the text on either side."""

    def __init__(
        self, source: str, dialect: Dialect, variable: Variable, found: re.Match[str], end: int
    ) -> None:
        self._source, self._dialect, self._variable = source, dialect, variable
        before = source[max(0, found.start() - NEAR) : found.start()].rpartition("\n")[2]
        self._line_start, self._rest = found.start() - len(before), (found.end(), end)
        self._before = re.sub(r"(?<![\w.])(\w+\.)+$", "", before)
        self._indices, self._after = found[1], source[found.end() : found.end() + NEAR]
        taken = [each for group in re.findall(_BRACKETS, found[1]) for each in group.split(",")]
        self._depth = variable.depth - sum(":" not in each for each in taken)
        if re.search(_ADDRESS, self._before):
            self._depth = max(self._depth, 1)

    @property
    def line(self) -> int:
        return self._source.count("\n", 0, self._line_start) + 1

    def changes(self) -> bool:
        before, after, in_line = self._before, self._after, self._after.partition("\n")[0]
        is_argument = in_line.rstrip().endswith(",") or in_line.count(")") > in_line.count("(")
        if self._dialect is PYTHON and is_argument and not (self._indices or before.strip()):
            return False  # of a call that began on an earlier line
        if (assigned := re.match(_ASSIGNS, after)) or before.endswith(("++", "--")):
            return self._assignment_changes(assigned[1] if assigned else "++")
        is_target = re.search(_START_OF_TARGET, before)
        is_target = is_target and re.match(_REST_OF_TARGET + _ASSIGNS, in_line)
        if is_target or re.search(r"\b(del|delete) $", before):
            return self._variable.own or bool(self._indices) or "*" in before
        function, place = self._call()
        if self._dialect.by_value:
            return function.endswith("!") and not place
        by_function = not place and re.fullmatch(_CHANGING_FUNCTION, function)
        by_method = re.match(rf"{_CHANGING_METHOD}|\.\w+{_ASSIGNS}", after)
        is_changed = bool(by_function or by_method or before.endswith("out="))
        return function == "swap" or (self._depth > 0 and is_changed)

    def _assignment_changes(self, operator: str) -> bool:
        value, variable = self._after.partition(operator)[2], self._variable
        is_plain, name = operator in ("=", ":=", "<- "), re.escape(variable.name)
        if re.search(_STATEMENT_START + r"\*+$", self._before):
            return True
        if not self._indices and self._call()[0] not in ("", "for"):  # the name of an argument
            return False
        if not (self._indices or variable.own):  # a pointer moves on, but an array is changed
            return not variable.depth or (self._dialect is PYTHON and not is_plain)
        retyped = rf"\s*({KEEPS_VALUES.pattern}\()+{name}(, *dtype=[\w.]+)?\)+[ \t]*([;\n]|$)"
        if is_plain and not self._indices and re.match(retyped, value):
            return False
        # Another table in its place is listed too, and the user picks one.
        is_rival = re.match(_TABLE, value) and not re.match(rf"[^\]]*\b{name}\b", value)
        return not (is_plain and is_rival and bool(self._indices) == variable.indexed)

    def _call(self) -> tuple[str, int]:
        """The function whose argument this is, and how many come before it."""
        outer = self._before
        while (plainer := re.sub(r"\([^()]*\)|\[[^\[\]]*\]", "", outer)) != outer:
            outer = plainer
        call = re.search(r"([\w!]+)\s*\(([^(\[]*)$", outer)
        return (call[1], call[2].count(",")) if call else ("", 0)

    def joined_into(self) -> str:
        """The variable that takes the whole table as one block, as in ``H = [P eye(3)]``."""
        joined = re.search(_JOINED, self._before)
        return joined[1] if joined and not (self._indices or self._before.endswith(" in ")) else ""

    def receiver(self) -> Variable | None:
        """A loop variable, a parameter or another name. With & it may stand for one cell."""
        if self._dialect.by_value or self._depth <= 0:
            return None
        if loop := re.search(_LOOP, self._before):
            depth, spans = self._depth - 1, ((self._line_start, self._rest[1]),)
            return Variable(loop[2], depth, spans, own=False) if depth or loop[1] else None
        if each := re.match(_CALLBACK, self._after):
            return Variable(each[1], 1, (self._rest,), own=False) if self._depth > 1 else None
        pointer_sum = "" if self._dialect is PYTHON else "+"
        if not re.match(rf"[ \t]*([;,)\n{pointer_sum}]|$)", self._after):
            return None
        if alias := re.search(_ALIAS, self._before):
            return Variable(alias[2], self._depth * (not alias[1]), (self._rest,), own=False)
        return self._parameter()

    def _parameter(self) -> Variable | None:
        """If it is the argument of a function of this file."""
        function, place = self._call()
        header = rf"\b{function}\s*\(((?:[^()]|\([^()]*\))*+)\)\s*(->[^:{{\n]*)?[:{{]"
        is_function = function not in ("", "if", "while", "for")
        if not (is_function and (defined := re.search(header, self._source))):
            return None
        parameters = re.sub(rf"{_BRACKETS}|^\s*self,", "", defined[1]).split(",")
        declared = re.split("=|(?<!:):(?!:)", "".join(parameters[place : place + 1]))[0]
        end = re.compile(self._dialect.block_end).search(self._source, defined.end())
        spans = ((defined.end(), end.start() if end else len(self._source)),)
        names = re.findall(r"\w+", declared)
        return Variable(names[-1], self._depth, spans, own=False) if names else None
