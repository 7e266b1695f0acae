"""The power that passes a bank of wavelets, one or several for each frequency."""

from collections.abc import Callable
from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import ArrayLike
from scipy import fft

from ..._core.blocks import map_signals
from ..._core.inputs import as_signals
from ..._core.params import check_int, is_list, is_real, rate_or_one, refuse
from ..._core.resources import check_fits
from ..._core.stats import remove_mean, unit_peak
from .._axes import count_frames, count_rows
from .._fourier._fft import LANES, empty_rows, plan_fft

# Long signals are cut into tiles, which bounds the work space and keeps it in cache.
_SHORTEST_TILE, _WAVELETS_PER_TILE = 512, 4


class Family(NamedTuple):
    """``make(sfreq, freq, n_cycles, *options)`` gives one row's wavelets, (n_wavelets, length)."""

    make: Callable[..., np.ndarray]
    options: tuple[float, ...] = ()


class _Group(NamedTuple):
    """Up to 16 rows, which are filtered together."""

    n_rows: int
    reach: int  # samples from the longest wavelet's centre to its end
    n_fft: int
    frames_per_tile: int
    responses: np.ndarray


def wavelet_power(
    x: ArrayLike,
    family: Family,
    *,
    sfreq: float | None,
    freqs: ArrayLike | None,
    n_cycles: ArrayLike,
    n_freqs: int,
    max_freq: float | None,
    time_step: int,
    n_jobs: int | None,
) -> np.ndarray:
    """Convolve with each row's wavelets, with zeros outside the epoch, and add up their power."""
    n_freqs, time_step = check_int("n_freqs", n_freqs, 2), check_int("time_step", time_step)
    signals = as_signals(x)
    n_times = signals.shape[-1]
    n_frames, time_step = count_frames(n_times, time_step), min(time_step, n_times)
    if freqs is None:
        # In cycles per sample, so that rounding cannot make a length depend on the rate.
        n_rows, first_row, rate = count_rows(n_freqs, sfreq, max_freq), 1, 1.0
        shape, row_bytes = (n_rows, n_frames), 4 * n_frames + 8 * _SHORTEST_TILE
        check_fits(n_rows * row_bytes, f"An output of shape {shape} with its wavelets")
        centres = [row / (2 * n_freqs) for row in range(1, n_rows)]
        cycles = _check_cycles(n_cycles, {n_rows, n_freqs}, first_row)[: len(centres)]
    else:
        if max_freq is not None:
            refuse("max_freq", max_freq, "None when freqs names the rows")
        centres = _check_freqs(freqs, rate := rate_or_one(sfreq))
        n_rows, first_row = len(centres), 0
        cycles = _check_cycles(n_cycles, {n_rows}, first_row)
    groups = _plan(family, rate, tuple(zip(centres, cycles, strict=True)), n_times, time_step)

    def transform(block: np.ndarray) -> np.ndarray:
        centred, amplitude = unit_peak(remove_mean(block))
        gains = (amplitude**2).astype(np.float32)
        images = np.empty((len(block), n_rows, n_frames), np.float32)
        images[:, :first_row] = 0
        for index, group in enumerate(groups):
            _filter(centred, gains, group, time_step, images, first_row + index * LANES)
        return images

    return map_signals(
        transform,
        signals,
        (n_rows, n_frames),
        dtype=np.float32,
        work_bytes=4 * n_rows * n_frames + 80 * n_times,
        n_jobs=n_jobs,
    )


def _check_freqs(freqs: Any, sfreq: float) -> list[float]:
    listed = list(freqs) if is_list(freqs) else [freqs]
    if not listed or not all(is_real(freq) and 0 < freq <= sfreq / 2 for freq in listed):
        refuse("freqs", freqs, f"frequencies above 0 and at most half of sfreq, {sfreq / 2:g}")
    return [float(freq) for freq in listed]


def _check_cycles(n_cycles: Any, counts: set[int], first_row: int) -> list[float]:
    listed = list(n_cycles) if is_list(n_cycles) else [n_cycles] * min(counts)
    if len(listed) not in counts or not all(is_real(n) and n > 0 for n in listed[first_row:]):
        refuse("n_cycles", n_cycles, f"a positive number, or one for each of {min(counts)} rows")
    return [float(n) for n in listed[first_row:]]


@lru_cache(maxsize=4)
def _plan(
    family: Family,
    sfreq: float,
    rows: tuple[tuple[float, float], ...],
    n_times: int,
    time_step: int,
) -> list[_Group]:
    groups = []
    for first in range(0, len(rows), LANES):
        wavelets = []
        for freq, n_cycles in rows[first : first + LANES]:
            what = f"A wavelet of {n_cycles:g} cycles at {freq / sfreq:g} of the sampling rate"
            check_fits(128 * n_cycles * sfreq / freq, what)
            wavelets.append(family.make(sfreq, freq, n_cycles, *family.options))
        groups.append(_group(wavelets, n_times, time_step))
    return groups


def _group(wavelets: list[np.ndarray], n_times: int, time_step: int) -> _Group:
    # What lies further from the centre than the epoch is long never meets a sample.
    reach = min(max(row.shape[1] // 2 for row in wavelets), n_times - 1)
    tile = max(_SHORTEST_TILE, _WAVELETS_PER_TILE * 2 * reach)
    n_frames, overlap = count_frames(n_times, time_step), -(-2 * reach // time_step)
    if (n_tiles := round(n_times / tile)) > 1:
        length = fft.next_fast_len(-(-n_frames // n_tiles) + overlap, real=True)
        frames_per_tile = length - overlap
    else:  # the zeros before the epoch also serve as those after it
        length = fft.next_fast_len(-(-(n_times + reach) // time_step), real=True)
        frames_per_tile = n_frames
    n_fft, n_wavelets = length * time_step, len(wavelets[0])

    check_fits(24 * LANES * n_wavelets * n_fft, "The wavelets' spectra")
    responses = empty_rows(n_wavelets * n_fft)
    responses[:] = 0
    # Keeping every n-th sample adds up frequencies `length` apart, so these lie side by side.
    cells = responses.reshape(n_wavelets, length, time_step, 2, LANES).swapaxes(1, 2)
    for lane, row in enumerate(wavelets):
        lags = np.arange(row.shape[1]) - (row.shape[1] - 1) // 2
        used = np.abs(lags) <= reach
        circular = np.zeros((n_wavelets, n_fft), complex)
        circular[:, lags[used] - reach] = row[:, used]
        response = fft.fft(circular, norm="forward").reshape(n_wavelets, time_step, length)
        cells[..., 0, lane], cells[..., 1, lane] = response.real, response.imag
    return _Group(len(wavelets), reach, n_fft, frames_per_tile, responses)


def _filter(
    signals: np.ndarray,
    gains: np.ndarray,
    group: _Group,
    time_step: int,
    images: np.ndarray,
    first_row: int,
) -> None:
    from ._filter_bank_loops import filter_tiles

    n_rows, reach, n_fft, frames_per_tile, responses = group
    (n_signals, n_times), hop = signals.shape, frames_per_tile * time_step
    last_start = (n_times - 1) // hop * hop
    padded = np.zeros((n_signals, max(last_start + n_fft, reach + n_times)))
    padded[:, reach : reach + n_times] = signals
    tiles = sliding_window_view(padded, n_fft, axis=1)[:, : last_start + 1 : hop]
    # In float64, or a strong drift's rounding would spread to every frequency.
    spectra = fft.rfft(tiles).astype(np.complex64, order="C")
    filter_tiles(
        spectra,
        gains,
        responses,
        time_step,
        *plan_fft(n_fft // time_step),
        empty_rows(n_fft // time_step),
        empty_rows(frames_per_tile),
        images,
        first_row,
        n_rows,
    )
