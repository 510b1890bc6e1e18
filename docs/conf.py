"""The site of `make docs`: the README, the pages that it lists, the proofs and the API."""

import inspect
import re
from importlib.metadata import version as version_of
from itertools import groupby
from pathlib import Path
from types import ModuleType
from typing import Any

from numpy.typing import ArrayLike, DTypeLike
from sphinx.application import Sphinx
from sphinx.pycode import ModuleAnalyzer
from sphinx.util.typing import stringify_annotation

import mdcodes
import mdtheory

ROOT = Path(__file__).parents[1]
ANY_ARRAY = r"ndarray\[tuple\[[~\w.]*Any, \.\.\.\], [~\w.]*dtype\[[~\w.]*Any\]\]"

project, release = "mdcodes", version_of("mdcodes")
extensions = ["myst_parser", "sphinx.ext.autodoc"]
root_doc = "README"
include_patterns = ["README.md", "docs/**.md", "proofs/*.md"]
myst_enable_extensions = ["dollarmath"]
myst_heading_anchors = 3
html_theme = "furo"
html_show_copyright = html_copy_source = False
highlight_language = "none"

default_role = "code"
autodoc_member_order = "bysource"
maximum_signature_line_length = 90

# The headings of the reference, each with the modules or layers that define its names.
SECTIONS = {
    "Codes": ["codes", "paper"],
    "Files": ["formats"],
    "Census": ["census"],
    "Design": ["designs"],
    "Channels": ["channels"],
    "Decoders": ["decoding"],
    "Simulation and plots": ["simulation", "plots"],
    "Error floors": ["floors"],
    "Thresholds": ["thresholds"],
    "Comparisons": ["comparison"],
    "Sets": ["uas", "trapping_set", "structures"],
    "Cycles and relocation": ["cycles", "relocation"],
    "Savings": [
        "summary",
        "patterns",
        "definition3",
        "formulas",
        "exact",
        "laws",
        "by_law",
        "latex",
    ],
    "Checking": ["checker", "brute_force", "strategies"],
    "Errors and progress": ["common", "errors"],
}
LEADING = {
    "Code",
    "load",
    "count",
    "design",
    "Channel",
    "Decoder",
    "simulate",
    "floor",
    "threshold",
}
HEADINGS = {layer: heading for heading, layers in SECTIONS.items() for layer in layers}


def entry(package: ModuleType, name: str, module: str) -> str:
    item, full = getattr(package, name), f"{package.__name__}.{name}"
    if inspect.ismodule(item):
        return f"### {full}\n\n```{{eval-rst}}\n.. automodule:: {full}\n   :members:\n```"
    if inspect.isclass(item) and item.__name__ == name:
        # Fields and properties are described by their class.
        inherited = "   :inherited-members: tuple, dict, BaseException"
        lines = [f".. autoclass:: {full}", "   :members:", "   :undoc-members:", inherited]
        lines += ["   :no-index:"] * (module == "errors")  # mdcodes has them too
    elif inspect.isroutine(item):
        analyzed(item.__module__).overloads.clear()  # they would hide the keywords and defaults
        lines = [f".. autofunction:: {full}"]
    else:
        # autodoc would look for a constant's docstring in the package, which only names it.
        text = analyzed(f"{package.__name__}.{module}").attr_docs["", name]
        lines = [f".. py:data:: {full}", "", *(f"   {line}" for line in text)]
    return "\n".join(["```{eval-rst}", *lines, "```"])


def analyzed(module: str) -> ModuleAnalyzer:
    analyzer = ModuleAnalyzer.for_module(module)
    analyzer.analyze()
    return analyzer


def reference(package: ModuleType) -> str:
    """Every name of the package's stub, so that none can be left out."""
    stub = (ROOT / package.__name__ / "__init__.pyi").read_text("utf-8")
    names = [
        ((module or name).partition(".")[0], module, name)
        for module, name in re.findall(r"from \.([\w.]*) import (\w+)", stub)
    ]
    # The main names lead their sections.
    names.sort(key=lambda each: (list(HEADINGS).index(each[0]), each[2] not in LEADING))
    return "\n\n".join(
        "\n\n".join([f"## {heading}", *(entry(package, name, module) for _, module, name in own)])
        for heading, own in groupby(names, lambda each: HEADINGS[each[0]])
    )


def short_signatures(*event: Any) -> tuple[str | None, ...]:
    """Arrays go by their short names, and private arguments, from `_tuning` on, are left out."""

    def shortened(text: str) -> str:
        for name, union in {"ArrayLike": ArrayLike, "DTypeLike": DTypeLike}.items():
            text = text.replace(stringify_annotation(union, "smart"), name)
        text = re.sub(r", _tuning: .*\)$", ")", re.sub(ANY_ARRAY, "ndarray", text))
        # Sphinx cannot parse a signature with such a default.
        return re.sub(r"<(?:function|class) '?([\w.]+)'?>", r"\1", text).replace("<factory>", "...")

    return tuple(part and shortened(part) for part in event[-2:])


def complete(app: Sphinx, page: str, source: list[str]) -> None:
    """An index page gets its navigation from the links in its tables."""
    if page in ("README", "proofs/README"):
        links = re.findall(r"\]\(([\w/-]+)\.md\)(?=.*\|$)", source[0], re.MULTILINE)
        source[0] += "\n".join(["\n```{toctree}", ":hidden:", *dict.fromkeys(links), "```\n"])
    for package in (mdcodes, mdtheory):
        if page == f"docs/api/{package.__name__}":
            source[0] += "\n" + reference(package)


def setup(app: Sphinx) -> None:
    app.connect("source-read", complete)
    app.connect("autodoc-process-signature", short_signatures)
