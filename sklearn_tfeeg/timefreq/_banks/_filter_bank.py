"""The power that passes a bank of wavelets, one or several for each frequency."""

from collections.abc import Callable
from functools import lru_cache
from itertools import groupby
from operator import attrgetter
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike
from scipy import fft

from ..._core.blocks import map_signals
from ..._core.inputs import as_signals
from ..._core.params import check_int, is_list, is_real, rate_or_one, refuse
from ..._core.resources import check_fits
from ..._core.stats import remove_mean, unit_peak
from .._axes import count_frames, count_rows
from .._fourier._fallback import compiled_or_scipy
from .._fourier._fft import LANES, choose_radices, empty_rows, fast_lengths, plan_fft

# Long signals are cut into tiles, which bounds the work space and keeps it in cache.
_SHORTEST_TILE, _WAVELETS_PER_TILE = 512, 4


class Family(NamedTuple):
    """``make(sfreq, freq, n_cycles, *options)`` gives one row's wavelets, (n_wavelets, length)."""

    make: Callable[..., np.ndarray]
    options: tuple[float, ...] = ()


class _Tiling(NamedTuple):
    """How a signal is cut into overlapping tiles."""

    reach: int  # samples from the centre to the end of the longest wavelet that it can serve
    n_fft: int
    frames_per_tile: int


class _Group(NamedTuple):
    """Up to 16 rows, which are filtered together."""

    n_rows: int
    tiling: _Tiling
    responses: np.ndarray  # (n_wavelets, n_fft, 2 * LANES)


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
    groups = _plan(family, rate, tuple(centres), tuple(cycles), n_times, time_step)

    def transform(block: np.ndarray) -> np.ndarray:
        centred, amplitude = unit_peak(remove_mean(block))
        gains = (amplitude**2).astype(np.float32)
        images = np.empty((len(block), n_rows, n_frames), np.float32)
        images[:, :first_row] = 0
        row = first_row
        for tiling, sharing in groupby(groups, attrgetter("tiling")):
            spectra = _tile_spectra(centred, tiling, time_step)
            for group in sharing:
                arguments = spectra, gains, group, time_step, images, row
                compiled_or_scipy(_filter, _filter_by_scipy, *arguments)
                row += group.n_rows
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
    is_floats = type(freqs) is np.ndarray and freqs.ndim == 1 and freqs.dtype == float
    if is_floats and len(freqs) and freqs.min() > 0 and freqs.max() <= sfreq / 2:
        return freqs.tolist()  # to check them one by one would slow down a short signal
    listed = list(freqs) if is_list(freqs) else [freqs]
    if not listed or not all(is_real(freq) and 0 < freq <= sfreq / 2 for freq in listed):
        refuse("freqs", freqs, f"frequencies above 0 and at most half of sfreq, {sfreq / 2:g}")
    return [float(freq) for freq in listed]


def _check_cycles(n_cycles: Any, counts: set[int], first_row: int) -> list[float]:
    if is_real(n_cycles) and n_cycles > 0:
        return [float(n_cycles)] * (min(counts) - first_row)
    listed = list(n_cycles) if is_list(n_cycles) else []
    if len(listed) not in counts or not all(is_real(n) and n > 0 for n in listed[first_row:]):
        refuse("n_cycles", n_cycles, f"a positive number, or one for each of {min(counts)} rows")
    return [float(n) for n in listed[first_row:]]


@lru_cache(maxsize=4)
def _plan(
    family: Family,
    sfreq: float,
    centres: tuple[float, ...],
    cycles: tuple[float, ...],
    n_times: int,
    time_step: int,
) -> list[_Group]:
    rows = list(zip(centres, cycles, strict=True))
    groups, tiling = [], None
    for first in range(0, len(rows), LANES):
        wavelets = []
        for freq, n_cycles in rows[first : first + LANES]:
            what = f"A wavelet of {n_cycles:g} cycles at {freq / sfreq:g} of the sampling rate"
            check_fits(128 * n_cycles * sfreq / freq, what)
            wavelets.append(family.make(sfreq, freq, n_cycles, *family.options))
        # What lies further from the centre than the epoch is long never meets a sample.
        reach = min(max(row.shape[1] // 2 for row in wavelets), n_times - 1)
        tiling = _choose_tiling(reach, n_times, time_step, tiling)
        groups.append(_Group(len(wavelets), tiling, _responses(wavelets, tiling)))
    return groups


def _choose_tiling(reach: int, n_times: int, time_step: int, last: _Tiling | None) -> _Tiling:
    """The cheapest. That of the `last` group has the advantage that its spectra are at hand."""
    n_frames, overlap = count_frames(n_times, time_step), -(-2 * reach // time_step)
    tile = max(_SHORTEST_TILE, _WAVELETS_PER_TILE * 2 * reach)
    choices = [last] if last is not None and last.reach >= reach else []
    if n_times < 2 * tile:  # in a single tile, the zeros before the epoch also serve after it
        least = -(-(n_times + reach) // time_step)
        for length in fast_lengths(least, 2 * least):
            choices.append(_Tiling(reach, length * time_step, n_frames))
    if n_times > tile // 2:
        least = max(tile // (2 * time_step), overlap + 1)
        for length in fast_lengths(least, 4 * least):
            choices.append(_Tiling(reach, length * time_step, length - overlap))

    def cost(tiling: _Tiling) -> int:
        """Roughly, the rows that are worked on: for the spectra, the filters and each pass."""
        n_tiles, length = -(-n_frames // tiling.frames_per_tile), tiling.n_fft // time_step
        spectra = 0 if tiling is last else 2 * tiling.n_fft
        return n_tiles * (spectra + tiling.n_fft + length * len(choose_radices(length)))

    return min(choices, key=cost)


def _responses(wavelets: list[np.ndarray], tiling: _Tiling) -> np.ndarray:
    """The wavelets' spectra, with those of one row of the image in each lane."""
    n_wavelets, n_fft, reach = len(wavelets[0]), tiling.n_fft, tiling.reach
    check_fits(24 * LANES * n_wavelets * n_fft, "The wavelets' spectra")
    responses = empty_rows(n_wavelets * n_fft).reshape(n_wavelets, n_fft, 2 * LANES)
    responses[:] = 0
    for lane, row in enumerate(wavelets):
        lags = np.arange(row.shape[1]) - (row.shape[1] - 1) // 2
        used = np.abs(lags) <= reach
        circular = np.zeros((n_wavelets, n_fft), complex)
        circular[:, lags[used] - reach] = row[:, used]
        response = fft.fft(circular, norm="forward")
        responses[..., lane], responses[..., LANES + lane] = response.real, response.imag
    return responses


def _tile_spectra(signals: np.ndarray, tiling: _Tiling, time_step: int) -> np.ndarray:
    """Return (n_signals, n_tiles, n_fft)."""
    reach, n_fft, frames_per_tile = tiling
    (n_signals, n_times), hop = signals.shape, frames_per_tile * time_step
    n_tiles = (n_times - 1) // hop + 1
    padded = np.zeros((n_signals, max((n_tiles - 1) * hop + n_fft, reach + n_times)))
    padded[:, reach : reach + n_times] = signals
    strides = padded.strides[0], hop * padded.itemsize, padded.itemsize
    tiles = np.ndarray((n_signals, n_tiles, n_fft), float, padded, strides=strides)
    # In float64, or a strong drift's rounding would spread to every frequency.
    return fft.fft(tiles).astype(np.complex64, order="C")


def _filter(
    spectra: np.ndarray,
    gains: np.ndarray,
    group: _Group,
    time_step: int,
    images: np.ndarray,
    first_row: int,
) -> None:
    """Fill the group's rows of `images`, from `first_row` on."""
    from ._filter_bank_loops import filter_tiles

    length, frames_per_tile = group.tiling.n_fft // time_step, group.tiling.frames_per_tile
    work = empty_rows(length + frames_per_tile)
    filter_tiles(
        spectra.view(np.float32),
        gains,
        group.responses,
        time_step,
        *plan_fft(length),
        work[:length],
        work[length:].reshape(-1, LANES)[:frames_per_tile],
        images,
        first_row,
        group.n_rows,
    )


def _filter_by_scipy(
    spectra: np.ndarray,
    gains: np.ndarray,
    group: _Group,
    time_step: int,
    images: np.ndarray,
    first_row: int,
) -> None:
    for lane in range(group.n_rows):
        responses = group.responses[..., lane] + 1j * group.responses[..., LANES + lane]
        filtered = fft.ifft(spectra[:, :, None] * responses, norm="forward")
        frames = filtered[..., ::time_step][..., : group.tiling.frames_per_tile]
        power = (np.abs(frames) ** 2).sum(axis=2).reshape(len(images), -1)
        images[:, first_row + lane] = power[:, : images.shape[2]] * gains[:, None]
