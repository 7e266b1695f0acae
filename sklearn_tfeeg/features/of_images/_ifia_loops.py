"""Compiled loops of the ridge features."""

import numpy as np

from ..._core.jit import compiled


def peel_ridges(image: np.ndarray, bandwidth: int, out: np.ndarray) -> None:
    """Write each ridge's rows to out[0] and its values to out[1]."""
    out[0], out[1] = 0, -np.inf
    # The paper clears to 0, which would win every later round in a negative (dB) image.
    cleared = float(image.min(initial=0))
    _peel(image.copy(), bandwidth, cleared, out[0], out[1])


@compiled
def _peel(
    remaining: np.ndarray, bandwidth: int, cleared: float, ridges: np.ndarray, values: np.ndarray
) -> None:
    n_rows, n_frames = remaining.shape
    for component in range(len(ridges)):
        rows, peaks = ridges[component], values[component]
        for row in range(n_rows):
            for frame in range(n_frames):
                value, peak = remaining[row, frame], peaks[frame]
                rows[frame] = row if value > peak else rows[frame]
                peaks[frame] = max(value, peak)
        for frame in range(n_frames):
            centre = int(rows[frame])
            for row in range(max(0, centre - bandwidth), min(n_rows, centre + bandwidth + 1)):
                remaining[row, frame] = cleared


@compiled
def diagonal_energy(image: np.ndarray) -> float:
    change = total = 0.0
    for row in range(1, image.shape[0]):
        upper, lower = image[row], image[row - 1]
        for frame in range(len(upper) - 1):
            change += abs((upper[frame + 1] - upper[frame]) - (lower[frame + 1] - lower[frame]))
    for row in range(image.shape[0]):
        for frame in range(image.shape[1]):
            total += abs(image[row, frame])
    return change / total if total else 0.0
