"""Remove the mains from a recording, and leave its faults to be seen."""

import numpy as np

from .._core.inputs import LARGEST_SAMPLE
from ..preprocessing._filter import bandpass

NOTCH_SECONDS = 2  # on each side of a sample, by when the filter has rung down


def without_mains(samples: np.ndarray, sfreq: float, notch: float) -> np.ndarray:
    """Filter (n_channels, n_times). Missing, flat and clipped samples stay as they are."""
    if samples.shape[-1] < 3:
        return samples
    is_kept = ~(np.abs(samples) <= LARGEST_SAMPLE)
    is_stuck = (samples[:, :-2] == samples[:, 1:-1]) & (samples[:, 1:-1] == samples[:, 2:])
    for part in (is_kept[:, :-2], is_kept[:, 1:-1], is_kept[:, 2:]):
        part |= is_stuck
    filtered = bandpass(bridged(samples), sfreq=sfreq, low=None, notch=notch)
    return np.where(is_kept, samples, filtered)


def bridged(signals: np.ndarray) -> np.ndarray:
    """A copy with straight lines across missing samples, so that a filter does not spread them."""
    is_present = np.abs(signals) <= LARGEST_SAMPLE
    whole, places = np.where(is_present, signals, 0), np.arange(signals.shape[-1])
    for index in map(tuple, np.argwhere(is_present.any(-1) & ~is_present.all(-1))):
        present = is_present[index]
        whole[index] = np.interp(places, places[present], whole[index][present])
    return whole
