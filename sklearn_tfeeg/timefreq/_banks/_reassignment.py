"""Move the coefficients of a Gaussian bank: in compiled loops, or failing those with SciPy.

The first argument of `squeeze` and `reassign` is a signal, scaled to a peak near 1.
"""

from collections.abc import Iterator
from functools import lru_cache
from typing import Any

import numpy as np
from scipy import fft

from .._fourier._fallback import compiled_or_scipy
from .._fourier._fft import LANES, empty_rows, plan_fft
from ._gaussian_bank import TINY, Bank


def squeeze(
    signal: np.ndarray, bank: Bank, step: int, n_freqs: int, n_frames: int, image: np.ndarray
) -> None:
    """Add each coefficient to its row of `image`, (n_rows + 1, at least 2 * (n_frames + LANES)).

    Real and imaginary parts alternate along a row. The extra row takes what lies above.
    """
    spectrum = _spectrum(signal, bank)

    def compiled() -> None:
        from ._reassign_loops import squeeze

        squeeze(spectrum, bank, *_work_space(bank, step), n_freqs, n_frames, image)

    def by_scipy() -> None:
        cells, frames = image.view(np.complex64), np.arange(n_frames)
        for values, rows, _ in _coefficients(spectrum, bank, step, n_freqs, n_frames, len(image)):
            cells[rows, frames] += values

    compiled_or_scipy(compiled, by_scipy)


def reassign(
    signal: np.ndarray,
    bank: Bank,
    step: int,
    n_freqs: int,
    n_frames: int,
    per_column: int,
    image: np.ndarray,
) -> None:
    """Add the power of `n_frames` frames to `image`, (n_rows + 1, n_columns), at its centroids."""
    spectrum = _spectrum(signal, bank)

    def compiled() -> None:
        from ._reassign_loops import reassign

        reassign(spectrum, bank, *_work_space(bank, step), n_freqs, n_frames, per_column, image)

    def by_scipy() -> None:
        moved = _coefficients(spectrum, bank, step, n_freqs, n_frames, len(image))
        for values, rows, delays in moved:
            times = (np.arange(n_frames) - delays / step) / per_column
            columns = np.clip(times + 0.5, 0, image.shape[1] - 1).astype(np.intp)
            np.add.at(image, (rows, columns), np.abs(values) ** 2)

    compiled_or_scipy(compiled, by_scipy)


def _spectrum(signal: np.ndarray, bank: Bank) -> np.ndarray:
    """Scaled so that a cosine comes out of a filter of gain 1 with its own amplitude."""
    return (fft.fft(signal, bank.length) * (2 / bank.length)).astype(np.complex64)


def _work_space(bank: Bank, step: int) -> tuple[Any, ...]:
    n_rows = bank.length // (LANES * step)
    return _lane_plan(n_rows), empty_rows(n_rows), empty_rows(n_rows)


@lru_cache(maxsize=2)
def _lane_plan(n_rows: int) -> tuple[np.ndarray, ...]:
    """The transform's plan, and for each bin the phase that advances lane p by p frames."""
    turns = np.outer(np.arange(n_rows * LANES), np.arange(LANES)) * (2 * np.pi / (n_rows * LANES))
    advances = empty_rows(len(turns))
    advances[:, :LANES], advances[:, LANES:] = np.cos(turns), np.sin(turns)
    return *plan_fft(n_rows), advances


def _coefficients(
    spectrum: np.ndarray, bank: Bank, step: int, n_freqs: int, n_frames: int, n_rows: int
) -> Iterator[tuple[np.ndarray, np.ndarray, np.ndarray]]:
    """For each filter: its output, the rows of its frequencies, and its delays in samples."""
    for centre, width, gain, first, last in zip(*bank[1:], strict=True):
        bins = np.arange(first, last + 1)
        u = (bins / bank.length - centre) / width
        passed = spectrum[bins % bank.length] * gain * np.exp(-u * u / 2)
        folded = np.zeros((bank.length // step, 2), complex)
        np.add.at(folded, bins % len(folded), np.column_stack([passed, passed * u]))
        values, slopes = fft.ifft(folded, axis=0, norm="forward")[:n_frames].T
        ratios = slopes * values.conj() / (np.abs(values) ** 2 + TINY)
        freqs = np.abs(centre + width * ratios.real)
        rows = np.minimum(2 * n_freqs * freqs + 0.5, min(n_rows, n_freqs) - 1).astype(np.intp)
        yield values, rows, ratios.imag / (2 * np.pi * width)
