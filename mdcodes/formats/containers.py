"""What the npz and mat formats share: named arrays, of which one is the matrix."""

from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import replace
from typing import Any

import numpy as np
import scipy.sparse

from mdcodes.codes.arrays import flat_code
from mdcodes.codes.circulants import from_circulants
from mdcodes.codes.code import Code, Structure
from mdcodes.formats.options import Options
from mdcodes.text import quoted
from mdtheory.errors import InputError

_OURS = ("mdcodes_field", "mdcodes_punctured")


def our_arrays(code: Code) -> dict[str, Any]:
    return dict(zip(_OURS, ([code.q, code.gf.polynomial], code.punctured), strict=True))


@contextmanager
def foreign_parser(kind: str) -> Iterator[None]:
    """A library may raise anything on a damaged file."""
    try:
        yield
    except InputError:
        raise
    except Exception as error:
        raise InputError(f"is no readable {kind} file: {str(error)[:120]}") from None


def choose_matrix(shapes: Mapping[str, tuple[int, ...]]) -> str:
    tables = [name for name, shape in shapes.items() if len(shape) == 2 and name not in _OURS]
    for names in (
        [n for n in tables if n == "H"],
        [n for n in tables if min(shapes[n]) > 1],
        tables,
    ):
        if len(names) == 1:
            return names[0]
    listed = ", ".join(map(quoted, tables[:8])) or "none"
    raise InputError(f"must hold one matrix, or one named H; it has {listed}")


def to_code(H: Any, arrays: Mapping[str, Any], options: Options) -> Code:
    if hasattr(H, "check_format"):
        H.check_format(full_check=True)
    if _OURS[0] in arrays:
        gf = options.field(*map(int, np.ravel(arrays[_OURS[0]])))
        options = replace(options, q=gf.q, polynomial=gf.polynomial)
    if not scipy.sparse.issparse(H) and H.ndim == 2 and (H == -1).any():
        z = options.circulant_size("a base table")
        if ((H < -1) | (np.floor(H) != H)).any():
            raise InputError("the powers of a base table must be whole numbers from −1 up")
        rows, columns = np.nonzero(H >= 0)
        code = from_circulants(H.shape, rows, columns, H[H >= 0].astype(np.int64), Structure(z))
        return replace(code, gf=options.field())
    code = flat_code(H, options.q, options.polynomial)
    return replace(code, punctured=np.ravel(arrays[_OURS[1]])) if _OURS[1] in arrays else code
