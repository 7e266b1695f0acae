"""Features of the Fourier spectrum."""

import math
import warnings
from itertools import combinations

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import ArrayLike
from scipy import fft
from scipy.signal import get_window

from ..._core.base import FeatureStep
from ..._core.blocks import map_signals
from ..._core.inputs import as_signals
from ..._core.params import (
    check_choices,
    check_int,
    check_positive,
    check_sfreq,
    in_samples,
    rate_or_one,
)
from ..._core.recording import Recording
from ..._core.rhythms import BandEdges, band_rows
from ..._core.stats import entropy, flatness, ratio, remove_mean, shares, unit_peak
from .._menu import Names, gather, lazy
from ._spectral_fits import alpha_range, check_slope_range, highest_peak, power_law, slope_rows

_BY_BAND = ("power", "relative_power")
_NAMES = (*_BY_BAND, "peak_frequency", "centroid", "flux", "flatness", "rolloff", "entropy")
_IN_HZ = ("slope", "offset", "peak_alpha_frequency")
_HALVES = {"low": (0, 0.25), "high": (0.25, np.inf)}
_TOO_SHORT = "Lower window_length, or use longer epochs."


def _chosen(features: Names) -> tuple[str, ...]:
    if features is None:
        return _NAMES
    return check_choices("features", features, (*_NAMES, "band_ratio", *_IN_HZ))


def default_window(rate: float, n_times: int) -> int:
    """Samples in a segment: 256 or a second, whichever is more, but at most half the epoch."""
    half = max(n_times // 2, 2)
    if min(256, half) > 1.02 * rate:
        return min(256, half)
    # A little over a second would put a bin just below 8 Hz, and with it much of alpha in theta.
    return min(max(math.floor(rate), 2), half)


def _stated_window(window_length: int | str | None, sfreq: float | None) -> int | None:
    """Samples in a segment, if the caller chose."""
    if window_length is None:
        return None
    return check_int("window_length", in_samples("window_length", window_length, sfreq, "whole"), 2)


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
        check_slope_range(slope_range)
        self.names = names
        needs_rate = bands is not None or not set(names).isdisjoint(_IN_HZ)
        rate = check_sfreq(sfreq) if needs_rate else rate_or_one(sfreq)
        self.rate, self.length = rate, window_length or default_window(rate, n_times)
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
        self.sums_bands = not set(names).isdisjoint(prefixes)

    def warn_of_blurred_bands(self) -> None:
        """Hamming's window spreads a tone over four bins, which under a second is over 4 Hz."""
        if not self.sums_bands or self.length >= math.floor(self.rate):
            return
        spread = 4 * self.rate / self.length
        widths = {
            name: (rows.stop - rows.start) * self.freqs[1] for name, rows in self.rows.items()
        }
        if blurred := [name for name, width in widths.items() if width < spread]:
            warnings.warn(
                f"Segments of {self.length / self.rate:.2g} s cannot resolve the bands "
                f"{', '.join(blurred[:5])}: a rhythm spreads over {spread:.3g} Hz, so part of its "
                "power counts for the next band. Set window_length='1s', which needs epochs of "
                "a second or more, or widen the bands.",
                stacklevel=3,
            )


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
    window_length: int | str | None = None,
    rolloff: float = 0.85,
    slope_range: tuple[float, float] = (2, 40),
) -> np.ndarray:
    """Compute band powers and other features of the spectrum of signals.

    Parameters
    ----------
    x : array-like of shape (..., n_times)
        Signals, with any leading axes.
    sfreq : float, default=None
        Sampling rate in Hz. Without it, frequencies are in cycles per sample.
    features, bands, window_length, rolloff, slope_range
        As in `SpectralFeatures`.

    Returns
    -------
    ndarray of shape (..., n_features)
        In the order of `features`. The powers have a column for each band, and "band_ratio" one
        for each pair of bands.

    See Also
    --------
    SpectralFeatures : The same as a scikit-learn step, with the method's description.
    """
    length = _stated_window(window_length, sfreq)
    signals = as_signals(x, length or 2, _TOO_SHORT)
    grid = _Grid(signals.shape[-1], _chosen(features), sfreq, bands, length, slope_range)
    described = _describe(signals, grid, rolloff)
    grid.warn_of_blurred_bands()
    return described


def _describe(signals: np.ndarray, grid: _Grid, rolloff: float) -> np.ndarray:
    rolloff = check_positive("rolloff", rolloff, 1)
    return map_signals(
        lambda block: gather(_Measures(block, grid, rolloff), grid.names),
        signals,
        (len(grid.columns),),
        work_bytes=120 * signals.shape[-1] * grid.n_fft // grid.length,
    )


class SpectralFeatures(FeatureStep):
    """Band powers and other features of a signal's spectrum.

    They follow Mohammadi and Mahmud (2019, eqs. 10-16). Frequencies are in Hz if `sfreq` is given
    or the data carries its rate, and else in cycles per sample. The spectrum is Welch's, of the
    centred epoch, from Hamming segments that overlap by half; "magnitude" is its root. Only
    "power" and "offset" depend on the amplitude: the first scales with its square, and the second
    is the logarithm of such a value. A flat signal gives 0 throughout.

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
    sfreq : float, default=None
        Sampling rate in Hz. The default is the data's own; a plain array has none.
    features : str or list of str, default=None
        Which of the features above to compute. The default is the first list.
    bands : dict, default=None
        As in `BandSplitter`; needs `sfreq`. Without either, the bands are "low" and
        "high", the two halves of the spectrum.
    window_length : int or str, default=None
        Samples in a segment, or a duration such as "0.5s". The default is 256, or one second
        above 250 Hz; or half the epoch if that is less. Under a second, `fit` warns of bands
        that it cannot resolve.
    rolloff : float, default=0.85
        The share of the magnitudes that lies below the feature "rolloff".
    slope_range : (float, float), default=(2, 40)
        The Hz to fit the line to; keep them inside any filter's pass band. Frequencies with
        under two cycles in a segment are left out, since drift leaks into them.

    See Also
    --------
    BandStats : The energy of an image's bands, and its course in time.
    WaveletFeatures : Octave bands from the wavelet transform.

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
        window_length: int | str | None = None,
        rolloff: float = 0.85,
        slope_range: tuple[float, float] = (2, 40),
    ) -> None:
        self.sfreq = sfreq
        self.features = features
        self.bands = bands
        self.window_length = window_length
        self.rolloff = rolloff
        self.slope_range = slope_range

    def _window(self) -> int | None:
        return _stated_window(self.window_length, self._known_sfreq)

    def _grid(self, n_times: int) -> _Grid:
        names, sfreq = _chosen(self.features), self._known_sfreq
        return _Grid(n_times, names, sfreq, self.bands, self._window(), self.slope_range)

    def _prepare(self, epochs: np.ndarray, recording: Recording) -> None:
        super()._prepare(epochs, recording)
        self._grid(epochs.shape[-1]).warn_of_blurred_bands()

    def _features(self, signals: np.ndarray) -> np.ndarray:
        signals = as_signals(signals, self._window() or 2, _TOO_SHORT)
        return _describe(signals, self._grid(signals.shape[-1]), self.rolloff)

    def _names(self) -> list[str]:
        return self._grid(self._layout[1]).columns
