"""The look of every figure, and saving one."""

import io
from pathlib import Path

import matplotlib
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from mdcodes.files import FilePath, check_writable, write_bytes
from mdcodes.text import printable
from mdtheory.errors import InputError

# Okabe and Ito's colours, which readers with colour blindness can tell apart.
COLOURS = ("#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#000000")
MARKERS = "osD^PX*"
LINES = ("-", "--", ":", "-.")
_METADATA: dict[str, dict[str, None]] = {
    ".png": {},
    ".svg": {"Date": None},
    ".pdf": {"CreationDate": None},
}


def check_figure_path(path: FilePath, *inputs: FilePath) -> str:
    extension = Path(path).suffix.lower()
    if extension not in _METADATA:
        raise InputError(f"{path}: a figure's extension must be one of {', '.join(_METADATA)}")
    check_writable(path, *inputs)
    return extension


def new_axes(width: float = 6.4, height: float = 4.4) -> tuple[Figure, Axes]:
    figure = Figure(figsize=(width, height), layout="constrained")
    return figure, figure.add_subplot()


def literal(text: str) -> str:
    """A user's text, kept from matplotlib's mathematics."""
    return printable(text).replace("$", r"\$")


def figure_bytes(figure: Figure, extension: str) -> bytes:
    data = io.BytesIO()
    # TrueType fonts, which publishers ask for, and the same bytes on every run.
    with matplotlib.rc_context({"pdf.fonttype": 42, "svg.hashsalt": "mdcodes"}):
        figure.savefig(data, format=extension[1:], dpi=160, metadata=_METADATA[extension])
    return data.getvalue()


def save_figure(figure: Figure, path: FilePath) -> None:
    write_bytes(path, figure_bytes(figure, check_figure_path(path)))
