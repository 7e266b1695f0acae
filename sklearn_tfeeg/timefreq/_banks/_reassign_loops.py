"""Compiled loops of reassignment: filter with each Gaussian, then move its coefficients."""

from typing import Any

import numpy as np

from ..._core.jit import compiled
from .._fourier._butterflies import inverse_fft
from .._fourier._fft import LANES
from .._fourier._vectors import Array, Complex, Emitter, Index, Vector, step
from ._gaussian_bank import TINY

_HALF = np.float32(0.5)


@step(inline=True)
def _add_bin(
    emit: Emitter,
    advances: Array,
    turn: Index,
    real: Vector,
    imag: Vector,
    u: Vector,
    values: Array,
    slopes: Array,
    row: Index,
) -> None:
    with emit.loop_in_parts(1):
        term = advances[turn] * Complex(real, imag)
        values[row] = values[row] + term
        slopes[row] = slopes[row].plus(term, u)


@compiled
def _filter(
    spectrum: np.ndarray, bank: Any, index: int, plan: Any, values: np.ndarray, slopes: np.ndarray
) -> None:
    """Filter with a Gaussian H(u) into `values`, and with u H(u) into `slopes`.

    Lane p of row places[q] is frame 16 q + p. Each lane is the signal advanced by p frames and
    then thinned, which folds its spectrum: so the transform is a sixteenth as long.
    """
    places, passes, roots, advances = plan
    first, length = bank.first_bins[index], len(spectrum)
    stride = 1 / (length * bank.widths[index])
    u = (first - bank.centres[index] * length) * stride
    # A Gaussian's ratio from one bin to the next changes by a constant factor.
    weight = bank.gains[index] * np.exp(-u * u / 2)
    ratio, change = np.exp(-stride * (u + stride / 2)), np.exp(-stride * stride)
    source, turn, fold = first % length, first % len(advances), first % len(places)
    _clear(values.reshape(-1))
    _clear(slopes.reshape(-1))
    for _ in range(first, bank.last_bins[index] + 1):
        term = spectrum[source]
        _add_bin(advances, turn, term.real * weight, term.imag * weight, u, values, slopes, fold)
        weight, ratio, u = weight * ratio, ratio * change, u + stride
        source = source + 1 if source + 1 < length else 0
        turn = turn + 1 if turn + 1 < len(advances) else 0
        fold = fold + 1 if fold + 1 < len(places) else 0
    for rows in (values, slopes):
        inverse_fft(rows, passes, roots)


@compiled
def _clear(cells: np.ndarray) -> None:
    for i in range(len(cells)):
        cells[i] = 0


@compiled
def _find_rows(
    values: np.ndarray, slopes: np.ndarray, centre: Any, width: Any, last: Any, rows: np.ndarray
) -> None:
    """The row of each cell's instantaneous frequency, centre + width * Re(slope / value).

    Cells lie where their real parts do; to compute the gaps too is quicker than to skip them.
    """
    values_i, slopes_i = values[LANES:], slopes[LANES:]
    for i in range(len(values_i)):
        power = values[i] * values[i] + values_i[i] * values_i[i] + TINY
        row = abs(centre + width * (slopes[i] * values[i] + slopes_i[i] * values_i[i]) / power)
        rows[i] = np.int32(min(row + _HALF, last))


@compiled
def _find_columns(
    values: np.ndarray,
    slopes: np.ndarray,
    own: np.ndarray,
    duration: Any,
    last: Any,
    columns: np.ndarray,
) -> None:
    """The column of each cell's group delay, own - duration * Im(slope / value)."""
    values_i, slopes_i = values[LANES:], slopes[LANES:]
    for i in range(len(values_i)):
        power = values[i] * values[i] + values_i[i] * values_i[i] + TINY
        delay = duration * (slopes_i[i] * values[i] - slopes[i] * values_i[i]) / power
        columns[i] = np.int32(min(max(own[i] - delay + 0.5, 0.0), last))


@compiled
def squeeze(
    spectrum: np.ndarray,
    bank: Any,
    plan: Any,
    values: np.ndarray,
    slopes: np.ndarray,
    n_freqs: int,
    n_frames: int,
    image: np.ndarray,
) -> None:
    """See `_reassignment.squeeze`."""
    places = plan[0]
    flat, cells, width = values.reshape(-1), image.reshape(-1), np.uintp(image.shape[1])
    rows, last = np.zeros(len(flat), np.uint32), np.float32(min(len(image), n_freqs) - 1)
    for index in range(len(bank.centres)):
        _filter(spectrum, bank, index, plan, values, slopes)
        centre, spread = 2 * n_freqs * bank.centres[index], 2 * n_freqs * bank.widths[index]
        _find_rows(flat, slopes.reshape(-1), np.float32(centre), np.float32(spread), last, rows)
        for start in range(0, n_frames, LANES):
            first = 2 * LANES * places[start // LANES]
            for lane in range(LANES):
                i = np.uintp(first + lane)
                cell = rows[i] * width + np.uintp(2 * (start + lane))
                real, imaginary = flat[i], flat[i + np.uintp(LANES)]
                cells[cell] += real
                cells[cell + np.uintp(1)] += imaginary


@compiled
def reassign(
    spectrum: np.ndarray,
    bank: Any,
    plan: Any,
    values: np.ndarray,
    slopes: np.ndarray,
    n_freqs: int,
    n_frames: int,
    per_column: int,
    image: np.ndarray,
) -> None:
    """See `_reassignment.reassign`."""
    places = plan[0]
    flat, flat_slopes = values.reshape(-1), slopes.reshape(-1)
    rows, last = np.zeros(len(flat), np.uint32), np.float32(min(len(image), n_freqs) - 1)
    columns, own = np.zeros(len(flat), np.uint32), np.zeros(len(flat))
    for frame in range(LANES * len(places)):
        own[2 * LANES * places[frame // LANES] + frame % LANES] = frame / per_column
    time_step = len(spectrum) / (LANES * len(values)) * per_column
    for index in range(len(bank.centres)):
        _filter(spectrum, bank, index, plan, values, slopes)
        centre, spread = 2 * n_freqs * bank.centres[index], 2 * n_freqs * bank.widths[index]
        _find_rows(flat, flat_slopes, np.float32(centre), np.float32(spread), last, rows)
        duration = np.float32(1 / (2 * np.pi * bank.widths[index] * time_step))
        _find_columns(flat, flat_slopes, own, duration, image.shape[1] - 1.0, columns)
        for start in range(0, n_frames, LANES):
            first = 2 * LANES * places[start // LANES]
            for lane in range(min(LANES, n_frames - start)):
                i = np.uintp(first + lane)
                real, imaginary = flat[i], flat[i + np.uintp(LANES)]
                image[rows[i], columns[i]] += real * real + imaginary * imaginary
