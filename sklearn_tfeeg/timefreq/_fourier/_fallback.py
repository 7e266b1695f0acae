"""Go on with SciPy where the installed Numba cannot compile the vector instructions."""

import warnings
from collections.abc import Callable
from importlib.metadata import version
from typing import Any, TypeVar

Result = TypeVar("Result")

_failures: list[str] = []


def compiled_or_scipy(
    compiled: Callable[..., Result], by_scipy: Callable[..., Result], *arguments: Any
) -> Result:
    """Call `compiled`, which imports its loops itself; once that has failed, always `by_scipy`."""
    if not _failures:
        try:
            return compiled(*arguments)
        except (MemoryError, IndexError, ArithmeticError, Warning):
            raise  # these come from running the code, not from compiling it
        except Exception as error:  # a changed interface can raise nearly anything
            reason = str(error).strip().partition("\n")[0]
            _failures.append(f"{type(error).__name__}: {reason}")
            warnings.warn(
                f"Numba {version('numba')} cannot compile the Fourier transforms of sklearn-tfeeg "
                f"({_failures[0]}). SciPy's are used instead, which are slower and agree up to "
                "rounding. Upgrade sklearn-tfeeg, or install an earlier Numba.",
                RuntimeWarning,
                stacklevel=2,
            )
    return by_scipy(*arguments)
