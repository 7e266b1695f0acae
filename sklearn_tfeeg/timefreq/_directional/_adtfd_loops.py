"""Compiled loops of the ADTFD: smoothing, and the search over directions.

A transform takes a pass of radix 8, the passes of its plan, and a pass of radix 6, and leaves
its result in digit-reversed order. After the first pass, the k-th eighth of the rows holds
all that is needed for the outputs k, k + 8, ..., so a time step skips whole eighths.
The usual length, 288, has a cheaper way through an eighth: 4 × 9, in 36 spare rows. Its
`passes` are None, so that Numba compiles only the way that is taken.
"""

from typing import Any

import numpy as np

from ..._core.jit import compiled
from .._fourier import _butterflies as step
from .._fourier._lanes import LANES


@compiled
def convolve(
    data: np.ndarray, box: tuple[int, ...], down: bool, taps: np.ndarray, out: np.ndarray
) -> None:
    """Filter down or along flattened rows; `box` is their start, stop and width, and the radius."""
    start, stop, width, radius = box
    hop, phases, reach = (width, 1, radius * width) if down else (LANES, LANES, radius)
    n_blocks = len(taps) // (5 * phases)
    for lane in range(start, start + hop, LANES):
        for target in range(lane, stop, 8 * hop):
            step.convolve((data, target - reach, hop, phases, taps, n_blocks, out, target))


@compiled
def fill_strips(image: np.ndarray, box: Any, height: int, scale: float, out: np.ndarray) -> None:
    """Lay out |S| + iS, scaled and padded with zeros, for the part of `image` in `box`."""
    top, bottom, left, right = box
    for strip in range(len(out) // height):
        start = left + strip * LANES
        for row in range(height):
            count = min(LANES, right - start) if top + row < bottom else 0
            index = np.uintp(strip * height + row)
            for lane in range(LANES):
                value = np.float32(0)
                if lane < count:
                    value = image[np.uintp(top + row), np.uintp(start + lane)] * scale
                out[index, lane], out[index, LANES + lane] = abs(value), value


@compiled
def _middle_passes(rows: np.ndarray, first: int, passes: np.ndarray, roots: np.ndarray) -> None:
    for i in range(len(passes)):
        radix, start, span, root = passes[i, 0], passes[i, 1], passes[i, 2], passes[i, 3]
        arguments = rows, first + start, span, roots, root
        if radix == 6:
            step.pass_of_6(arguments)
        elif radix == 4:
            step.pass_of_4(arguments)
        else:
            step.pass_of_2(arguments)


@compiled
def _finish(
    rows: np.ndarray, every: int, plan: Any, passes: Any, slots: np.ndarray, out: np.ndarray
) -> None:
    """Do the passes after the first on each `every`-th eighth; row r goes to `out[slots[r]]`."""
    length, roots = plan
    for eighth in range(8 // every):
        first = eighth * every * (length // 8)
        if passes is None:
            step.split_36((rows, first, length))
            for row in range(0, 36, 9):
                step.close_9((rows, length + row, slots, first + row, out))
        else:
            _middle_passes(rows, first, passes, roots)
            for row in range(first, first + length // 8, 6):
                step.close_6((rows, row, slots, row, out))


@compiled
def transform_strips(
    strips: np.ndarray,
    transposed: bool,
    plan: Any,
    passes: Any,
    scratch: np.ndarray,
    slots: np.ndarray,
    out: np.ndarray,
) -> None:
    """Transform each strip of a tile, or of its transpose, into the `slots` of a strip of `out`."""
    length, roots = plan
    n_strips, eighth = len(strips) // length, length // 8
    for strip in range(n_strips):
        source, start = strips, strip * length
        if transposed:
            for row in range(0, length, LANES):
                step.turn((strips, row * n_strips + strip * LANES, scratch, row, 1))
            source, start = scratch, 0
        step.open_plain((source, start, scratch, roots, eighth))
        _finish(scratch, np.intp(1), plan, passes, slots, out[strip * length :])


@compiled
def search_directions(
    spectrum: np.ndarray,
    bank: Any,
    plans: Any,
    freq_passes: Any,
    time_passes: Any,
    wanted: Any,
    work: Any,
) -> None:
    """Filter one tile with every kernel and keep, for each cell, the strongest.

    `spectrum` is the 2-D transform of |S| + iS, so one inverse transform gives both the
    strength (real part) and the value (imaginary part). `_directional_bank` has the layouts.
    """
    kernels, reaches, n_angles = bank
    (height, freq_roots), (width, time_roots) = plans
    slots, n_rows, column_slots, n_columns, every = wanted
    scratch, strips, best, labels = work
    n_groups, line, span = height // (2 * LANES), LANES + 1, width // 8
    for trial in range(n_angles):
        # Mirror images follow each other, while the spectrum that they share is in the cache.
        stored, mirrored = (trial + 1) // 2, trial > 0 and trial % 2 == 0
        label = np.float32((n_angles - stored if mirrored else stored) if len(labels) else -1)
        reach = reaches[stored]
        for index in range(2 * reach):
            group, negative = index // 2, index % 2
            start, stride = (stored * n_groups + group) * (width + 8) * line + negative, line
            if mirrored != negative:
                start, stride = start + (width + 7) * line, -line
            # Working in place, over the next strips' room, keeps fewer lines in the cache.
            rows = strips[index * n_columns :]
            opening = spectrum, index * width, rows, time_roots, span, kernels, start, stride
            if every == 4:
                step.open_quartered(opening)
            elif every == 2:
                step.open_halved(opening)
            else:
                step.open_all(opening)
            _finish(rows, every, plans[1], time_passes, column_slots, rows)
        # Backwards, since what was written last is still in the cache.
        for strip in range(n_columns // LANES - 1, -1, -1):
            for index in range(2 * reach - 1, -1, -1):
                low, negative = index // 2 * LANES, index % 2
                first, row = (
                    index * n_columns + strip * LANES,
                    height - 1 - low if negative else low,
                )
                step.turn((strips, first, scratch, row, 1 - 2 * negative))
            step.clear((scratch, reach * LANES, height - 2 * reach * LANES))
            step.open_plain((scratch, 0, scratch, freq_roots, height // 8))
            base = strip * n_rows
            for eighth in range(8):
                first = eighth * (height // 8)
                if freq_passes is None:
                    step.split_36((scratch, first, height))
                    for k in range(0, 36, 9):
                        row, slot = height + k, first + k
                        step.compete_9((scratch, row, slots, slot, best, base, labels, label))
                else:
                    _middle_passes(scratch, first, freq_passes, freq_roots)
                    for row in range(first, first + height // 8, 6):
                        step.compete_6((scratch, row, slots, row, best, base, labels, label))


@compiled
def gather(
    values: np.ndarray, rows: np.ndarray, columns: np.ndarray, top: int, left: int, out: np.ndarray
) -> None:
    """Copy the cells at `rows[i] + columns[j]` to `out`, from (top, left) on."""
    for i in range(len(rows)):
        for j in range(len(columns)):
            out[np.uintp(top + i), np.uintp(left + j)] = values[np.uintp(rows[i] + columns[j])]
