"""The expert "narrow": ridge regression on spatial filters at each class's lines."""

import numpy as np
from sklearn.utils import gen_batches

from ..._core.stats import shares
from ...features.of_signals._filtered_lines import SpatialFilters, strengths_in_batches
from ...features.of_signals._lines import padded_spectra
from ._base import Expert, Profile, Targets

_PENALTY = 0.3  # times the columns' mean sum of squares


class NarrowExpert(Expert):
    """A ridge on the features of `LineFilters`. It needs classes.

    Parameters
    ----------
    sfreq : float
        The rate of the low-passed signals.

    Attributes
    ----------
    filters_ : SpatialFilters
    means_ : ndarray of shape (n_filters,)
    coef_ : ndarray of shape (n_filters, n_classes)
    """

    fit_inputs = ("lines",)

    def __init__(self, sfreq: float) -> None:
        self.sfreq = sfreq

    def cross_fit(
        self, X: np.ndarray, targets: Targets, lines: np.ndarray | None = None
    ) -> np.ndarray:
        """Fit to signals, and return out-of-fold scores; `lines` are their `SpectralLines`."""
        if lines is None:
            lines = strengths_in_batches(X, self.sfreq)
        spectra = _single_precision_spectra(X)
        scores = np.zeros(targets.values.shape)
        for train, test in targets.splits():
            scores[test] = self._fit_rows(spectra, lines, targets, train)[test]
        self._fit_rows(spectra, lines, targets, targets.all_rows)
        self.profile_ = self._profile(*X.shape[1:])
        return scores

    def predict(self, X: np.ndarray) -> np.ndarray:
        """Estimate each class's 0/1 column less its training mean."""
        return (self.filters_.transform(X) - self.means_) @ self.coef_

    def _fit_rows(
        self, spectra: np.ndarray, lines: np.ndarray, targets: Targets, rows: np.ndarray
    ) -> np.ndarray:
        """Fit to some rows, and return the scores of all."""
        weights = targets.weights[rows]
        weighted = targets.centred(rows) * weights[:, None]
        self.filters_ = SpatialFilters(self.sfreq).fit_spectra(spectra, rows, lines[rows], weighted)
        table = self.filters_.transform_spectra(spectra)
        self.means_ = np.average(table[rows], 0, weights)
        table -= self.means_
        system = (table[rows].T * weights) @ table[rows]
        system += (_PENALTY * system.diagonal().mean() or 1) * np.eye(len(system))
        self.coef_ = np.linalg.solve(system, table[rows].T @ weighted)
        return table @ self.coef_

    def _profile(self, n_channels: int, n_times: int) -> Profile:
        sizes = (self.coef_**2).sum(axis=1)
        bins, line_of_filter = np.unique(self.filters_.bins_[:, 0], return_inverse=True)
        return {
            "channel": (np.arange(n_channels), sizes @ shares(self.filters_.patterns_**2)),
            "frequency": (bins * self.sfreq / (2 * n_times), np.bincount(line_of_filter, sizes)),
        }


def _single_precision_spectra(signals: np.ndarray) -> np.ndarray:
    """Each epoch is scaled to a peak of 1 first, since float32 has a narrow range."""
    n_epochs, n_channels, n_times = signals.shape
    spectra = np.empty((n_epochs, n_channels, n_times + 1), np.complex64)
    for batch in gen_batches(n_epochs, 64):
        peaks = np.abs(signals[batch]).max(axis=(1, 2), keepdims=True)
        spectra[batch] = padded_spectra(signals[batch] / np.where(peaks > 0, peaks, 1))
    return spectra
