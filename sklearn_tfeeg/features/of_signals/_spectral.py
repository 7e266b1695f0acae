"""Features of the Fourier spectrum."""

import math
from itertools import combinations

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import ArrayLike
from scipy import fft
from scipy.signal import get_window

from ..._core.base import FeatureStep
from ..._core.blocks import map_signals
from ..._core.inputs import as_signals
from ..._core.params import check_choices, check_int, check_positive, check_sfreq, rate_or_one
from ..._core.rhythms import BandEdges, band_rows
from ..._core.stats import entropy, flatness, ratio, remove_mean, shares, unit_peak
from .._menu import Names, gather, lazy
from ._spectral_fits import alpha_range, check_slope_range, highest_peak, power_law, slope_rows

_BY_BAND = ("power", "relative_power")
_NAMES = (*_BY_BAND, "peak_frequency", "centroid", "flux", "flatness", "rolloff", "entropy")
_IN_HZ = ("slope", "offset", "peak_alpha_frequency")
_HALVES = {"low": (0, 0.25), "high": (0.25, np.inf)}


def _chosen(features: Names) -> tuple[str, ...]:
    if features is None:
        return _NAMES
    return check_choices("features", features, (*_NAMES, "band_ratio", *_IN_HZ))


class _Grid:
    """The segments, frequencies and bands of Welch's method for one epoch length."""

    def __init__(
        self,
        n_times: int,
        names: tuple[str, ...],
        sfreq: float | None,
        bands: BandEdges | None,
        window_length: int | None,
        slope_range: tuple[float, float],
    ) -> None:
        needs_rate = bands is not None or not set(names).isdisjoint(_IN_HZ)
        rate = check_sfreq(sfreq) if needs_rate else rate_or_one(sfreq)
        # Above 500 Hz, 256 samples would smear a 10 Hz tone beyond the alpha band.
        usual = round(rate) if rate > 500 else 256
        self.length = window_length or min(usual, max(n_times // 2, 2))
        # Padding puts bins at most 2 Hz apart, so that no rhythm is left without one.
        self.n_fft = max(self.length, math.ceil(rate / 2))
        self.freqs = np.arange(self.n_fft // 2 + 1) * rate / self.n_fft
        edges = _HALVES if sfreq is None else bands
        self.rows = band_rows(edges, self.freqs, rate, "raise window_length")
        if "band_ratio" in names and len(self.rows) < 2:
            raise ValueError("'band_ratio' needs two bands or more. Add one to bands.")
        if "slope" in names or "offset" in names:
            self.slope_rows = slope_rows(slope_range, self.freqs, rate, self.length)
        if "peak_alpha_frequency" in names:
            self.alpha = alpha_range(bands, self.freqs)
        prefixes = {name: [f"{band}__" for band in self.rows] for name in _BY_BAND}
        prefixes["band_ratio"] = [f"{a}_over_{b}__" for a, b in combinations(self.rows, 2)]
        self.columns = [
            f"{prefix}spectral_{name}" for name in names for prefix in prefixes.get(name, [""])
        ]


class _Measures:
    def __init__(self, signals: np.ndarray, grid: _Grid, rolloff: float) -> None:
        self.grid, self.share = grid, rolloff
        centred, self.unit = unit_peak(remove_mean(signals))
        taper = get_window("hamming", grid.length)
        segments = sliding_window_view(centred, grid.length, axis=1)[:, :: (grid.length + 1) // 2]
        spectra = fft.rfft(segments * (taper / np.linalg.norm(taper)), grid.n_fft)
        self.by_segment = spectra.real**2 + spectra.imag**2
        self.spectrum = self.by_segment.mean(axis=1) / grid.n_fft
        self.spectrum[:, 1 : (grid.n_fft + 1) // 2] *= 2

    @lazy
    def magnitudes(self) -> np.ndarray:
        return shares(np.sqrt(self.spectrum))

    def by_band(self, spectrum: np.ndarray) -> np.ndarray:
        return np.column_stack([spectrum[:, rows].sum(axis=1) for rows in self.grid.rows.values()])

    def power(self) -> np.ndarray:
        return self.by_band(self.spectrum) * self.unit[:, None] ** 2

    def relative_power(self) -> np.ndarray:
        return self.by_band(shares(self.spectrum))

    def peak_frequency(self) -> np.ndarray:
        return self.grid.freqs[self.spectrum.argmax(axis=1)]

    def centroid(self) -> np.ndarray:
        return (self.magnitudes * self.grid.freqs).sum(axis=1)

    def flux(self) -> np.ndarray:
        changes = np.diff(shares(np.sqrt(self.by_segment)), axis=1)
        return (changes**2).sum(axis=(1, 2)) / max(changes.shape[1], 1)

    def flatness(self) -> np.ndarray:
        return flatness(self.magnitudes)

    def rolloff(self) -> np.ndarray:
        running = self.magnitudes.cumsum(axis=1)
        return self.grid.freqs[(running >= self.share * running[:, -1:]).argmax(axis=1)]

    def entropy(self) -> np.ndarray:
        return entropy(shares(self.spectrum)) / math.log2(len(self.grid.freqs))

    def band_ratio(self) -> np.ndarray:
        powers = self.relative_power()
        powers[powers < 1e-24] = 0  # rounding errors
        return np.column_stack([ratio(a, b) for a, b in combinations(powers.T, 2)])

    @lazy
    def line(self) -> tuple[np.ndarray, np.ndarray]:
        return power_law(self.spectrum, self.unit, self.grid.freqs, self.grid.slope_rows)

    def slope(self) -> np.ndarray:
        return self.line[0]

    def offset(self) -> np.ndarray:
        return self.line[1]

    def peak_alpha_frequency(self) -> np.ndarray:
        return highest_peak(self.spectrum, self.grid.freqs, *self.grid.alpha)


def spectral_features(
    x: ArrayLike,
    *,
    sfreq: float | None = None,
    features: Names = None,
    bands: BandEdges | None = None,
    window_length: int | None = None,
    rolloff: float = 0.85,
    slope_range: tuple[float, float] = (2, 40),
) -> np.ndarray:
    """Describe the spectrum of signals ``(..., n_times)``; see `SpectralFeatures`.

    Returns
    -------
    ndarray of shape (..., n_features)
    """
    names, rolloff = _chosen(features), check_positive("rolloff", rolloff, 1)
    check_slope_range(slope_range)
    least = 2 if window_length is None else check_int("window_length", window_length, 2)
    signals = as_signals(x, least, "Lower window_length, or use longer epochs.")
    grid = _Grid(signals.shape[-1], names, sfreq, bands, window_length, slope_range)
    return map_signals(
        lambda block: gather(_Measures(block, grid, rolloff), names),
        signals,
        (len(grid.columns),),
        work_bytes=120 * signals.shape[-1] * grid.n_fft // grid.length,
    )


class SpectralFeatures(FeatureStep):
    """Frequency-domain features (Mohammadi and Mahmud 2019, eqs. 10-16).

    The spectrum is Welch's, of the centred epoch, from Hamming segments that overlap by
    half; "magnitude" is its root. Only "power" and "offset" depend on the amplitude, with
    its square. A flat signal gives 0 throughout.

    - "power", "relative_power": each band's part of the variance, and its share.
    - "peak_frequency"; "centroid", the mean frequency weighted by magnitude; "rolloff",
      the frequency below which the share `rolloff` of the magnitudes lies.
    - "flux": the squared change of the normalised magnitudes from one segment to the next,
      summed over frequency and averaged over time.
    - "flatness": geometric over arithmetic mean of the magnitudes, from 0 to 1.
    - "entropy": of the normalised power, from 0 to 1.

    These are given only when named, and all but the first need `sfreq`:

    - "band_ratio": each band's power over each later band's, as in ``theta_over_beta``; 0 if
      the later one has none.
    - "slope", "offset": the least-squares line of log10 power per Hz on log10 frequency, and
      its value at 1 Hz. A spectrum of 1/f² has slope -2. Peaks are not taken out first.
    - "peak_alpha_frequency": the highest local maximum from 7 to 13 Hz, or in the "alpha" of
      `bands`, placed between bins by a parabola through log power. It is 0 if there is none.
      Noise has maxima too, so a value does not show that there is a rhythm.

    Parameters
    ----------
    sfreq : float, optional
        Sampling rate in Hz. The default is the data's own; for a plain array, which has none,
        frequencies are then in cycles per sample.
    features : str or list of str, optional
        The default is the first list.
    bands : dict, optional
        As in `BandSplitter`; needs `sfreq`. Without either, the bands are "low" and
        "high", the two halves of the spectrum.
    window_length : int, optional
        Samples in a segment. The default is 256, or one second above 500 Hz; or half the
        epoch if that is less.
    rolloff : float, default=0.85
    slope_range : (float, float), default=(2, 40)
        The Hz to fit the line to; keep them inside any filter's pass band. Frequencies with
        under two cycles in a segment are left out, since drift leaks into them.

    Examples
    --------
    >>> import numpy as np
    >>> from sklearn_tfeeg import SpectralFeatures
    >>> alpha = np.sin(2 * np.pi * 10 * np.arange(1024) / 128)
    >>> SpectralFeatures(128, "power").fit_transform([alpha]).round(3).tolist()
    [[0.0, 0.0, 0.5, 0.0, 0.0]]
    """

    def __init__(
        self,
        sfreq: float | None = None,
        features: Names = None,
        *,
        bands: BandEdges | None = None,
        window_length: int | None = None,
        rolloff: float = 0.85,
        slope_range: tuple[float, float] = (2, 40),
    ) -> None:
        self.sfreq = sfreq
        self.features = features
        self.bands = bands
        self.window_length = window_length
        self.rolloff = rolloff
        self.slope_range = slope_range

    def _features(self, signals: np.ndarray) -> np.ndarray:
        return spectral_features(signals, **self._arguments())

    def _names(self) -> list[str]:
        settings = self._known_sfreq, self.bands, self.window_length, self.slope_range
        return _Grid(self._layout[1], _chosen(self.features), *settings).columns
