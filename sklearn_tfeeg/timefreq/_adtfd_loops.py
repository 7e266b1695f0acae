"""Compiled loops of the ADTFD: smoothing, and the search over directions."""

from typing import Any

import numpy as np

from .._jit import compiled
from ._lanes import LANES, keep_stronger, load, store, times_i, transpose, weigh

_LINE = 16  # float32 values in a cache line
_SIN_60 = np.sqrt(3) / 2


@compiled
def smooth(image: np.ndarray, window: np.ndarray) -> np.ndarray:
    """Convolve both axes with a symmetric window, with zeros outside the image."""
    n_rows, n_columns = image.shape
    radius = len(window) // 2
    out = np.zeros_like(image)
    padded = np.zeros(n_columns + 2 * radius, image.dtype)
    line = padded[radius : radius + n_columns]
    for row in range(n_rows):
        line[:] = 0
        for other in range(max(0, row - radius), min(n_rows, row + radius + 1)):
            _add_multiple(line, image[other], window[other - row + radius])
        for shift in range(len(window)):
            _add_multiple(out[row], padded[shift:], window[shift])
    return out


@compiled
def _add_multiple(total: np.ndarray, term: np.ndarray, factor: float) -> None:
    for i in range(len(total)):
        total[i] += factor * term[i]


@compiled
def _inverse_fft(rows: np.ndarray, radices: np.ndarray, roots: np.ndarray) -> None:
    """Transform one sequence in each lane, in place; they come in digit-reversed order."""
    span, stride = 1, len(roots)
    for radix in radices:
        stride //= radix
        for block in range(stride):
            for j in range(span):
                i, turn = block * span * radix + j, np.uintp(j * stride)
                a, b = load(rows, i), load(rows, i + span) * roots[turn]
                if radix == 2:
                    store(rows, i, a + b)
                    store(rows, i + span, a - b)
                    continue
                c = load(rows, i + 2 * span) * roots[turn + turn]
                if radix == 3:
                    middle, turned = a - (b + c) * 0.5, times_i(b - c) * _SIN_60
                    store(rows, i, a + (b + c))
                    store(rows, i + span, middle + turned)
                    store(rows, i + 2 * span, middle - turned)
                    continue
                d = load(rows, i + 3 * span) * roots[turn + turn + turn]
                turned = times_i(b - d)
                store(rows, i, (a + c) + (b + d))
                store(rows, i + span, (a - c) + turned)
                store(rows, i + 2 * span, (a + c) - (b + d))
                store(rows, i + 3 * span, (a - c) - turned)
        span *= radix


@compiled
def _aligned_zeros(n_rows: int, width: int) -> np.ndarray:
    """Rows that start on a cache line, so that no vector load straddles two."""
    raw = np.zeros(n_rows * width + _LINE, np.float32)
    skip = -(np.intp(raw.ctypes.data) // 4) % _LINE
    return raw[skip : skip + n_rows * width].reshape(n_rows, width)


@compiled
def search_directions(
    spectrum: np.ndarray,
    kernels: np.ndarray,
    freq_plan: Any,
    time_plan: Any,
    corner: tuple[int, int],
    values: np.ndarray,
    winners: np.ndarray,
) -> None:
    """Filter one tile with every kernel and keep, for each cell, the strongest.

    `spectrum` is the 2-D transform of |S| + iS, so one inverse transform gives both the
    strength (real part) and the value (imaginary part). `values` and `winners` receive
    the cells from `corner` on.
    """
    freq_order, freq_radices, freq_roots = freq_plan
    time_order, time_radices, time_roots = time_plan
    height, width = spectrum.shape
    n_rows, n_columns = values.shape
    n_strips = (n_columns + LANES - 1) // LANES

    strips = _aligned_zeros(height // LANES * width, 2 * LANES)
    for row in range(height):
        source, first, lane = spectrum[freq_order[row]], row // LANES * width, row % LANES
        for column in range(width):
            strips[first + column, lane] = source[time_order[column]].real
            strips[first + column, LANES + lane] = source[time_order[column]].imag

    along_time = _aligned_zeros(width + LANES, 2 * LANES)
    along_freq = _aligned_zeros(n_strips * height, 2 * LANES)
    best = _aligned_zeros(n_strips * n_rows, 2 * LANES)
    labels = _aligned_zeros(n_strips * n_rows, LANES)
    for angle in range(len(kernels)):
        kernel = kernels[angle]
        for group in range(height // LANES):
            for column in range(width):
                index = group * width + column
                store(along_time, column, weigh(load(strips, index), kernel, index))
            _inverse_fft(along_time, time_radices, time_roots)
            for strip in range(n_strips):
                column = corner[1] + strip * LANES
                transpose(along_time, column, along_freq, strip * height + group * LANES)
        for strip in range(n_strips):
            rows = along_freq[strip * height : (strip + 1) * height]
            _inverse_fft(rows, freq_radices, freq_roots)
            for row in range(n_rows):
                value = load(rows, corner[0] + row)
                keep_stronger(best, labels, strip * n_rows + row, value, angle)

    for row in range(n_rows):
        for column in range(n_columns):
            index, lane = column // LANES * n_rows + row, column % LANES
            values[row, column] = best[index, LANES + lane]
            winners[row, column] = labels[index, lane]
