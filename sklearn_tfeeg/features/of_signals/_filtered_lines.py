"""Spatial filters at the frequencies where each class shows a line."""

from typing import Self

import numpy as np
from scipy import linalg
from sklearn.base import BaseEstimator
from sklearn.utils import gen_batches

from ..._core.params import check_int
from ..._core.stats import ratio
from ._learned import LearnedStep
from ._lines import line_bins, line_strengths, padded_spectra

_OWN_BINS = 2  # on each side, which a line spills into
_SHRINKAGE = 0.01
_MOST_FOR_NOISE = 128  # epochs; each brings a dozen bins or more
_EPOCHS_AT_ONCE = 64


class SpatialFilters(BaseEstimator):
    """The mathematics of `LineFilters`, on signals that are already low-passed.

    Attributes
    ----------
    bins_ : ndarray of shape (n_filters, n_bins)
        For each filter, its line's bin of `padded_spectra` and then those of the noise around it.
    weights_, patterns_ : ndarray of shape (n_filters, n_channels)
        The filters, and how strongly each one's source shows in each channel.
    """

    def __init__(self, sfreq: float, n_lines: int = 3) -> None:
        self.sfreq = sfreq
        self.n_lines = n_lines

    def fit(self, signals: np.ndarray, targets: np.ndarray) -> Self:
        """Learn `n_lines` filters for each centred and weighted column of `targets`."""
        lines = strengths_in_batches(signals, self.sfreq)
        return self.fit_spectra(padded_spectra(signals), np.arange(len(signals)), lines, targets)

    def fit_spectra(
        self, spectra: np.ndarray, rows: np.ndarray, lines: np.ndarray, targets: np.ndarray
    ) -> Self:
        """Fit to some `rows` of `spectra`, in place; `lines` and `targets` have just those."""
        n_times = spectra.shape[2] - 1
        logs = np.log(lines + 1e-9)
        contrasts = ratio(targets.T @ (logs - logs.mean(axis=0)), logs.std(axis=0))
        reach = max(round(4 * n_times / self.sfreq), 3 * _OWN_BINS)  # 2 Hz
        offsets = np.r_[0, -reach:-_OWN_BINS, _OWN_BINS + 1 : reach + 1]
        found = []
        for contrast, target in zip(contrasts, targets.T, strict=True):
            for _ in range(self.n_lines):
                best = int(contrast.argmax())
                contrast[max(best - _OWN_BINS - 1, 0) : best + _OWN_BINS + 2] = -np.inf
                bins = np.clip(line_bins(n_times, self.sfreq)[best] + offsets, 1, n_times)
                found.append((bins, *_best_filter(spectra[rows[:, None], :, bins], target)))
        self.bins_, self.weights_, self.patterns_ = map(np.array, zip(*found, strict=True))
        return self

    def transform(self, signals: np.ndarray) -> np.ndarray:
        """Return the logarithm of 1 plus each filtered line's power over that around it."""
        batches = gen_batches(len(signals), _EPOCHS_AT_ONCE)
        return np.vstack([self._ratios(padded_spectra(signals[batch])) for batch in batches])

    def transform_spectra(self, spectra: np.ndarray) -> np.ndarray:
        """As `transform`, for spectra that are at hand."""
        batches = gen_batches(len(spectra), _EPOCHS_AT_ONCE)
        return np.vstack([self._ratios(spectra[batch]) for batch in batches])

    def _ratios(self, spectra: np.ndarray) -> np.ndarray:
        filtered = np.einsum("fc,icfb->ifb", self.weights_, spectra[..., self.bins_])
        powers = filtered.real**2 + filtered.imag**2
        return np.log1p(ratio(powers[..., 0], powers[..., 1:].mean(axis=-1)))


def strengths_in_batches(signals: np.ndarray, rate: float) -> np.ndarray:
    """`line_strengths` of any number of epochs."""
    batches = gen_batches(len(signals), _EPOCHS_AT_ONCE)
    return np.vstack([line_strengths(signals[batch], rate) for batch in batches])


def _best_filter(near: np.ndarray, target: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """A filter and its pattern, from bins (n_epochs, n_bins, n_channels) with the line first."""
    n_epochs, _, n_channels = near.shape
    noise_levels = np.linalg.norm(near[:, 1:].view(near.real.dtype), axis=(1, 2), keepdims=True)
    near *= ratio(1, noise_levels)
    line = (near[:, 0].T * np.maximum(target, 0)) @ near[:, 0].conj()
    stride = -(-n_epochs // _MOST_FOR_NOISE)
    around = near[::stride, 1:].reshape(-1, n_channels).T
    noise = (around @ around.conj().T).astype(np.complex128)
    noise += (_SHRINKAGE * noise.trace().real / n_channels or 1) * np.eye(n_channels)
    largest = [n_channels - 1, n_channels - 1]
    vector = linalg.eigh(line, noise, subset_by_index=largest, check_finite=False)[1][:, 0]
    return vector.conj(), np.abs(noise @ vector)


class LineFilters(LearnedStep):
    """Learn where each class shows a spectral line, and a spatial filter for each line.

    For each class, the frequencies are those where `SpectralLines` exceeds the other classes'
    most. The filter, which may shift the channels' phases, has the largest ratio of that
    class's power at the line to everyone's power within 2 Hz of it. The feature is the
    logarithm of 1 plus that ratio, so nothing depends on the amplitude.

    Parameters
    ----------
    sfreq : float, default=None
        Sampling rate in Hz. Required unless the data carries it.
    n_lines : int, default=3
        Lines to find for each class: a stimulus and its harmonics, say.

    Attributes
    ----------
    freqs_ : ndarray of shape (n_classes, n_lines)
        The lines' frequencies in Hz, the clearest first.
    classes_ : ndarray of shape (n_classes,)
        The class of each row of `freqs_`.

    See Also
    --------
    SpectralLines : Every frequency, without labels.

    Examples
    --------
    >>> import numpy as np
    >>> from sklearn_tfeeg import LineFilters
    >>> X, flicker = np.random.default_rng(0).normal(size=(20, 4, 256)), np.array([13, 21] * 10)
    >>> X[:, 0] += np.sin(2 * np.pi * flicker[:, None] * np.arange(256) / 128)
    >>> LineFilters(128, n_lines=1).fit(X, flicker).freqs_.round().tolist()
    [[13.0], [21.0]]
    """

    def __init__(self, sfreq: float | None = None, n_lines: int = 3) -> None:
        self.sfreq = sfreq
        self.n_lines = n_lines

    def _learn(self, signals: np.ndarray, rate: float, targets: np.ndarray) -> SpatialFilters:
        n_lines = check_int("n_lines", self.n_lines)
        filters = SpatialFilters(rate, n_lines).fit(signals, targets)
        self.freqs_ = filters.bins_[:, 0].reshape(-1, n_lines) * rate / (2 * signals.shape[-1])
        return filters

    def _column_names(self, channels: list[str]) -> list[str]:
        return [
            f"{freq:.6g}Hz__line_filter_{label}_{rank}"
            for label, freqs in zip(self.classes_, self.freqs_, strict=True)
            for rank, freq in enumerate(freqs, 1)
        ]
