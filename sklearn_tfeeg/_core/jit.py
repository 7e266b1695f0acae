"""The decorators of every compiled loop. Importing this imports Numba, so do it late.

Numba compiles a function of its own for each ``**``, each assignment to a slice and each kind of
new array. So the loops that most users wait for multiply, and fill arrays that they are given.
"""

import gc
import sys
import threading
import time
from collections.abc import Callable
from functools import partial
from typing import Any

import numba
from numba.core import event
from numba.extending import register_jitable

_PATIENCE = 3.0  # seconds
_NOTICE = "sklearn-tfeeg is compiling its loops for this machine. Later runs will start sooner."

# Sums may be reordered, which lets them use vector instructions. NaN handling is kept.
_OPTIONS = {
    "nogil": True,
    # Else a fresh and a cached caller run differently ordered copies of the loops they call.
    "forceinline": True,
    "no_cfunc_wrapper": True,  # no loop is passed as a value, so spare compiling a third copy
    "error_model": "numpy",
    "fastmath": {"reassoc", "contract", "nsz"},
}


def compiled(function: Callable[..., Any]) -> Any:
    """For a loop that Python calls. It is compiled on first use, and kept for later processes."""
    try:
        loop = numba.njit(cache=True, **_OPTIONS)(function)  # type: ignore[call-overload]
    except RuntimeError:  # no folder to cache in: compile in each process instead
        loop = numba.njit(**_OPTIONS)(function)  # type: ignore[call-overload]
    if hasattr(loop, "compile"):  # with NUMBA_DISABLE_JIT it is the plain function
        loop.compile = partial(_with_deep_stack, loop.compile)
    return loop


def _with_deep_stack(function: Callable[..., Any], *arguments: Any) -> Any:
    """Call `function` with room for all the frames below it.

    CPython maps and unmaps 16 kB whenever its stack of frames crosses the end of a chunk. Where
    the compiler's recursion hovers at such an end, that takes a third of its time. One huge frame
    gets a chunk with half a megabyte to spare.
    """
    return function(*arguments)


_with_deep_stack.__code__ = _with_deep_stack.__code__.replace(co_stacksize=2**16)


def inlined(function: Callable[..., Any]) -> Any:
    """For a part of a compiled loop. It cannot make arrays, and Python would run it uncompiled."""
    return register_jitable(_nrt=False, **_OPTIONS)(function)


class _CompilerWatch(event.Listener):
    """Tells a terminal, once, when the waits for our loops add up to more than `_PATIENCE`.

    It also pauses the garbage collector, which would take a tenth of the wait. Numba compiles in
    one thread at a time, and sends no event for a loop that it finds in its cache.
    """

    def __init__(self) -> None:
        self.depth = 0  # a loop's parts are compiled within its own compilation
        self.started = self.waited = 0.0
        self.timer: threading.Timer | None = None
        self.has_announced = self.was_collecting = False

    def on_start(self, compilation: event.Event) -> None:
        if not _is_ours(compilation):
            return
        self.depth += 1
        if self.depth > 1:
            return
        self.started, self.was_collecting = time.monotonic(), gc.isenabled()
        gc.disable()
        if not self.has_announced and _has_terminal():
            self.timer = threading.Timer(_PATIENCE - self.waited, self._announce)
            self.timer.start()

    def on_end(self, compilation: event.Event) -> None:
        if not _is_ours(compilation):
            return
        self.depth -= 1
        if self.depth > 0:
            return
        self.waited += time.monotonic() - self.started
        if self.was_collecting:
            gc.enable()
        if self.timer is not None:
            self.timer.cancel()
            self.timer.join()

    def _announce(self) -> None:
        self.has_announced = True
        print(_NOTICE, file=sys.stderr, flush=True)


def _is_ours(compilation: event.Event) -> bool:
    module = compilation.data["dispatcher"].py_func.__module__
    return str(module).startswith("sklearn_tfeeg.")


def _has_terminal() -> bool:
    try:
        return sys.stderr.isatty()
    except (AttributeError, ValueError):  # there is no standard error, or it is closed
        return False


event.register("numba:compile", _CompilerWatch())
