"""The command ``mdcodes``. Commands import the heavy libraries only when they run."""

import errno
import functools
import gc
import io
import os
import sys
import warnings
from collections import Counter
from contextlib import suppress
from importlib.metadata import version
from typing import Annotated, Any

import typer
from typer.core import TyperCommand

from mdcodes.arguments import arguments_spelled_by
from mdcodes.cli.commands import (
    census,
    codes,
    compare,
    design,
    encode,
    error_rates,
    flash,
    predict,
    reproduce,
    theory,
    threshold,
    tune,
)
from mdcodes.cli.options.common import WORDS, as_flag
from mdcodes.cli.render.output import SPELLED_OUT, tell
from mdtheory.errors import InputError, InputWarning, NotStoredWarning, warn

_OUTPUT_ERRORS = errno.ENOSPC, errno.EDQUOT, errno.EFBIG, errno.EIO, errno.EPIPE


class _Command(TyperCommand):
    """Of an option that takes one value, click keeps the last in silence."""

    def parse_args(self, ctx: Any, args: list[str]) -> list[str]:
        ctx.meta[WORDS] = [*args]
        given = Counter(self.make_parser(ctx).parse_args([*args])[2])
        for option, times in given.items():
            if times > 1 and not (option.multiple or getattr(option, "is_flag", False)):
                warn(f"{option.opts[0]} is given {times} times, and only the last one counts")
        return super().parse_args(ctx, args)


app = typer.Typer(
    add_completion=False,
    no_args_is_help=True,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
    context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100},
)
for command in (
    reproduce.reproduce,
    theory.savings,
    theory.pattern,
    theory.catalog,
    theory.verify,
    codes.build,
    codes.info,
    codes.convert,
    encode.encode,
    census.count,
    census.distance,
    predict.predict,
    design.design,
    error_rates.simulate,
    error_rates.floor,
    threshold.threshold,
    compare.compare,
    tune.tune,
    error_rates.vectors,
    flash.flash,
    error_rates.plot,
):
    app.command(cls=_Command)(command)


def _show_version(asked: bool) -> None:
    if asked:
        typer.echo(f"mdcodes {version('mdcodes')}")
        raise typer.Exit


@app.callback()
def _about(
    _: Annotated[
        bool, typer.Option("--version", callback=_show_version, help="Print the version.")
    ] = False,
) -> None:
    """Multi-dimensional LDPC codes: exact theory, absorbing-set census, design and simulation.

    A UAS is an unlabeled elementary absorbing set. Its class A,D1 gives its variable nodes and its
    degree-1 checks. An OD code is the one that an MD code couples M copies of.
    """


class _Warnings:
    """Shows each once. A result that was not stored is an error, which lets the work go on."""

    def __init__(self) -> None:
        self._tell_once, self.unstored = functools.cache(tell), False

    def __call__(self, message: Warning | str, *_: object, **__: object) -> None:
        self.unstored |= (unstored := isinstance(message, NotStoredWarning))
        self._tell_once(f"{'error' if unstored else 'warning'}: {message}")


def main(arguments: list[str] | None = None) -> None:
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors=SPELLED_OUT)
    # Threads of BLAS only get in the way of ours.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    gc.set_threshold(50_000)  # collecting while sympy and numba load takes a tenth of a start
    with warnings.catch_warnings(), arguments_spelled_by(as_flag):
        warnings.simplefilter("always", InputWarning)
        warnings.showwarning = shown = _Warnings()
        try:
            try:
                app(arguments, prog_name="mdcodes")
            finally:
                sys.stdout.flush()
        except InputError as error:
            tell(f"error: {error}")
            sys.exit(2)
        except MemoryError:
            tell("error: the memory ran out; ask for less, or use fewer --workers")
            sys.exit(2)
        except RuntimeError as error:
            if "start new thread" not in str(error):
                raise
            tell("error: the system allows no more threads; use fewer --workers")
            sys.exit(2)
        except OSError as error:
            writing = not error.filename and error.errno in _OUTPUT_ERRORS
            if error.errno != errno.EPIPE:
                place = "standard output" if writing else error.filename or "the system"
                tell(f"error: {place}: {error.strerror or error}")
            if writing:  # or Python would try to write the rest again as it exits
                with suppress(OSError):
                    sys.stdout.close()
            sys.exit(2)
        except SystemExit as stop:
            if not stop.code and shown.unstored:
                sys.exit(2)
            if stop.code == 130:
                tell("interrupted: the work is incomplete")
                sys.stderr.flush()
                os._exit(130)  # everything is saved, so do not wait for the threads
            raise
