"""What sets the languages apart: their comments, and whether a variable can share its table."""

import re
from typing import NamedTuple

_STRING = r'"(?:[^"\\\n]|\\.)*+"'
_CHARACTERS = r"(?<![\w)\]}.'])'(?![{(])(?:[^'\\\n]|\\.)*+'"
_C_COMMENT = r"/\*(?s:.*?)(?:\*/|\Z)|//[^\n]*"


class Dialect(NamedTuple):
    """A language with `blanks` parts cells by them, and rows by line ends. Any other has commas."""

    comment: str
    block_end: str  # of a function
    blanks: bool = False
    by_value: bool = False

    def bare(self, text: str) -> str:
        """With empty strings and no comments. Each line keeps its number."""

        def emptied(found: re.Match[str]) -> str:
            return '""' * found[0].startswith(('"', "'")) + "\n" * found[0].count("\n")

        return re.sub(f"(?m){self.comment}|{_STRING}|{_CHARACTERS}", emptied, text)


PYTHON = Dialect(r"#[^\n]*|(?s:'''.*?'''|\"\"\".*?\"\"\")", r"\n(?=[^\s)])")
C = Dialect(_C_COMMENT + r"|^[ \t]*#(?![ \t]*(?:if|el|endif|define|include))[^\n]*", r"\n\}")
"""Also C++, Java, Rust, JavaScript and SystemVerilog."""
VHDL = Dialect(r"--[^\n]*", r"\Z", by_value=True)
MATLAB = Dialect(
    rf"^[ \t]*[%#]\{{[ \t]*$(?s:.*?)(?:^[ \t]*[%#]\}}|\Z)|[%#][^\n]*"
    rf"|(?<=\.\.\.)[^\n\]]*$|{_C_COMMENT}",
    r"\n\s*function\b",
    blanks=True,
    by_value=True,
)
"""Also Octave, Julia and R, and a typed table in brackets."""

_MARKS = {
    VHDL: r"(?i)\b(constant|signal)\s+\w+\s*:[^;]{0,200}:=",
    C: r"\]\s*=?\s*\{|[=>]\s*'?\{\s*'?\{|>\s+\w+\s*=?\s*\{|=\s*'\{|\bvec!"
    r"|^[ \t]*(export|pub|const|let|var|static|module\.exports)\b[ \t]*[\w=]",
    PYTHON: r"^[ \t]*(import [\w.]+|from [\w.]+ import|def \w+\()|\b(np|numpy)\.\w+\(",
}


def dialect_of(text: str) -> Dialect:
    outside_comments = MATLAB.bare(text)
    found = (each for each, mark in _MARKS.items() if re.search(mark, outside_comments, re.M))
    return next(found, MATLAB)
