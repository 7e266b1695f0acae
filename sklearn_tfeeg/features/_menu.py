"""Features picked by name, from a class with one attribute for each."""

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

Names = str | Sequence[str] | None


class lazy:
    """A property computed once. `functools.cached_property` makes threads queue in 3.11."""

    def __init__(self, method: Callable[[Any], Any]) -> None:
        self.method = method

    def __get__(self, instance: Any, owner: Any = None) -> Any:
        if instance is None:
            return self
        value = instance.__dict__[self.method.__name__] = self.method(instance)
        return value


def gather(measures: Any, names: Sequence[str]) -> np.ndarray:
    """Call the named methods, each giving one column or several, and join the results."""
    return np.column_stack([getattr(measures, name)() for name in names])
