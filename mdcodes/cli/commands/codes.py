"""The commands that make, describe and write a code: build, info and convert."""

import re
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

from typer import Argument, Option

from mdcodes.cli.options.code_file import CodeFile
from mdcodes.cli.options.common import (
    CodeOutput,
    Json,
    Seed,
    Workers,
    as_flag,
    parse_class,
    reads_code,
)
from mdcodes.cli.render.output import emit, progress_bar, say, table, tell
from mdcodes.text import quoted
from mdtheory.errors import InputError

if TYPE_CHECKING:
    from mdcodes.codes.code import Code


Size = int | None
Table = Path | None

# For each kind, the options that it needs and those that it may have.
_KINDS = {
    "od1": ("", ""),
    "od2": ("", ""),
    "od3": ("", ""),
    "array": ("gamma z", "kappa q"),
    "sc": ("gamma kappa z memory length", "q cycles girth effort workers"),
    "block": (
        "gamma rows kappa z",
        "q cycles girth avoid dual_diagonal choose_mask effort workers",
    ),
}
_PRINTED = "partition powers z length", "relocation M memory gamma kappa q"


def build(
    kind: Annotated[str, Argument(help=f"One of {', '.join(_KINDS)}.")],
    output: CodeOutput,
    gamma: Annotated[Size, Option(help="The column weight.")] = None,
    kappa: Annotated[Size, Option(help="Columns of circulants in the block.")] = None,
    z: Annotated[Size, Option("--z", "--p", help="The circulant size.")] = None,
    rows: Annotated[Size, Option(help="block: rows of circulants.")] = None,
    memory: Annotated[Size, Option(help="sc: the memory.")] = None,
    length: Annotated[Size, Option("--length", "-L", help="sc: the coupling length.")] = None,
    partition: Annotated[Table, Option(help="sc: a file with the partition matrix.")] = None,
    powers: Annotated[Table, Option(help="sc: a file with the power matrix.")] = None,
    relocation: Annotated[Table, Option(help="sc: a file with the relocation matrix.")] = None,
    M: Annotated[Size, Option("-M", help="sc: the number of copies, with --relocation.")] = None,
    cycles: Annotated[Size, Option(metavar="LENGTH", help="The cycles to minimise.")] = None,
    girth: Annotated[
        Size, Option(help="The least girth.  [default: the length of --cycles, or 6]")
    ] = None,
    column_weights: Annotated[
        str | None,
        Option(metavar="WxN,…", help="block: N columns of each weight W, in place of --gamma."),
    ] = None,
    avoid: Annotated[
        list[str] | None,
        Option(metavar="A,B", help="block: leave no leafless set up to this class; may repeat."),
    ] = None,
    dual_diagonal: Annotated[
        bool, Option("--dual-diagonal", help="block: end in the parity part of IEEE 802.11n.")
    ] = False,
    choose_mask: Annotated[
        bool, Option("--choose-mask", help="block: move circulants within their columns too.")
    ] = False,
    effort: Annotated[
        float | None, Option(help="Scales the search for powers.  [default: 1]")
    ] = None,
    q: Annotated[Size, Option(help="The field size; weights are random.  [default: 2]")] = None,
    seed: Seed = 0,
    workers: Workers = None,
    as_json: Json = False,
) -> None:
    """Construct a code.

    \b
    od1, od2, od3  codes with the parameters of the paper's
    array          --gamma --z [--kappa]: block (i, j) has power i·j
    sc             --gamma --kappa --z --memory --length: spatially coupled, by OO-CPO
    sc             the same with --cycles: partition and powers chosen together
    sc             --partition --powers [--relocation -M] --z --length: as papers print it
    block          --gamma --rows --kappa --z: random, without 4-cycles
    block          the same with --girth, --cycles, --avoid, --dual-diagonal or --choose-mask
    """
    from mdcodes.codes.circulants import array_code
    from mdcodes.designs.api import sc_code
    from mdcodes.designs.block import block_code
    from mdcodes.formats.writing import check_output, save_or_rescue
    from mdcodes.paper.od_codes import od1, od2, od3

    if kind not in _KINDS:
        raise InputError(f"the kind must be one of {', '.join(_KINDS)}, not {kind!r}")
    options: dict[str, Any] = {"gamma": gamma, "kappa": kappa, "z": z, "rows": rows}
    options |= {"memory": memory, "length": length, "q": q, "M": M}
    options |= {"partition": partition, "powers": powers, "relocation": relocation}
    options |= {"cycles": cycles, "girth": girth, "effort": effort, "workers": workers}
    options |= {"dual_diagonal": dual_diagonal or None, "choose_mask": choose_mask or None}
    options["avoid"] = [parse_class(each, "--avoid") for each in avoid or ()] or None
    if column_weights is not None:
        if kind != "block" or gamma is not None:
            raise InputError("--column-weights goes with build block, in place of --gamma")
        options["gamma"] = _parse_weights(column_weights)
    given = {name: value for name, value in options.items() if value is not None}
    printed = kind == "sc" and (partition or powers or relocation)
    needed, optional = (names.split() for names in (_PRINTED if printed else _KINDS[kind]))
    command = f"build {kind}" + " from matrices" * bool(printed)
    if missing := [name for name in needed if name not in given]:
        raise InputError(f"{command} needs {', '.join(map(as_flag, missing))}")
    if extra := [name for name in given if name not in needed + optional]:
        raise InputError(f"{command} takes no {', '.join(map(as_flag, extra))}")
    if kind == "sc" and effort is not None and cycles is None:
        raise InputError("--effort goes with --cycles")
    check_output(output, partition, powers, relocation)
    builders: dict[str, Any] = {"od1": od1, "od2": od2, "od3": od3, "array": array_code}
    builders |= {"sc": _from_matrices if printed else sc_code, "block": block_code}
    positional = [given.pop(name) for name in needed]
    with progress_bar() as progress:
        given |= {"progress": progress} if kind in ("sc", "block") and not printed else {}
        code = builders[kind](*positional, **given, seed=seed)
    save_or_rescue(code, output)
    show_code(code, as_json)


def _parse_weights(text: str) -> list[int]:
    """One for each block column.

    >>> _parse_weights("6x2, 4, 3×3")
    [6, 6, 4, 3, 3, 3]
    """
    weights = []
    for item in text.split(","):
        if not (match := re.fullmatch(r"\s*(\d{1,4})\s*(?:[xX×*]\s*(\d{1,4})\s*)?", item)):
            raise InputError(f"--column-weights takes a list such as 6x8,3x56, not {quoted(item)}")
        weights += [int(match[1])] * int(match[2] or 1)
    return weights


def _from_matrices(
    partition: Path,
    powers: Path,
    z: int,
    L: int,
    *,
    relocation: Table = None,
    q: int = 2,
    seed: int,
    **sizes: int,
) -> "Code":
    from mdcodes.codes.blueprint import Blueprint
    from mdcodes.formats.blueprints import load_table

    if (relocation is None) == ("M" in sizes):
        raise InputError("--relocation and -M go together; `design` chooses relocations")
    tables = (
        load_table(partition),
        load_table(powers),
        load_table(relocation) if relocation else None,
    )
    blueprint = Blueprint(*tables, z=z, L=L, M=sizes.get("M", 1), memory=sizes.get("memory"))
    for name, stated in sizes.items():
        if stated != blueprint.sizes[name]:
            raise InputError(f"--{name} is {stated}, but the matrices have {blueprint.sizes[name]}")
    return blueprint.code(q=q, seed=seed)


@reads_code
def info(
    source: CodeFile,
    draw: Annotated[Path | None, Option(help="Draw the matrix into a PNG, SVG or PDF.")] = None,
    matrices: Annotated[
        bool, Option("--matrices", help="Print the partition, powers and relocation instead.")
    ] = False,
    latex: Annotated[bool, Option("--latex", help="Print those matrices as LaTeX.")] = False,
    as_json: Json = False,
) -> None:
    """Give a code's rank, rate, girth, degrees and structure."""
    if draw:
        from mdcodes.plots.figures import check_figure_path, save_figure
        from mdcodes.plots.matrix import draw_matrix

        check_figure_path(draw, source.path)
    code = source.load()
    if draw:
        save_figure(draw_matrix(code), draw)
    if matrices or latex:
        _show_matrices(code, latex, as_json)
    else:
        show_code(code, as_json)


def _show_matrices(code: "Code", latex: bool, as_json: bool) -> None:
    from mdcodes.codes.blueprint import Blueprint
    from mdcodes.formats.blueprints import matrices_as_latex, matrices_as_text

    blueprint = Blueprint.of(code)
    if code.q > 2 or len(code.sent) < code.n:
        lacking = "edge weights or puncturing" + ", and no shortening" * bool(len(code.shortened))
        tell(f"warning: the matrices give the graph alone, with no {lacking}")
    text = (matrices_as_latex if latex else matrices_as_text)(blueprint)
    if as_json:
        tables = {name: each.tolist() for name, each in blueprint.tables.items()}
        emit(blueprint.sizes | tables | ({"latex": text} if latex else {}))
    else:
        for line in text.splitlines():
            say(line)


def show_code(code: "Code", as_json: bool) -> None:
    from mdcodes.codes.summary import describe

    with progress_bar() as progress:
        facts = describe(code, progress)
    if facts["rank"] is None:
        tell("warning: the matrix is past the size limit of elimination, so its rank is left out")
    if as_json:
        emit({**facts})
        return

    def degrees(counts: dict[int, Any]) -> str:
        return ", ".join(f"{degree} (×{number})" for degree, number in counts.items())

    rows = [
        ("columns n", f"{code.n}" + f" ({code.n * code.gf.p} bits)" * (code.q > 2)),
        ("rows m", code.m),
        ("field", f"GF({code.q})" + f", polynomial {code.gf.polynomial:#b}" * (code.q > 2)),
        ("edges", code.edges),
        ("rank", facts["rank"]),
        ("dimension k", facts["k"]),
        ("punctured", facts["punctured"] or None),
        ("shortened", facts["shortened"] or None),
        ("rate", facts["rate"] and f"{facts['rate']:.4f}"),
        ("girth", facts["girth"] or "no cycle"),
        ("column degrees", degrees(facts["column_degrees"])),
        ("row degrees", degrees(facts["row_degrees"])),
        ("structure", code.structure),
        ("relocated entries", facts["relocated_entries"] or None),
    ]
    table(["", ""], [row for row in rows if row[1] is not None])


@reads_code
def convert(
    source: CodeFile,
    out: Annotated[
        Path, Argument(help="Ends in .json .alist .qc .mtx .npz or .mat, and perhaps then .gz.")
    ],
    as_json: Json = False,
) -> None:
    """Write a code in another format."""
    from mdcodes.formats.writing import check_output, save

    check_output(out, source.path if "--pick" in source.words() else None)
    code = source.load()
    save(code, out)
    show_code(code, as_json)
