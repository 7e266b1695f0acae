"""Banks of Gaussian band-pass filters: the Gaussian STFT and the Morlet CWT are both one.

A Gaussian's derivative is itself times its argument, so one more filter for each gives both
the instantaneous frequency and the group delay. Frequencies are in cycles per sample.
"""

import math
from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np

from .._fourier._fft import LANES

REACH = 5  # standard deviations, where a Gaussian has fallen to 4e-6
WAVELET_REACH = 4  # for wavelets' lengths and scales, where more is costly: 3e-4
# Keeps 0 / 0 from a cell. Signals come scaled to a peak near 1, so it is relative.
TINY = np.float32(1e-30)


class Bank(NamedTuple):
    """Filter i is gains[i] * exp(-u**2 / 2), with u = (f - centres[i]) / widths[i]."""

    length: int  # of the padded signal, whose bins these count
    centres: np.ndarray
    widths: np.ndarray
    gains: np.ndarray
    first_bins: np.ndarray
    last_bins: np.ndarray


def padded_length(n_samples: float, step: int) -> int:
    """A length that holds `n_samples`, and whose frames fill the lanes for a quick transform."""
    least = max(math.ceil(n_samples / (LANES * step)), 2)
    return LANES * step * min(odd << (-(-least // odd) - 1).bit_length() for odd in (1, 3, 5, 9))


def _bank(centres: np.ndarray, widths: np.ndarray, gains: np.ndarray, length: int) -> Bank:
    first, last = ((centres + side * REACH * widths) * length for side in (-1, 1))
    first, last = np.ceil(first).astype(np.intp), np.floor(last).astype(np.intp)
    return Bank(length, centres, widths, gains, first, last)


@lru_cache(maxsize=4)
def fourier_bank(sigma: float, n_freqs: int, n_rows: int, length: int, power: bool) -> Bank:
    """Evenly spaced filters that reach the first `n_rows` rows.

    Their outputs sum to the signal or, with `power`, their powers sum as those of `n_freqs`
    rows under a window of unit energy.
    """
    # Rows wider than the filters would let tones fall between them.
    per_row = math.ceil(REACH * sigma / (2 * n_freqs))
    spacing, width = 1 / (2 * n_freqs * per_row), 1 / (2 * np.pi * sigma)
    shares = np.ones(n_freqs * per_row + 1)
    shares[[0, -1]] = 0.5  # these two are their own mirror images
    shares = shares[: n_rows * per_row + math.ceil(REACH * width / spacing) + 1]
    if power:
        gains = np.sqrt(shares * sigma * np.sqrt(np.pi) / (2 * per_row))
    else:
        gains = shares * spacing / (width * np.sqrt(2 * np.pi))
    return _bank(np.arange(len(gains)) * spacing, np.full(len(gains), width), gains, length)


@lru_cache(maxsize=4)
def morlet_banks(
    n_cycles: float, n_voices: int, lowest: float, top: float, n_times: int, step: int
) -> list[Bank]:
    """Filters from `lowest` to the last that reaches `top`; they sum to the analytic signal."""
    ends = np.log2([2 * lowest, 2 * max(top, lowest) / (1 - WAVELET_REACH / n_cycles)])
    first, last = np.round(ends * n_voices)
    centres = 0.5 * 2 ** (np.arange(first, last + 1) / n_voices)
    u, du = np.linspace(-WAVELET_REACH, REACH, 1000, retstep=True)
    overlap = np.sum(np.exp(-u * u / 2) / (n_cycles + u)) * du * n_voices / np.log(2)
    # Most wavelets are short, and need not pay for the padding of the longest.
    short = padded_length(1.125 * n_times, step)
    is_short = wavelet_margin(n_cycles, centres) <= short - n_times
    long = padded_length(n_times + wavelet_margin(n_cycles, lowest), step)
    banks = []
    for part, length in ((centres[~is_short], long), (centres[is_short], short)):
        bank = _bank(part, part / n_cycles, np.full(len(part), 1 / overlap), length)
        banks.append(bank._replace(last_bins=np.minimum(bank.last_bins, length // 2)))
    return banks


def wavelet_margin(n_cycles: float, freq: Any) -> Any:
    """The samples that a wavelet reaches to each side."""
    return WAVELET_REACH * n_cycles / (2 * np.pi * freq)


def work_bytes(length: int, step: int) -> int:
    return 48 * length + 640 * length // step
