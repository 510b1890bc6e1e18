from collections import defaultdict
from typing import Annotated

from typer import Option

from mdcodes.cli.options import Json
from mdcodes.cli.output import emit, progress_bar, table


def catalog(
    gamma: Annotated[int, Option(help="The column weight.")],
    max_a: Annotated[int, Option(help="The most variable nodes.")],
    names: Annotated[bool, Option("--names", help="List each structure's graph6.")] = False,
    as_json: Json = False,
) -> None:
    """Count the UAS structures of every class, up to isomorphism."""
    from mdtheory import structures

    structures.check_size(gamma, max_a)
    classes = defaultdict(list)
    with progress_bar() as progress:
        for a in range(1, max_a + 1):
            progress(f"structures of {a} nodes", 4.0 ** (a - 1 - max_a))
            for uas in structures.catalog(gamma, a):
                classes[a, uas.d1].append(uas.name)
    if as_json:
        records = [
            {"a": a, "d1": d1, "structures": len(each)} | ({"graph6": each} if names else {})
            for (a, d1), each in classes.items()
        ]
        emit({"classes": records})
    elif names:
        table(
            ["a", "d1", "graph6"], [(*key, name) for key, each in classes.items() for name in each]
        )
    else:
        table(["a", "d1", "structures"], [(*key, len(each)) for key, each in classes.items()])
