"""All the theory's values for one UAS."""

from dataclasses import dataclass

import sympy

from mdtheory import formulas
from mdtheory.cycles import L1, L2, all_cycles, shortest_basis
from mdtheory.formulas import Count
from mdtheory.uas import UAS


@dataclass(frozen=True)
class PaperValues:
    """The paper's formulas as printed, with the basis of `shortest_basis`."""

    n_c_min: sympy.Expr
    n_c_max: sympy.Expr
    F_nof: sympy.Expr
    F_noc_bound: sympy.Expr
    F_nou: sympy.Expr
    F_not: sympy.Expr
    S1: sympy.Expr
    S2: sympy.Expr


@dataclass(frozen=True)
class Savings:
    uas: UAS
    n_c: int
    paper: PaperValues


def savings(uas: UAS, M: Count = formulas.M) -> Savings:
    basis = shortest_basis(uas)
    n_f, groups = uas.n_f, (len(L1(basis)), len(L2(basis)))
    paper = PaperValues(
        n_c_min=formulas.n_c_min(n_f),
        n_c_max=formulas.n_c_max(n_f),
        F_nof=formulas.f_nof(n_f, M),
        F_noc_bound=formulas.f_noc_bound(n_f, M),
        F_nou=formulas.f_nou(n_f, M),
        F_not=formulas.f_not(n_f, *groups, M),
        S1=formulas.s1(n_f, M),
        S2=formulas.s2(n_f, *groups, M),
    )
    return Savings(uas, len(all_cycles(uas)), paper)
