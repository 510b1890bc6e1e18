"""The paper's closed forms, exactly as printed. Any argument may be an integer or a symbol.

Several need conditions that the paper omits: `proofs/` states them, and `mdtheory.exact`
has the values that always hold. S1 and S2 are fractions of 1.
"""

from collections.abc import Callable
from typing import TypeAlias

import sympy

from mdtheory.errors import InputError, whole
from mdtheory.relocation import check_copies

Count: TypeAlias = int | sympy.Expr

# No assumptions, so that this is the symbol that sympify("M") gives.
M = sympy.Symbol("M")
"""The number of copies, as the symbol that every formula takes by default."""

MAX_COUNT = 10**9


def _is_symbolic(value: Count) -> bool:
    return isinstance(value, sympy.Expr) and not value.is_number


def _count(name: str, value: Count) -> sympy.Expr:
    return value if _is_symbolic(value) else sympy.Integer(whole(name, value, 0, MAX_COUNT))


def copies(M: Count) -> sympy.Expr:
    """M as a sympy value, checked if it is a number."""
    return M if _is_symbolic(M) else sympy.Integer(check_copies(M))


def d2(a: Count, gamma: Count, d1: Count) -> sympy.Expr:
    """The number of degree-2 checks, equation (4).

    >>> d2(4, gamma=3, d1=2)
    5
    """
    checks = (_count("a", a) * _count("gamma", gamma) - _count("d1", d1)) / 2
    if checks.is_number and not (checks.is_integer and checks >= 0):
        raise InputError(f"a·gamma − d1 must be even and not negative, but it is {2 * checks}")
    return checks


def n_f(a: Count, gamma: Count, d1: Count) -> sympy.Expr:
    """The number of basic cycles, equation (5).

    >>> n_f(*sympy.symbols("a gamma d1"))
    a*gamma/2 - a - d1/2 + 1
    """
    return d2(a, gamma, d1) - a + 1


def n_c_min(n_f: Count) -> sympy.Expr:
    """The lower bound on the number of cycles (Lemma 1)."""
    return _count("n_f", n_f) * (n_f + 1) / 2


def n_c_max(n_f: Count) -> sympy.Expr:
    """The upper bound on the number of cycles (Lemma 1)."""
    return 2 ** _count("n_f", n_f) - 1


def f_nof(n_f: Count, M: Count = M) -> sympy.Expr:
    """Fraction of arrangements that make every basic cycle inactive (Lemma 2).

    >>> f_nof(2, M=5)
    16/25
    """
    return ((copies(M) - 1) / M) ** _count("n_f", n_f)


def f_noc_bound(n_f: Count, M: Count = M) -> sympy.Expr:
    """The bound on the fraction that make every cycle inactive (Lemma 2).

    >>> f_noc_bound(4)
    (M - 2)*(M - 1)*Max(0, M - 4)*Max(0, M - 3)/M**4
    """
    n_f, M = _count("n_f", n_f), copies(M)
    if _is_symbolic(n_f):
        delta = sympy.Symbol("delta")
        return sympy.Product(sympy.Max(0, M - delta) / M, (delta, 1, n_f))
    # M is at least 2, so the first two factors need no (x)^+.
    options = [M - d if d <= 2 else sympy.Max(0, M - d) for d in range(1, n_f + 1)]
    return sympy.Mul(*options) / M**n_f


def f_0(n_f: Count, M: Count = M) -> sympy.Expr:
    """Fraction of arrangements that keep the UAS active (proof of Theorem 2)."""
    return copies(M) ** -_count("n_f", n_f)


def f_nou(n_f: Count, M: Count = M) -> sympy.Expr:
    """Fraction of arrangements that remove the UAS (Theorem 2).

    >>> f_nou(2, M=5)
    24/25
    """
    return 1 - f_0(n_f, M)


def f_not(n_f: Count, L1: Count, L2: Count, M: Count = M) -> sympy.Expr:
    """Fraction of arrangements with β > 1, from the sizes of L1 and L2 (Theorem 2).

    >>> f_not(3, L1=3, L2=3, M=5)
    4/5
    """
    return f_nou(n_f, M) - (_count("L1", L1) + _count("L2", L2)) * (M - 1) * f_0(n_f, M)


def s1(n_f: Count, M: Count = M) -> sympy.Expr:
    """The saving from removing the UAS instead of all its cycles.

    >>> s1(2, M=5)
    12/25
    """
    return f_nou(n_f, M) - f_noc_bound(n_f, M)


def s2(n_f: Count, L1: Count, L2: Count, M: Count = M) -> sympy.Expr:
    """The stricter saving, which the paper means for d1 ≤ 1.

    >>> s2(3, L1=3, L2=3, M=5)
    36/125
    """
    return f_not(n_f, L1, L2, M) - f_nof(n_f, M)


def a_md(A_OD: Count, n_f: Count, M: Count = M) -> sympy.Expr:
    """The mean number of instances in the MD code under random relocations of entries.

    The paper states it for a UAS that is both non-regenerable and stand-alone.

    >>> a_md(1406, n_f=2, M=3)
    1406/3
    """
    return _count("A_OD", A_OD) * f_0(n_f, M) * M


def _open_values(n_b: Count, taken: Callable[[Count], Count], M: Count) -> sympy.Expr:
    n_b, M = _count("n_b", n_b), copies(M)
    if _is_symbolic(n_b):
        delta = sympy.Symbol("delta")
        return sympy.Product(sympy.Max(0, M - taken(delta)), (delta, 1, n_b - 1)) / M**n_b
    return sympy.Mul(*(sympy.Max(0, M - taken(delta)) for delta in range(1, n_b))) / M**n_b


def f_stb_lower(n_b: Count, M: Count = M) -> sympy.Expr:
    """The lower bound on F_stb for a simple pattern (Theorem 3 of the journal version).

    >>> f_stb_lower(4, M=7)
    90/2401
    """
    return _open_values(n_b, lambda delta: 2 ** (delta - 1), M)


def f_stb_upper(n_b: Count, s: Count = 1, M: Count = M) -> sympy.Expr:
    """The upper bound, if consecutive basic cycles have s candidates; s = 1 for a simple pattern.

    >>> f_stb_upper(2, M=3), f_stb_upper(4, s=2, M=7)
    (2/9, 0)
    """
    s = _count("s", s)
    share = _open_values(n_b, lambda delta: delta if s == 1 else (s**delta - 1) / (s - 1), M)
    return s ** (n_b - 1) * share
