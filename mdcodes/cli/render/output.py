"""Tables and JSON on standard output; progress and messages on standard error."""

import codecs
import json
import re
import sys
import threading
import unicodedata
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager, nullcontext
from typing import Any

from rich import box
from rich.console import Console
from rich.progress import BarColumn, Progress, TaskProgressColumn, TextColumn, TimeElapsedColumn
from rich.table import Table
from rich.text import Text

from mdcodes.runtime.clock import WORK_CLOCK
from mdcodes.text import printable

LOG_SECONDS = 5
SPELLED_OUT = "mdcodes-spelled-out"
_SIGNS = {"−": "-", "–": "-", "─": "-", "≥": ">=", "≤": "<=", "→": "->", "×": "x", "·": "*"}
_SIGNS |= {"…": "...", "ℓ": "l", "Ā": "A", "≈": "~", "±": "+-"}


def _spell_out(error: UnicodeError) -> tuple[str, int]:
    """For a stream in a code page that lacks our Greek letters and signs."""
    assert isinstance(error, UnicodeEncodeError)
    sign = error.object[error.start]
    greek = re.fullmatch(r"GREEK \w+ LETTER (\w+)", unicodedata.name(sign, ""))
    return _SIGNS.get(sign) or (greek[1].lower() if greek else ascii(sign)[1:-1]), error.start + 1


codecs.register_error(SPELLED_OUT, _spell_out)


def _as_shown(cell: object) -> str:
    """Spelled out before the layout, so that columns stay straight."""
    encoding = sys.stdout.encoding or "utf-8"
    return (
        "" if cell is None else printable(str(cell)).encode(encoding, SPELLED_OUT).decode(encoding)
    )


def _console() -> Console:
    # A file or a pipe has no width to fit.
    return Console(highlight=False, width=None if sys.stdout.isatty() else 10_000)


def say(text: str = "") -> None:
    sys.stdout.write(printable(text) + "\n")


def tell(text: str) -> None:
    sys.stderr.write(printable(text) + "\n")


def emit(record: dict[str, Any]) -> None:
    sys.stdout.write(json.dumps(record, allow_nan=False) + "\n")


def table(header: Sequence[str], rows: Iterable[Sequence[object]], title: str = "") -> None:
    """Columns of numbers are set flush right."""
    cells = [[*map(_as_shown, row)] for row in rows]
    shown = Table(box=box.SIMPLE_HEAD, show_edge=False, show_header=any(header), pad_edge=False)
    for at, name in enumerate(header):
        numeric = all(set(row[at]) <= set("0123456789.e+-%<≥>= ") for row in cells)
        shown.add_column(
            Text(_as_shown(name)), justify="right" if numeric else "left", overflow="fold"
        )
    for row in cells:
        shown.add_row(*map(Text, row))
    if title:
        say(title)
    console = _console()
    with console.capture() as captured:
        console.print(shown)
    sys.stdout.writelines(line.rstrip() + "\n" for line in captured.get().splitlines())
    say()


class TimeLeft:
    """An estimate from the pace of the current step, with compile time left out.

    The pace counts from the step's first advance, since a cluster's workers compile unseen.
    """

    def __init__(self) -> None:
        self._step, self._first_done = "", 0.0
        self._began: float | None = None

    def seconds(self, step: str, done: float) -> float | None:
        now = WORK_CLOCK.now()
        if step != self._step or done < self._first_done:
            self._step, self._first_done, self._began = step, done, None
        elif self._began is None and done > self._first_done:
            self._first_done, self._began = done, now
        if self._began is None or done == self._first_done or now - self._began < 1:
            return None
        return (now - self._began) * (1 - done) / (done - self._first_done)

    def text(self, step: str, done: float) -> str:
        if (seconds := self.seconds(step, done)) is None:
            return ""
        minutes, rest = divmod(round(seconds), 60)
        return f"about {minutes // 60}:{minutes % 60:02}:{rest:02} left"


@contextmanager
def progress_bar(note: str = "") -> Iterator[Callable[[str, float], None]]:
    """A bar on a terminal, and otherwise a line now and then.

    The `note` waits for the work to begin, so that bad input gets its error alone.
    """
    console = Console(stderr=True)
    step_column, left_column = (
        TextColumn(f"{{task.{field}}}", markup=False) for field in ("description", "fields[left]")
    )
    columns = step_column, BarColumn(), TaskProgressColumn(), TimeElapsedColumn(), left_column
    bar = Progress(
        *columns,
        console=console,
        transient=True,
        disable=not console.is_terminal,
        redirect_stdout=sys.stdout.isatty(),  # tables go above the bar, but stay in their file
    )
    task = bar.add_task("", total=1, left="", visible=False)
    time_left, latest, ended = TimeLeft(), "", threading.Event()
    notes = [note] if note else []

    def tell_note() -> None:
        if notes:
            tell(notes.pop())

    def update(step: str, done: float) -> None:
        nonlocal latest
        tell_note()
        left = time_left.text(step, done)
        bar.update(task, description=printable(step), completed=done, left=left, visible=True)
        if not (latest or console.is_terminal):
            threading.Thread(target=log, daemon=True).start()
        latest = f"{step}: {done:.0%} {left}".rstrip()

    def log() -> None:
        """From a thread of its own, so that a step which says nothing for long is still shown."""
        while not ended.wait(LOG_SECONDS):
            tell(latest)

    with bar if console.is_terminal else nullcontext():
        try:
            yield update
        finally:
            ended.set()
    tell_note()
