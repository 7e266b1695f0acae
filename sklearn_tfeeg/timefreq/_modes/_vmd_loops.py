"""Compiled iteration of the variational mode decomposition."""

import numpy as np

from ..._core.jit import compiled


@compiled
def share_spectrum(
    left: np.ndarray, alpha: float, tol: float, max_iter: int, modes: np.ndarray
) -> np.ndarray:
    """Move a cosine spectrum from `left` into `modes`, which start at 0; return their centres."""
    n_modes, n_bins = modes.shape
    centres, spacing = np.empty(n_modes), 0.5 / n_bins
    for k in range(n_modes):
        centres[k] = 0.5 * k / n_modes
    for _ in range(max_iter):
        unsettled = 0.0
        for k in range(n_modes):
            mode, centre = modes[k], centres[k]
            energy = moment = change = 0.0
            for i in range(n_bins):
                freq, old = i * spacing, mode[i]
                offered = left[i] + old
                new = offered / (1 + alpha * (freq - centre) ** 2)
                mode[i], left[i] = new, offered - new
                energy += new * new
                moment += new * new * freq
                change += (new - old) ** 2
            if energy > 0:
                centres[k] = moment / energy
                unsettled += change / energy
        if unsettled < tol:
            break
    return centres
