"""Compiled loops of the ADTFD: smoothing, and the search over directions.

They are few and flat, since every compiled function adds to the wait at first use.
"""

from typing import Any

import numpy as np

from ..._core.jit import compiled
from .._fourier._vectors import WIDTH
from ._adtfd_steps import (
    clear,
    convolve_block,
    filtering_pass,
    finish,
    finish_and_compete,
    first_pass,
    transpose,
)


@compiled
def convolve(
    data: np.ndarray,
    start: int,
    stop: int,
    hop: int,
    phases: int,
    reach: int,
    taps: np.ndarray,
    out: np.ndarray,
) -> None:
    """Set `out[i]` to Σ taps[t] data[i - reach + t hop / phases], from `start` to past `stop`."""
    for lane in range(start, start + hop, WIDTH):
        for target in range(lane, stop, 8 * hop):
            convolve_block(data, target - reach, hop, phases, taps, out, target)


@compiled
def search_directions(
    spectrum: np.ndarray,
    kernels: np.ndarray,
    reaches: np.ndarray,
    n_angles: int,
    freq_axis: Any,
    time_axis: Any,
    n_rows: int,
    n_columns: int,
    every: int,
    scratch: np.ndarray,
    strips: np.ndarray,
    best: np.ndarray,
    labels: np.ndarray | None,
) -> None:
    """Filter one tile with every kernel and keep, for each cell, the strongest.

    `spectrum` comes holding |S| + iS, so that one inverse transform gives both the strength
    (real part) and the value (imaginary part). `_directional_bank` has the layouts.
    """
    height, freq_passes, freq_turns, freq_roots, freq_order, row_slots = freq_axis
    width, time_passes, time_turns, time_roots, time_order, column_slots = time_axis

    # The tile's own transform, along frequency and then along time.
    for first in range(0, len(spectrum), height):
        first_pass(spectrum, first, height, freq_passes, freq_turns)
        finish(spectrum, first, height, freq_passes, freq_roots, 1, freq_order, strips, first)
    for strip in range(height // WIDTH):
        transpose(strips, strip * WIDTH, height, width // WIDTH, scratch, 0, 1)
        first_pass(scratch, 0, width, time_passes, time_turns)
        finish(scratch, 0, width, time_passes, time_roots, 1, time_order, spectrum, strip * width)

    n_groups, line = height // (2 * WIDTH), WIDTH + 1
    for trial in range(n_angles):
        # Mirror images follow each other, while the spectrum that they share is in the cache.
        stored, mirrored = (trial + 1) // 2, trial > 0 and trial % 2 == 0
        label = np.float32(n_angles - stored if mirrored else stored)
        reach = reaches[stored]
        for index in range(2 * reach):
            negative = index % 2
            start, stride = (stored * n_groups + index // 2) * (width + 8) * line + negative, line
            if mirrored != negative:
                start, stride = start + (width + 7) * line, -line
            # Working in place, over the next strips' room, keeps fewer lines in the cache.
            source, first = index * width, index * n_columns
            filtering_pass(
                spectrum,
                source,
                kernels,
                start,
                stride,
                strips,
                first,
                width,
                time_passes,
                time_turns,
                every,
            )
            finish(
                strips, first, width, time_passes, time_roots, every, column_slots, strips, first
            )
        # Backwards, since what was written last is still in the cache.
        for strip in range(n_columns // WIDTH - 1, -1, -1):
            first = strip * WIDTH
            transpose(strips, first, 2 * n_columns, reach, scratch, 0, 1)
            transpose(strips, first + n_columns, 2 * n_columns, reach, scratch, height - 1, -1)
            clear(scratch, reach * WIDTH, height - 2 * reach * WIDTH)
            first_pass(scratch, 0, height, freq_passes, freq_turns)
            finish_and_compete(
                scratch,
                height,
                freq_passes,
                freq_roots,
                row_slots,
                best,
                strip * n_rows,
                labels,
                label,
            )
