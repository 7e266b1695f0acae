"""The bank of features: what public steps give, set up from the rate and the epoch's length."""

import math
from functools import lru_cache, partial
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np
from scipy.fft import next_fast_len

from .._core.bands import whole_image
from .._core.base import FeatureStep
from .._core.params import check_choices, refuse
from .._core.rhythms import BandEdges, band_rows
from .._core.stats import remove_mean, unit_peak
from ..compose._chain import fit_to_shape
from ..features import (
    AmplitudeStats,
    BandCovariance,
    SegmentMeans,
    amplitude_stats,
    band_covariance,
    segment_means,
)
from ..features._menu import Names
from ..features.of_images._band import BAND_MEASURES
from ..timefreq._stft._short_time import short_time_power, unit_taper

FAMILIES = ("bands", "amplitude", "waveform", "covariance")
_SHORTEST_WINDOW = 8
_FUNCTIONS: dict[type, Any] = {
    AmplitudeStats: amplitude_stats,
    SegmentMeans: segment_means,
    BandCovariance: band_covariance,
}


def _named(edges: list[float]) -> BandEdges:
    return {
        f"{low:.3g}-{high:.3g}Hz".replace("e+", "e"): (low, high) for low, high in pairwise(edges)
    }


def half_octaves(sfreq: float, resolution: float) -> BandEdges:
    """Bands with edges at powers of √2 Hz, joined where they are thinner than `resolution`."""
    edges = [0.0]
    for step in range(math.floor(2 * math.log2(resolution)), math.ceil(2 * math.log2(sfreq))):
        edge = 2 ** (step / 2)
        if edges[-1] + resolution <= edge <= min(sfreq / 2.2, sfreq / 2 - resolution):
            edges.append(edge)
    return _named([*edges, sfreq / 2])


def window_lengths(sfreq: float, n_times: int) -> list[int]:
    """Half a second, 2 s and 8 s; less where the epoch is short."""
    shortest = max(min(sfreq / 2, n_times / 2), _SHORTEST_WINDOW)
    lengths = {min(round(shortest * factor), n_times) for factor in (1, 4, 16)}
    return sorted(length for length in lengths if length >= _SHORTEST_WINDOW)


class _Window(NamedTuple):
    taper: np.ndarray
    n_freqs: int
    rows: dict[str, slice]
    freqs: np.ndarray


class Bank:
    """The families of features for one shape of epoch, without each step's checks on each call."""

    def __init__(
        self, sfreq: float, n_channels: int, n_times: int, families: Names, is_thin: bool
    ) -> None:
        self.sfreq, self.n_times = sfreq, n_times
        chosen = check_choices("features", families, FAMILIES)
        lengths = window_lengths(sfreq, n_times) if "bands" in chosen else []
        lengths = lengths[:2][-1:] if is_thin else lengths
        self.windows = [self._window(length) for length in lengths]
        self.steps: list[FeatureStep] = []
        if "amplitude" in chosen:
            self.steps.append(AmplitudeStats(min(2, n_times - 2)))
        if "waveform" in chosen:
            self.steps.append(SegmentMeans(min(12, n_times)))
        if "covariance" in chosen and n_channels > 1:
            # Slow waves, the motor rhythms, and what lies above them.
            lowest, highest = sfreq / n_times, sfreq / 2 - max(2, sfreq / n_times)
            inner = [edge for edge in (8, 30) if lowest < edge <= highest]
            self.steps.append(BandCovariance(sfreq, _named([0, *inner, sfreq / 2])))
        if not self.windows and not self.steps:
            refuse("features", families, "families that suit so few channels or samples")
        self.steps = [fit_to_shape(s, np.empty((0, n_channels, n_times))) for s in self.steps]
        self.functions = [partial(_FUNCTIONS[type(s)], **s.get_params()) for s in self.steps]
        self.numbered_names = self.names([str(index) for index in range(n_channels)])
        self.width = len(self.numbered_names)

    def _window(self, length: int) -> _Window:
        n_freqs = next_fast_len(-(-length // 2), real=True)
        freqs = whole_image(n_freqs).freqs(self.sfreq)
        bands = half_octaves(self.sfreq, self.sfreq / length)
        rows = band_rows(bands, freqs, self.sfreq, "use longer epochs")
        return _Window(unit_taper("hann", length), n_freqs, rows, freqs)

    def describe(self, signals: np.ndarray) -> np.ndarray:
        from ..features.of_images._band_loops import describe_each_band

        n_epochs, parts = len(signals), []
        centred, amplitude = unit_peak(remove_mean(signals.reshape(-1, self.n_times)))
        for taper, n_freqs, rows, freqs in self.windows:
            power = short_time_power(centred, taper, n_freqs, len(taper) // 4)
            edges = np.array([(run.start, run.stop) for run in rows.values()])
            stats = describe_each_band(power, freqs, edges)
            stats[..., 0] *= amplitude[:, None] ** 2
            parts.append(stats)
        parts += [describe(signals) for describe in self.functions]
        return np.hstack([part.reshape(n_epochs, -1) for part in parts])

    def names(self, channels: list[str]) -> list[str]:
        """``channel__band__measure``, as the public steps name them, and the window."""
        names = [
            f"{channel}__{band}__band_{measure}_{len(window.taper) / self.sfreq:.4g}s"
            for window in self.windows
            for channel in channels
            for band in window.rows
            for measure in BAND_MEASURES
        ]
        return names + [name for s in self.steps for name in s.get_feature_names_out(channels)]


plan_bank = lru_cache(maxsize=8)(Bank)
