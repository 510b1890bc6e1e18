"""The options that `simulate` and `floor` share, besides those of the channel and the decoder."""

import logging
from pathlib import Path
from typing import Annotated

from typer import Option

from mdtheory.errors import InputError

Results = Annotated[Path | None, Option(help="A CSV to resume and append to.")]
Label = Annotated[str | None, Option(help="The curve's name.  [default: FILE's]")]
Scheduler = Annotated[str | None, Option(metavar="ADDRESS", help="Run on a dask cluster.")]


def check_cluster(scheduler: str | None, workers: int | None) -> None:
    if scheduler and workers is not None:
        raise InputError("--workers sets local threads; with --scheduler, the cluster decides")
    if scheduler:
        logging.disable(logging.ERROR)  # dask logs a traceback beside the error that we report
