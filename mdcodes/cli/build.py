from typing import Annotated, Any

from typer import Argument, Option

from mdcodes.cli.info import show_code
from mdcodes.cli.options import CodeOutput, Json, Seed
from mdtheory.errors import InputError

Size = int | None

# For each kind, the options that it needs and those that it may have.
_KINDS = {
    "od1": ("", ""),
    "od2": ("", ""),
    "od3": ("", ""),
    "array": ("gamma z", "kappa q"),
    "sc": ("gamma kappa z memory length", "q"),
    "block": ("gamma rows kappa z", "q"),
}


def build(
    kind: Annotated[str, Argument(help=f"One of {', '.join(_KINDS)}.")],
    output: CodeOutput,
    gamma: Annotated[Size, Option(help="The column weight.")] = None,
    kappa: Annotated[Size, Option(help="Columns of circulants in the block.")] = None,
    z: Annotated[Size, Option("--z", "--p", help="The circulant size.")] = None,
    rows: Annotated[Size, Option(help="block: rows of circulants.")] = None,
    memory: Annotated[Size, Option(help="sc: the memory.")] = None,
    length: Annotated[Size, Option("--length", "-L", help="sc: the coupling length.")] = None,
    q: Annotated[Size, Option(help="The field size; weights are random.  [default: 2]")] = None,
    seed: Seed = 0,
    as_json: Json = False,
) -> None:
    """Construct an OD code.

    \b
    od1, od2, od3  codes with the parameters of the paper's
    array          --gamma --z [--kappa]: block (i, j) has power i·j
    sc             --gamma --kappa --z --memory --length: spatially coupled, by OO-CPO
    block          --gamma --rows --kappa --z: random, without 4-cycles
    """
    from mdcodes.codes.circulants import array_code
    from mdcodes.codes.construction import block_code, sc_code
    from mdcodes.formats.writing import check_output, save
    from mdcodes.paper.od_codes import od1, od2, od3

    if kind not in _KINDS:
        raise InputError(f"the kind must be one of {', '.join(_KINDS)}, not {kind!r}")
    options = {"gamma": gamma, "kappa": kappa, "z": z, "rows": rows, "memory": memory}
    options |= {"length": length, "q": q}
    given = {name: value for name, value in options.items() if value is not None}
    needed, optional = (names.split() for names in _KINDS[kind])
    if missing := [name for name in needed if name not in given]:
        raise InputError(f"build {kind} needs --{', --'.join(missing)}")
    if extra := [name for name in given if name not in needed + optional]:
        raise InputError(f"build {kind} takes no --{', --'.join(extra)}")
    check_output(output)
    builders: dict[str, Any] = {"od1": od1, "od2": od2, "od3": od3}
    builders |= {"array": array_code, "sc": sc_code, "block": block_code}
    positional = [given.pop(name) for name in needed]
    code = builders[kind](*positional, **given, seed=seed)
    save(code, output)
    show_code(code, as_json)
