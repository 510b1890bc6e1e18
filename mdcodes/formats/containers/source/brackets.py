"""Tables in the languages that have no parser here: C and its kin, VHDL, and MATLAB.

Every group of brackets that looks like a table is found first. Then the words before and after it
must be those of a plain assignment.
"""

import re
from collections.abc import Iterator
from dataclasses import replace
from math import prod

from mdcodes.formats.containers.source.changes import NEAR, Variable, check_unchanged
from mdcodes.formats.containers.source.dialects import MATLAB, C, Dialect, dialect_of
from mdcodes.formats.containers.source.literals import (
    Literal,
    Tree,
    check_type,
    depth_of,
    is_table,
    not_understood,
)
from mdcodes.formats.containers.tables import MAX_NESTING, MAX_TABLES
from mdcodes.formats.numbers import KEEPS_VALUES, Numbers, Row
from mdtheory.errors import InputError

# Before a table: "B[2][4] = ", "B: Type = np.array(", "key: ", or the bare name of C++.
_HEAD = re.compile(
    r"(?P<name>[A-Za-z_][\w.]*+|\"\")(?P<index>(?:\s*[\[({][^\[\](){}]*[\])}])*+)\s*"
    r"(?:(?::[&\[(\s]*[A-Za-z_][^={}]*?)?(?::=|<-|=|:)(?P<before>(?:[^=:;{}]|::)*)"
    r"|(?<=[\]\w])\s*)$"
)
_WRAPPERS = re.compile(
    rf"\s*(return\b|new [\w\[\],]+|(vec!|[&'(]|{KEEPS_VALUES.pattern}\(|\s)*)\s*"
)
# After it: the end of one wrapper, and the end of a statement that no next line carries on.
_CLOSING = re.compile(r"\s*(,\s*((dtype|order)\s*=\s*)?[\w.\"]+\s*)?,?\s*\)")
_END = re.compile(r"[ \t]*([;,)}]|\Z|\n(?!\s*[.?*+-]\s*[A-Za-z(]))|\s*([;,)}]|\Z)")
_NUMBER_LINE = re.compile(r"^[ \t]*-?\d[-\d \t]*$", re.MULTILINE)
_MORE_THAN_A_ROW = re.compile(r"[\[{(;\n]")
# Such as 0x1f, 7u, 3i8, 2.0f and 8'd12.
_TYPED = re.compile(
    r"(-?)(?:(0x[\da-f]+|0b[01]+|[\d_]+)(?:[ul]{0,3}|[ui]\d+|usize|\.0*f)|\d*'s?([dh])([\da-f_]+))",
    re.IGNORECASE,
)


def literals(text: str) -> list[Literal]:
    """There are none unless a table is assigned, and no row of numbers stands by itself."""
    if not re.search(r"[=:]|<-|\breturn\b|\w\s*\(\s*\[", text) or not re.search(r"[\[{(]", text):
        return []
    dialect = dialect_of(text)
    source, found, outside, at, line = dialect.bare(text), list[_Statement](), [], 0, 1
    for start, end in _groups(source):
        if len(found) > MAX_TABLES:
            break
        line += source.count("\n", at, start)
        is_one_row = source[start] != "{" and not _MORE_THAN_A_ROW.search(source, start + 1, end)
        statement = None if is_one_row else _Statement(source, dialect, start, end, line)
        if statement and (is_table(statement.tree) or statement.sizes[1:]):
            found.append(statement)
            outside.append(source[at:start])
        line, at = line + source.count("\n", start, end), end
    if len(found) == 1 and (
        found[0].is_printed or _NUMBER_LINE.search("x".join(outside) + "x" + source[at:])
    ):
        return []
    return [each.literal() for each in found]


def _groups(source: str) -> Iterator[tuple[int, int]]:
    """The outermost that are no call or index, and hold no statement and no key."""
    opened: list[tuple[int, list[tuple[int, int]]]] = [(-1, [])]
    code_to = 0  # so many of the open groups are code
    marks = r"[\[\]{}()]|(?<=[A-Za-z_\"])\w*+\s*+[:=](?![:>])|;"
    for mark in re.finditer(marks, source):
        if mark[0] in "[{(":
            opened.append((mark.start(), []))
        elif mark[0] not in "]})":
            is_row_end = mark[0] == ";" and source[opened[-1][0]] == "["
            code_to = code_to if is_row_end else len(opened)
        elif len(opened) > 1:
            start, inner = opened.pop()
            before = source[max(0, start - NEAR) : start].rstrip(" \t")
            follows = r"[^=\s]\s*$" if source[start] == "(" else r"(?<!return)(?<=[\w\])])$"
            applied = source[start] != "{" and re.search(follows, before[-20:])
            is_code, code_to = code_to > len(opened), min(code_to, len(opened))
            opened[-1][1].extend(inner if is_code or applied else [(start, mark.end())])
    unclosed = [start for start, _ in opened[max(code_to, 1) :] if source[start] != "("][:1]
    for _, inner in opened:
        yield from (each for each in inner if not unclosed or each[0] < unclosed[0])
    yield from ((start, len(source)) for start in unclosed)


class _Statement:
    def __init__(self, source: str, dialect: Dialect, start: int, end: int, line: int) -> None:
        self._source, self._dialect, self._end, self._line = source, dialect, end, line
        head = source[max(0, start - NEAR) : start]
        head = re.sub(r"\.\.\.\s*\n|(?<=[=(*+-])\s*\n|\n\s*(?==)|(?<=[\]:])\s*\Z", " ", head)
        self._head = head = head.rpartition("\n")[2]
        parts = _HEAD.search(head)
        self._before = (parts["before"] or "") if parts else head.rpartition(";")[2]
        self._body, self._problem = source[start:end], ""
        index = re.sub(r"\s", "", parts["index"]) if parts else ""
        declared = dialect is C and source[start] == "{"
        self.sizes = re.findall(r"\[(.*?)\]", index) if declared else []
        self._indexed = bool(index) and not declared
        self.name = (parts["name"].strip('"') if parts else "") + index * self._indexed
        self.is_printed = not parts and not self._before.strip()
        self.tree = self._parsed()

    def literal(self) -> Literal:
        is_cell = self._dialect is MATLAB and re.match(r"\{\s*\[", self._body)
        name = self.name or "array"
        return Literal(
            name, self._line, self.tree, self._check, self._check_later, "{1}" if is_cell else "[0]"
        )

    def _parsed(self) -> Tree:
        body = re.sub(r"(?:vec!|&|')(?=[\[{])|\\(?=\n)", "", self._body)
        body, directives = re.subn(r"(?m)^[ \t]*(#|`(?=if|el|endif|include)).*", "", body)
        if directives:
            self._problem = "has rows that the preprocessor chooses among or includes"
        self._commas = "," in body and not self._dialect.blanks
        stack: list[tuple[int, list[Tree], list[str]]] = [(self._line, [], [])]
        line, brackets = self._line, "()" if body[0] == "(" else ""
        for piece in re.finditer(rf"[\[\]{{}}{brackets}]|[^\[\]{{}}{brackets}]+", body):
            if piece[0] in "[{" + brackets[:1] and len(stack) < MAX_NESTING:
                stack[-1][2].append("\0")
                stack.append((line, [], []))
            elif piece[0] in "]}" + brackets[1:] and len(stack) > 1:
                tree = self._group(*stack.pop(), is_outermost=len(stack) == 1)
                stack[-1][1].append(tree)
            else:
                stack[-1][2].append(piece[0])
                line += piece[0].count("\n")
        if len(stack) > 1:
            self._problem = "lacks its last bracket"
            return self._group(*stack[1], is_outermost=True)
        return stack[0][1][0]

    def _group(self, line: int, inner: list[Tree], pieces: list[str], is_outermost: bool) -> Tree:
        """A zero byte among the `pieces` stands for each of the `inner` groups."""
        text = "".join(pieces)
        if not inner:
            rows = list[Tree](self._rows(line, text, by_lines=is_outermost))
            return rows if len(rows) > 1 else rows[0] if rows else (line, "")
        if re.search(r"[^\0\s,;.]", text):
            self._problem = self._problem or "mixes brackets with other words"
        elif self._dialect is MATLAB and self._body[0] == "[":
            joined = re.search(r"\0[ \t]*\0", text) or (";" in text and re.search(r"\0\s*,", text))
            if joined or (isinstance(inner[0], list) and (";" in text or "," not in text)):
                self._problem = self._problem or "has blocks that stand side by side, or are joined"
        return inner

    def _rows(self, line: int, text: str, by_lines: bool) -> Iterator[Row]:
        if self._commas and by_lines and re.search(r"[^,\s]\s*\n\s*[^,\s]", text):
            by_lines = False  # a cell spans two lines, or a comma is missing
        ends = r"(?:\.\.\.\s*\n|[^;\n])+|\n" if by_lines else r"[^;]+"
        for row in re.findall(ends, text):
            cells = self._cells(re.sub(r"\.\.\.\s*\n", " ", row))
            if cells:
                yield line + row.count("\n", 0, len(row) - len(row.lstrip())), cells
            line += row.count("\n")

    def _cells(self, row: str) -> str:
        if re.search(r",\s*,", row):
            return "(empty)"
        if not self._commas:
            return re.sub(r" *& *", "&", row.replace(",", " ").replace("\n", " ")).strip()
        if not re.search(r"[^\d\s,-]|[\d-]\s+[\d-]|\b0\d", row):
            return " ".join(row.replace(",", " ").split())
        cells = (re.sub(r"^([-+])\s+", r"\1", cell.strip()) for cell in row.split(","))
        return " ".join(self._number(re.sub(r"\s+", "·", cell)) for cell in cells if cell)

    def _number(self, cell: str) -> str:
        """In plain digits, if it is a typed integer."""
        if not (typed := _TYPED.fullmatch(cell)) or len(cell) > 40:
            return {"true": "1", "false": "0"}.get(cell.lower(), cell.replace("&", "&&"))
        sign, digits, base, based = (each and each.replace("_", "") for each in typed.groups())
        if base:
            is_hex = base in "hH" or not based.isdigit()
            return sign + str(int(based or "0", 16 if is_hex else 10))
        is_octal = (
            self._body[0] == "{" and "'" not in self._before and re.match(r"0[0-7]+$", digits)
        )
        return sign + str(int(digits or "0", 8 if is_octal else 10 if digits.isdigit() else 0))

    def _check(self, numbers: Numbers) -> Numbers:
        name, end = self.name or "array", self._end
        if self._problem:
            raise not_understood(self._line, name, self._problem)
        if not _WRAPPERS.fullmatch(self._before):
            called = re.search(r"([\w.]+)\s*\([^()]*$", self._before)
            how = f"the argument of the function {called[1]}" if called else "part of an expression"
            raise not_understood(self._line, name, f"is {how}")
        for _ in range(self._before.count("(")):
            end = closing.end() if (closing := _CLOSING.match(self._source, end)) else -1
        if end < 0 or not _END.match(self._source, end):
            how = "is changed after it is written: text follows the closing bracket"
            raise not_understood(self._line + self._body.count("\n"), name, how)
        stated = self._head + self._source[self._end : end]
        check_type(numbers, stated, marks_by_wrapping=self._dialect is C)
        return self._as_declared(numbers)

    def _check_later(self) -> None:
        constant = r"\b(const\w*|localparam|parameter)\b[^=]*[\w>]\s+\w+\s*([\[={]|$)"
        if not self.name or re.search(constant, self._head):
            return
        # In MATLAB, the next function has variables of its own.
        following = re.compile(MATLAB.block_end).search(self._source, self._end)
        last = following.start() if following and self._dialect is MATLAB else len(self._source)
        name = re.split(r"[\[({]", self.name)[0].rpartition(".")[2]
        depth = 1 if len(self.sizes) == 1 else max(depth_of(self.tree), len(self.sizes))
        variable = Variable(name, depth, ((self._end, last),), self._indexed)
        check_unchanged(self._source, self._dialect, variable)

    def _as_declared(self, numbers: Numbers) -> Numbers:
        """C pays no heed to line ends, and fills a short array with zeros."""
        height, width = map(self._size, ["", "", *self.sizes][-2:])
        is_flat, line = not re.match(r".\s*(vec!|[&'])?[\[{(]", self._body), self._line
        if len(self.sizes) > max(2, depth_of(self.tree) - is_flat):
            raise InputError(f"line {line}: give each matrix of this array its own braces")
        if is_flat and len(self.sizes) == 2 and width:
            numbers = numbers.wrapped(width)
        elif is_flat and (
            self._commas or (re.search(r",\s*\n", self._body) and ";" not in self._body)
        ):
            return replace(numbers, states_rows=False)
        if len(self.sizes) > 1 and height not in (0, len(numbers)):
            raise InputError(
                f"line {line}: {height} rows are declared, and {len(numbers)} are given"
            )
        if len(self.sizes) > 1 and width and numbers.lengths.max() != width:
            given = numbers.lengths.max()
            raise InputError(f"line {line}: {width} columns are declared, and {given} are given")
        return numbers

    def _size(self, written: str) -> int:
        """0 unless it is a sum of products, of numbers and of names that the file defines once."""

        def value(name: re.Match[str]) -> str:
            defined = rf"(?:#\s*define\s+{name[0]}\s|\b{name[0]}\s*=)\s*\(?(\w+)\)?[ \t]*[;,}}\n]"
            return " ".join(re.findall(defined, self._source))

        sum_of_products = re.sub(r"[A-Za-z_]\w*", value, written)
        if not re.fullmatch(r"[0-9]{1,9}([-+*][0-9]{1,9})*", sum_of_products):
            return 0
        terms = re.findall(r"[-+]?[^-+]+", sum_of_products)
        return max(0, sum(prod(map(int, term.split("*"))) for term in terms))
