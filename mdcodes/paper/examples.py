"""Examples 1 to 5: each value that the paper prints, beside the one that mdtheory computes."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass

from sympy import Rational

from mdtheory import formulas
from mdtheory.cycles import L1, L2, Cycle, all_cycles, cycle_through
from mdtheory.relocation import Arrangement, cycle_is_active, is_active, lift
from mdtheory.uas import UAS

# Figure 1. Node v_j is j − 1, and check c_i is edge i − 1.
_EDGES = [(0, 1), (1, 2), (2, 3), (3, 0), (1, 3)]
UAS_4_2 = UAS.from_edges(_EDGES, gamma=3)
UAS_4_4 = UAS.from_edges([*_EDGES, (0, 2)], gamma=4)
UAS_4_0 = UAS.from_edges([*_EDGES, (0, 2)], gamma=3)
_BLUE, _RED, _THIRD = (0, 1, 3), (1, 2, 3), (0, 2, 3)

Values = Iterator[tuple[str, object, object]]


@dataclass(frozen=True)
class Value:
    example: int
    quantity: str
    paper: str
    ours: str

    @property
    def agrees(self) -> bool:
        return self.paper == self.ours


def examples() -> list[Value]:
    worked = (_example_1(), _example_2(), _example_3(), _example_4(), _example_5())
    return [
        Value(number, quantity, str(paper), str(ours))
        for number, values in enumerate(worked, 1)
        for quantity, paper, ours in values
    ]


def _basis(uas: UAS) -> list[Cycle]:
    return [cycle_through(uas, nodes) for nodes in (_BLUE, _RED, _THIRD)[: uas.n_f]]


def _bits(vector: Iterable[int]) -> str:
    return "".join(map(str, vector))


def _groups(groups: Iterable[frozenset[int]]) -> str:
    return " ".join(sorted("(" + ",".join(f"c{c + 1}" for c in sorted(g)) + ")" for g in groups))


def _example_1() -> Values:
    blue, red = _basis(UAS_4_2)
    (remaining,) = (c for c in all_cycles(UAS_4_2) if c.checks not in (blue.checks, red.checks))
    yield "n_f of (4, 2)", 2, formulas.n_f(4, 3, 2)
    yield "blue basic cycle", "1100001111", _bits(blue.vector)
    yield "red basic cycle", "0011110011", _bits(red.vector)
    yield "their sum", "1111111100", _bits(map(int.__xor__, blue.vector, red.vector))
    yield "the remaining cycle", "1111111100", _bits(remaining.vector)


def _example_2() -> Values:
    yield "(4, 2): lower bound on n_c", 3, formulas.n_c_min(UAS_4_2.n_f)
    yield "(4, 2): upper bound on n_c", 3, formulas.n_c_max(UAS_4_2.n_f)
    yield "(4, 2): n_c", 3, len(all_cycles(UAS_4_2))
    yield "(4, 4): n_f", 3, formulas.n_f(4, 4, 4)
    yield "(4, 4): upper bound on n_c", 7, formulas.n_c_max(UAS_4_4.n_f)
    yield "(4, 4): n_c", 7, len(all_cycles(UAS_4_4))


def _arrangement(*moved: tuple[int, int]) -> Arrangement:
    """R = 1 on the entries (c_i, v_j), numbered as in the paper."""
    return [
        (int((c, u + 1) in moved), int((c, v + 1) in moved))
        for c, (u, v) in enumerate(UAS_4_2.edges, 1)
    ]


def _example_3() -> Values:
    for number, R, cycles, active, objects in (
        (1, _arrangement((5, 2), (5, 4)), 2, True, [(4, 2)] * 3),
        (2, _arrangement((3, 4), (4, 1)), 0, False, [(12, 6)]),
    ):
        ours = sum(cycle_is_active(cycle, R, M=3) for cycle in _basis(UAS_4_2))
        yield f"arrangement {number}: active basic cycles", cycles, ours
        yield f"arrangement {number}: UAS active", active, is_active(UAS_4_2, R, M=3)
        yield f"arrangement {number}: objects", objects, lift(UAS_4_2, R, M=3).objects


def _savings(uas: UAS, F: str, groups: tuple[str, str, str], S1_percent: int) -> Values:
    n_f, basis = uas.n_f, _basis(uas)
    F_nof, F_noc, F_nou, F_not = map(Rational, F.split())
    yield "F_nof", F_nof, formulas.f_nof(n_f, M=5)
    yield "bound on F_noc", F_noc, formulas.f_noc_bound(n_f, M=5)
    yield "F_i", groups[0], _groups(cycle.checks for cycle in basis)
    yield "L1", groups[1], _groups(L1(basis))
    yield "L2", groups[2], _groups(L2(basis))
    yield "F_nou", F_nou, formulas.f_nou(n_f, M=5)
    yield "F_not", F_not, formulas.f_not(n_f, len(L1(basis)), len(L2(basis)), M=5)
    yield "S1", f"{S1_percent}%", f"{100 * formulas.s1(n_f, M=5)}%"


def _example_4() -> Values:
    groups = "(c1,c4,c5) (c2,c3,c5)", "(c1,c4) (c2,c3)", "(c5)"
    return _savings(UAS_4_2, "16/25 12/25 24/25 12/25", groups, 48)


def _example_5() -> Values:
    groups = "(c1,c4,c5) (c2,c3,c5) (c3,c4,c6)", "(c1) (c2) (c6)", "(c3) (c4) (c5)"
    yield from _savings(UAS_4_4, "64/125 24/125 124/125 100/125", groups, 80)
    basis = _basis(UAS_4_0)
    S2 = formulas.s2(UAS_4_0.n_f, len(L1(basis)), len(L2(basis)), M=5)
    yield "S2 of (4, 0)", Rational(100 - 64, 125), S2
    yield "S2, rounded", "29%", f"{round(100 * S2)}%"
