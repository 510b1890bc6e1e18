"""How the project compiles with numba."""

from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba
from numba.core import event
from numba.extending import overload, register_jitable

from mdcodes.runtime.cache import attach_cache
from mdcodes.runtime.clock import WORK_CLOCK

Function = TypeVar("Function", bound=Callable[..., Any])


class _PauseTheClock(event.Listener):
    def on_start(self, _: Any) -> None:
        WORK_CLOCK.pause()

    def on_end(self, _: Any) -> None:
        WORK_CLOCK.resume()


# Numba holds this lock while it compiles a kernel, or loads one from the cache.
event.register("numba:compiler_lock", _PauseTheClock())


def _compiler(**options: Any) -> Callable[[Function], Function]:
    def decorate(function: Function) -> Function:
        # No fastmath: plain IEEE arithmetic gives one result on every vector width.
        dispatcher: Any = numba.njit(nogil=True, error_model="numpy", **options)(function)
        attach_cache(dispatcher, function)
        return cast(Function, dispatcher)

    return decorate


compiled = _compiler()

# For hot code that allocates nothing. Counting references to arrays would cost more than the work.
kernel = _compiler(_nrt=False)

# For the small steps of a kernel, so that their constant arguments unroll its loops.
# They get no wrapper for Python, which would take most of the compile time: there they run as is.
inlined = cast(
    Callable[[Function], Function],
    register_jitable(_nrt=False, forceinline=True, error_model="numpy"),
)


def by_class(steps: dict[type, Any]) -> Any:
    """A step for kernels that is one of `steps`, by the class of the named tuple that comes first.

    The choice is made as the kernel is compiled, so it costs nothing.
    """

    def generic(*arguments: Any) -> Any:
        return steps[type(arguments[0])](*arguments)

    def choose(*arguments: Any) -> Any:
        step = steps[arguments[0].instance_class]
        return lambda *arguments: step(*arguments)

    options: Any = {"_nrt": False, "forceinline": True, "error_model": "numpy"}
    overload(generic, options, strict=False)(choose)
    return generic
