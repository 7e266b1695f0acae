"""What happens while loops are compiled."""

import gc
import io
import sys

import numba
import pytest
from numba.core import event

from sklearn_tfeeg._core import jit


class Stderr(io.StringIO):
    def __init__(self, is_terminal):
        super().__init__()
        self.isatty = lambda: is_terminal


def compile_a_loop(module):
    def loop(x):
        return x + 1

    loop.__module__ = module
    assert numba.njit(loop)(1) == 2


@pytest.mark.parametrize(
    ("is_terminal", "module", "waited", "n_notices"),
    [
        (True, "sklearn_tfeeg._core.jit", 1000, 1),
        (False, "sklearn_tfeeg._core.jit", 1000, 0),
        (True, "sklearn_tfeeg._core.jit", 0, 0),
        (True, __name__, 1000, 0),
    ],
)
def test_a_terminal_is_told_once_of_a_long_wait_for_our_loops(
    monkeypatch, capsys, is_terminal, module, waited, n_notices
):
    watch = jit._CompilerWatch()
    watch.waited = waited
    monkeypatch.setattr(jit, "_PATIENCE", 1000)
    monkeypatch.setattr(sys, "stderr", Stderr(is_terminal))
    with event.install_listener("numba:compile", watch):
        compile_a_loop(module)
        compile_a_loop(module)
    assert sys.stderr.getvalue().count("compiling") == n_notices
    assert capsys.readouterr().out == ""
    assert (watch.waited > waited) == (module != __name__)


@pytest.mark.parametrize("collects", [True, False])
def test_a_failed_compilation_leaves_the_collector_as_it_was(collects):
    def loop(x):
        return x.missing

    loop.__module__ = jit.__name__
    if not collects:
        gc.disable()
    try:
        with pytest.raises(numba.TypingError):
            numba.njit(loop)(1)
        assert gc.isenabled() == collects
    finally:
        gc.enable()
