"""Compiled upkeep of a table whose columns are each in ascending order."""

import numpy as np

from .._core.jit import compiled


@compiled
def insert(ordered: np.ndarray, values: np.ndarray) -> None:
    """Sort a value into each column. The last row is spare, and is filled."""
    n_rows, n_columns = ordered.shape
    for column in range(n_columns):
        ordered[n_rows - 1, column] = values[column]
    for row in range(n_rows - 1, 0, -1):
        earlier, later = ordered[row - 1], ordered[row]
        for column in range(n_columns):
            a, b = earlier[column], later[column]
            earlier[column], later[column] = (a, b) if a <= b else (b, a)


@compiled
def remove(ordered: np.ndarray, values: np.ndarray) -> None:
    """Take a value out of each column, which leaves the last row spare."""
    n_rows, n_columns = ordered.shape
    for row in range(n_rows - 1):
        earlier, later = ordered[row], ordered[row + 1]
        for column in range(n_columns):
            a, b = earlier[column], later[column]
            earlier[column] = a if a < values[column] else b
