"""Compiled loop of the Wigner-Ville distribution."""

import numpy as np

from ..._core.jit import compiled


@compiled
def lag_products(z: np.ndarray, first_lag: int, time_step: int, out: np.ndarray) -> None:
    """Set out[m - first_lag, n / time_step] = conj(z[n + m]) z[n - m] where both exist."""
    for row in range(out.shape[0]):
        lag = first_lag + row
        first = (lag + time_step - 1) // time_step
        count = (len(z) - 1 - lag) // time_step + 1 - first
        later, earlier = z[first * time_step + lag :], z[first * time_step - lag :]
        products = out[row, first:]
        if time_step == 1:  # a known stride lets the compiler use vector instructions
            for n in range(count):
                products[n] = later[n].conjugate() * earlier[n]
        else:
            for n in range(count):
                products[n] = later[n * time_step].conjugate() * earlier[n * time_step]
