"""How the project compiles with numba."""

from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba
from numba.extending import register_jitable

Function = TypeVar("Function", bound=Callable[..., Any])


def _compiler(**options: Any) -> Callable[[Function], Function]:
    # No fastmath: plain IEEE arithmetic gives one result on every vector width.
    decorator = numba.njit(cache=True, nogil=True, error_model="numpy", **options)
    return cast(Callable[[Function], Function], decorator)


compiled = _compiler()

# For hot code that allocates nothing. Counting references to arrays would cost more than the work.
kernel = _compiler(_nrt=False)

# For the small steps of a kernel, so that their constant arguments unroll its loops.
# They get no wrapper for Python, which would take most of the compile time: there they run as is.
inlined = cast(
    Callable[[Function], Function],
    register_jitable(_nrt=False, forceinline=True, error_model="numpy"),
)
