"""Tables in source code and in other programs' JSON. It is parsed, and never run.

A table is accepted only if all of its statement is understood, and nothing later changes it. One
that is refused is still listed, so that a neighbour is not read in its place.
"""

from functools import partial

from mdcodes.formats.containers.source import brackets, python
from mdcodes.formats.containers.source.literals import Literal, is_pairs, json_literals, tables_of
from mdcodes.formats.containers.tables import Content, Table
from mdcodes.formats.options import Options


def tables(text: str, options: Options) -> list[Table]:
    """There are none if the text is no source."""
    literals = json_literals(text) or python.literals(text) or brackets.literals(text)
    others = [each for each in literals if not is_pairs(each.tree)]
    found = []
    for literal in literals:
        own = tables_of(literal, options)
        stands_out = len(others) == len(own) == 1 and literal is others[0]
        found += [
            each._replace(read=partial(_read, literal, each), preferred=stands_out) for each in own
        ]
    return found


def _read(literal: Literal, table: Table) -> Content:
    content = table.read()
    literal.check_later()
    return content
