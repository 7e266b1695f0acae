"""Narrow spectral lines, such as a steady-state response, in any mixture of the channels."""

from functools import lru_cache
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy import fft

from ..._core.base import FeatureStep
from ..._core.blocks import map_signals
from ..._core.inputs import as_signals
from ..._core.params import check_sfreq
from ..._core.stats import unit_peak
from ._low_pass import low_pass, low_pass_layout, tapered

_LOWEST, _HIGHEST = 4, 45
_SURROUND = 16  # Hz
_SHRINKAGE = 1e-3


def padded_spectra(signals: np.ndarray) -> np.ndarray:
    """Bin k of n samples lies at ``k * rate / 2n`` Hz."""
    return fft.rfft(tapered(signals), 2 * signals.shape[-1])


def line_bins(n_times: int, rate: float) -> range:
    """From 4 to 45 Hz; all bins, if the signal has none there."""
    first, stop = (np.arange(n_times) * rate / (2 * n_times)).searchsorted([_LOWEST, _HIGHEST])
    return range(first, stop) if stop > first else range(1, n_times)


@lru_cache(maxsize=16)
def _blocks(n_channels: int, n_times: int, rate: float) -> tuple[np.ndarray, np.ndarray]:
    """Runs of bins, each with the wider run that gives its noise covariance."""
    bins = line_bins(n_times, rate)
    width = min(max(round(_SURROUND * 2 * n_times / rate), 3 * n_channels), n_times - 1)
    n_blocks = 1 if width == n_times - 1 else -(-len(bins) // max(width // 2, 1))
    step = -(-len(bins) // n_blocks)
    firsts = np.arange(bins.start, bins.stop, step)
    starts = np.clip(firsts + (step - width) // 2, 1, n_times - width)
    own = np.minimum(firsts[:, None] + np.arange(step), n_times)
    return own, starts[:, None] + np.arange(width)


def line_strengths(signals: np.ndarray, rate: float) -> np.ndarray:
    n_epochs, n_channels, n_times = signals.shape
    own, around = _blocks(n_channels, n_times, rate)
    scaled = unit_peak(signals.reshape(n_epochs, -1))[0].reshape(signals.shape)
    spectra = padded_spectra(scaled) * np.sqrt(np.arange(n_times + 1))  # levels a 1/f background
    noise = np.ascontiguousarray(spectra[..., around].swapaxes(1, 2)).view(np.float64)
    matrices = noise @ noise.swapaxes(-1, -2) / around.shape[1]
    diagonals = np.einsum("...ii->...i", matrices)
    diagonals += _SHRINKAGE * diagonals.mean(axis=-1, keepdims=True) + 1e-100
    parts = np.ascontiguousarray(spectra[..., own].swapaxes(1, 2))
    solved = (np.linalg.inv(matrices) @ parts.view(np.float64)).view(np.complex128)
    # The larger eigenvalue of the 2 x 2 matrix of the real and the imaginary part.
    trace = np.einsum("ibcf,ibcf->ibf", parts.conj(), solved).real
    gap = np.abs(np.einsum("ibcf,ibcf->ibf", parts, solved))
    return ((trace + gap) / 2).reshape(n_epochs, own.size)[:, : len(line_bins(n_times, rate))]


def spectral_lines(x: ArrayLike, *, sfreq: float) -> np.ndarray:
    """Measure how far a spectral line stands out at each frequency.

    Parameters
    ----------
    x : array-like of shape (..., n_channels, n_times)
        Epochs, with any leading axes.
    sfreq : float
        Sampling rate in Hz.

    Returns
    -------
    ndarray of shape (..., n_freqs)
        The strengths from 4 to 45 Hz, in steps of half the epoch's resolution.

    See Also
    --------
    SpectralLines : The same as a scikit-learn step, with the method's description.
    """
    sfreq, epochs = check_sfreq(sfreq), np.atleast_2d(as_signals(x, 2))
    n_channels, n_times = epochs.shape[-2:]
    rate, length = low_pass_layout(sfreq, n_times)
    return map_signals(
        lambda block: line_strengths(low_pass(block, sfreq), rate),
        epochs,
        (len(line_bins(length, rate)),),
        n_axes=2,
        work_bytes=n_channels * (160 * n_times + 200 * n_channels),
    )


def line_names(n_times: int, rate: float) -> list[str]:
    return [f"{k * rate / (2 * n_times):.6g}Hz__line" for k in line_bins(n_times, rate)]


class SpectralLines(FeatureStep):
    """How far a spectral line stands out at each frequency, in the best mixture of channels.

    This is canonical correlation with a sine and a cosine, without knowing the stimulus. From
    4 to 45 Hz, in steps of half the epoch's resolution, the feature is the largest ratio that
    a spatial filter can reach between the power at that frequency and the power over the
    surrounding 16 Hz (more with many channels), with the spectrum tilted to level a 1/f
    background. Nothing depends on the amplitude; a flat epoch gives 0.

    Parameters
    ----------
    sfreq : float, default=None
        Sampling rate in Hz. Required unless the data carries it.

    See Also
    --------
    LineFilters : Learn each class's lines, and a spatial filter for each.

    Examples
    --------
    >>> import numpy as np
    >>> from sklearn_tfeeg import SpectralLines
    >>> X = np.random.default_rng(0).normal(size=(1, 4, 512))
    >>> X[0, 2] += np.sin(2 * np.pi * 17 * np.arange(512) / 128)
    >>> step = SpectralLines(128).fit(X)
    >>> step.get_feature_names_out()[step.transform(X).argmax()]
    '17Hz__line'
    """

    _relates_channels = True

    def __init__(self, sfreq: float | None = None) -> None:
        self.sfreq = sfreq

    def _features(self, signals: np.ndarray) -> np.ndarray:
        return spectral_lines(signals, **self._arguments())[:, None]

    def get_feature_names_out(self, input_features: Any = None) -> np.ndarray:
        """Name the columns by their frequency.

        Parameters
        ----------
        input_features : array-like of str, default=None
            The channels' names. They are checked, but no column is named after a channel.

        Returns
        -------
        ndarray of str
            One name for each column.
        """
        self._channel_names(input_features)
        rate, length = low_pass_layout(check_sfreq(self._known_sfreq), self._layout[1])
        return np.array(line_names(length, rate), dtype=object)
