from typing import TYPE_CHECKING, Annotated, Any

from typer import Exit, Option

from mdcodes.cli.options import Json, Seed
from mdcodes.cli.output import emit, progress_bar, say, table

if TYPE_CHECKING:
    from mdtheory.verification import Outcome


def verify(
    graphs: Annotated[int, Option(help="How many random graphs to draw.")] = 200,
    seed: Seed = 0,
    as_json: Json = False,
) -> None:
    """Test every claim against brute force on random graphs.

    Exits with status 1 if a claim fails that is not known to be false.
    """
    from mdtheory import verification

    with progress_bar() as progress:
        result = verification.verify(graphs=graphs, seed=seed, progress=progress)
    outcomes = result.claims.values()
    if as_json:
        emit({"claims": [vars(each) | {"smallest": _smallest(each)} for each in outcomes]})
    else:
        form = "({a}, {d1}) {graph6} γ={gamma} M={M}"
        rows = [
            (o.name, o.status, o.cases, o.counterexamples, (s := _smallest(o)) and form.format(**s))
            for o in outcomes
        ]
        table(["claim", "status", "cases", "fail", "smallest counterexample"], rows)
        unexpected = ", ".join(each.name for each in outcomes if each.unexpected)
        say(
            f"Failed unexpectedly: {unexpected}." if unexpected else "Only the false claims failed."
        )
    if not result.passed:
        raise Exit(1)


def _smallest(outcome: "Outcome") -> dict[str, Any] | None:
    if outcome.smallest is None:
        return None
    uas, M = outcome.smallest
    return {"graph6": uas.graph6, "a": uas.a, "d1": uas.d1, "gamma": uas.gamma, "M": M}
