"""Nested lists and tuples in Python, by its own parser."""

import ast
import re
from collections.abc import Iterator
from functools import partial
from itertools import accumulate
from warnings import catch_warnings

from mdcodes.formats.containers.source.changes import Variable, check_unchanged
from mdcodes.formats.containers.source.dialects import PYTHON
from mdcodes.formats.containers.source.literals import (
    Literal,
    Tree,
    as_cell,
    check_type,
    depth_of,
    is_table,
    not_understood,
)
from mdcodes.formats.numbers import KEEPS_VALUES, Numbers

LONGEST_PARSED = 2**21  # characters; the tree takes 200 times as many bytes
_OF_A_TYPE = "dtype", "order", "device", "copy"  # keywords
_Function = ast.FunctionDef | ast.AsyncFunctionDef
_Sequence = ast.List | ast.Tuple


def literals(text: str) -> list[Literal]:
    """There are none if the text is no Python, or is only a printed array."""
    if len(text) > LONGEST_PARSED or not re.search(r"=|\breturn\b|\A\s*\(", text):
        return []
    try:
        with catch_warnings(action="ignore"):
            return list(_Module(text).literals())
    except (SyntaxError, ValueError, RecursionError, MemoryError):
        return []


class _Module:
    def __init__(self, text: str) -> None:
        self._root, self._source = ast.parse(text), PYTHON.bare(text)
        self._line_starts = [0, 0, *accumulate(len(line) + 1 for line in self._source.split("\n"))]

    def literals(self) -> Iterator[Literal]:
        paths: list[list[ast.AST]] = [[self._root]]
        while paths:
            path = paths.pop()
            if isinstance(node := path[-1], _Sequence) and is_table(tree := _tree(node)):
                yield self._literal(path, node.lineno, tree)
            else:
                paths += ([*path, child] for child in reversed([*ast.iter_child_nodes(node)]))

    def _literal(self, path: list[ast.AST], line: int, tree: Tree) -> Literal:
        """Climb from the table to its statement, past whatever keeps its values."""
        keys, types, problem, depth = "", "", "", depth_of(tree)
        statement = next(each for each in reversed(path) if isinstance(each, ast.stmt))
        alone = [statement.target] if isinstance(statement, ast.AnnAssign) else []
        targets = getattr(statement, "targets", alone)
        while not isinstance(parent := path[-2], ast.stmt | ast.arguments):
            node, path = path[-1], path[:-1]
            if path[-2] is statement and (own := _unpacked_into(targets, parent, node)):
                targets = [own]
            elif isinstance(parent, ast.Dict) and node in parent.values:
                key = parent.keys[parent.values.index(node)]
                keys, depth = f"[{key and ast.unparse(key)}]{keys}", depth + 1
            elif isinstance(parent, _Sequence):
                keys, depth = f"[{parent.elts.index(node)}]{keys}", depth + 1  # type: ignore[arg-type]
            elif isinstance(parent, ast.keyword):
                keys, depth = f".{parent.arg}{keys}", depth + 1
            elif not isinstance(parent, ast.Call):
                problem = problem or "is changed after it is written, within its statement"
            elif _keeps_values(parent, node):
                others = [parent.func, *parent.args[1:], *parent.keywords]
                types += " ".join(map(ast.unparse, others)) + " "
            else:
                problem = problem or f"is the argument of the function {ast.unparse(parent.func)}"
        if isinstance(parent, ast.AugAssign):
            problem = problem or "is changed after it is written"
        function = next((each for each in reversed(path) if isinstance(each, _Function)), None)
        held_in = ast.unparse(targets[0]) if targets else function.name if function else "array"
        variables = [
            self._variable(target, parent, function, depth)
            for each in targets
            for target in getattr(each, "elts", [each])
        ]
        name = held_in + keys
        check = partial(_check, name, line, problem, types)
        return Literal(name, line, tree, check, partial(self._check_later, variables))

    def _variable(
        self, target: ast.expr, statement: ast.AST, function: _Function | None, depth: int
    ) -> Variable:
        """A global is sought in every function that has no variable of its own by that name."""
        written = ast.unparse(target)
        owner, _, name = re.split(r"\[", written)[0].rpartition(".")
        after = self._span(statement)[1]
        if function and not owner and not _states_global(function, name):
            spans = [(after, self._span(function)[1])]
        else:
            functions = [each for each in self._root.body if isinstance(each, _Function)]
            functions += [
                method
                for each in self._root.body
                if isinstance(each, ast.ClassDef)
                for method in each.body
                if isinstance(method, _Function)
            ]
            hidden = [self._span(each) for each in functions if not owner and _has_own(each, name)]
            earlier = [span for span in map(self._span, functions) if span[1] < after]
            spans, start = [span for span in earlier if span not in hidden], after
            for first, end in sorted(span for span in hidden if span[0] >= after):
                spans, start = [*spans, (start, first)], end
            spans.append((start, len(self._source)))
        return Variable(name, depth + written.count("["), tuple(spans), indexed="[" in written)

    def _span(self, node: ast.AST) -> tuple[int, int]:
        """A statement ends at its line's end or at a semicolon, whatever bytes it has."""
        first, last = (self._line_starts[getattr(node, at)] for at in ("lineno", "end_lineno"))
        end = self._line_starts[node.end_lineno + 1] - 1  # type: ignore[attr-defined]
        whole_lines = isinstance(node, _Function) or ";" not in self._source[last:end]
        return first, end if whole_lines else self._source.index(";", last)

    def _check_later(self, variables: list[Variable]) -> None:
        for variable in variables:
            check_unchanged(self._source, PYTHON, variable)


def _check(name: str, line: int, problem: str, types: str, numbers: Numbers) -> Numbers:
    if problem:
        raise not_understood(line, name, problem)
    check_type(numbers, types)
    return numbers


def _unpacked_into(targets: list[ast.expr], values: ast.AST, value: ast.AST) -> ast.expr | None:
    """As in ``B, z = table, 5``."""
    if (
        len(targets) != 1
        or not isinstance(targets[0], _Sequence)
        or not isinstance(values, _Sequence)
    ):
        return None
    pairs = zip(targets[0].elts, values.elts, strict=False)
    return next((target for target, each in pairs if each is value), None)


def _keeps_values(call: ast.Call, argument: ast.AST) -> bool:
    """A keyword counts as the field of a record, if a class or `dict` takes it."""
    function = ast.unparse(call.func)
    if isinstance(argument, ast.keyword):
        return bool(re.search(r"(^|\.)([A-Z]\w*|dict)$", function))
    plain = len(call.args) <= 2 and all(each.arg in _OF_A_TYPE for each in call.keywords)
    is_first = call.args[:1] == [argument]
    return is_first and plain and bool(KEEPS_VALUES.fullmatch(re.sub(r"\(.*\)", "", function)))


def _states_global(function: _Function, name: str) -> bool:
    return any(isinstance(each, ast.Global) and name in each.names for each in ast.walk(function))


def _has_own(function: _Function, name: str) -> bool:
    return not _states_global(function, name) and any(
        (isinstance(each, ast.arg) and each.arg == name)
        or (isinstance(each, ast.Name) and each.id == name and isinstance(each.ctx, ast.Store))
        for each in ast.walk(function)
    )


def _tree(node: ast.List | ast.Tuple) -> Tree:
    """Beside a list, anything else stands for a row, as in ``[[1, 2], [0] * 2]``."""
    if not any(isinstance(each, _Sequence) for each in node.elts):
        return node.lineno, " ".join(map(_cell, node.elts))
    if not all(isinstance(each, _Sequence) or _cell(each)[0] in "[(*" for each in node.elts):
        inner = (isinstance(each, _Sequence) and is_table(_tree(each)) for each in node.elts)
        if any(inner):
            return node.lineno, '"record"'
    return [
        _tree(each) if isinstance(each, _Sequence) else (each.lineno, f"({_cell(each)})")
        for each in node.elts
    ]


def _cell(node: ast.expr) -> str:
    if isinstance(node, ast.Constant):
        return as_cell(node.value)
    if isinstance(node, ast.Dict):
        return as_cell(node)
    written = ast.unparse(node).replace(" ", "").replace("&", "&&")
    return "nan" if written == "float('nan')" else written
