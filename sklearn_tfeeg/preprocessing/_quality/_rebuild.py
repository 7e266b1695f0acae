"""Rebuild bad channels from the good ones."""

from itertools import pairwise
from typing import Self

import numpy as np
from scipy import fft
from sklearn.base import BaseEstimator

from ..._core.stats import ratio, remove_mean
from ._check import octave_edges

_SHRINKAGE = 1e-3


class ChannelRegression(BaseEstimator):
    """Each channel as a mixture of the others plus noise of its own, in each octave.

    Attributes
    ----------
    covariances_ : ndarray of shape (n_octaves, n_channels, n_channels)
        Of one cosine of a usual training epoch.
    """

    def fit(self, signals: np.ndarray) -> Self:
        """Learn from epochs whose channels are all good."""
        cosines = fft.dct(remove_mean(signals), norm="ortho")
        covariances = []
        for start, stop in pairwise(octave_edges(signals.shape[-1])):
            band = cosines[..., start:stop]
            powers = np.einsum("icf,icf->ic", band, band) / (stop - start)
            usual = np.median(powers, axis=0)
            # Each epoch counts alike, and each channel gets its median power.
            sizes = np.hypot.reduce(ratio(np.sqrt(powers), np.sqrt(usual)), axis=1)
            band = ratio(band, sizes[:, None, None])
            products = np.tensordot(band, band, ((0, 2), (0, 2)))
            gains = ratio(np.sqrt(usual), np.sqrt(products.diagonal()))
            covariances.append(products * gains * gains[:, None])
        self.covariances_ = np.array(covariances)
        return self

    def rebuild(self, signals: np.ndarray, is_good: np.ndarray) -> np.ndarray:
        """Return the other channels of epochs in which the channels `is_good` are good.

        Without noise of its own a channel would be too quiet, and covariances would lose a rank.
        """
        good, bad = np.flatnonzero(is_good), np.flatnonzero(~is_good)
        known = fft.dct(remove_mean(signals[:, good]), norm="ortho")
        rebuilt = _noise(known, len(bad))
        edges = pairwise(octave_edges(signals.shape[-1]))
        for (start, stop), covariance in zip(edges, self.covariances_, strict=True):
            band, variances = known[..., start:stop], covariance.diagonal()[good]
            among_good = covariance[np.ix_(good, good)]
            among_good[np.diag_indices(len(good))] += np.where(variances, _SHRINKAGE * variances, 1)
            across = covariance[np.ix_(good, bad)]
            mixing = np.linalg.solve(among_good, across).T
            values, vectors = np.linalg.eigh(covariance[np.ix_(bad, bad)] - mixing @ across)
            root = (vectors * np.sqrt(np.maximum(values, 0))) @ vectors.T
            # The noise is as much above its usual size as the good channels are.
            sizes = np.ones(len(band))
            if len(good):
                spreads = np.sqrt((band**2).mean(axis=-1))
                sizes = np.median(ratio(spreads, np.sqrt(variances)), axis=1)
            noise = root @ rebuilt[..., start:stop] * sizes[:, None, None]
            rebuilt[..., start:stop] = mixing @ band + noise
        rebuilt[..., 0] = 0
        return fft.idct(rebuilt, norm="ortho")


def _noise(cosines: np.ndarray, n_channels: int) -> np.ndarray:
    """Random signs, seeded by each epoch's own, so that neither the batch nor the unit matters."""
    n_epochs, _, n_times = cosines.shape
    noise = np.empty((n_epochs, n_channels, n_times))
    for index, epoch in enumerate(cosines):
        seed = np.packbits(epoch[:1, 1:17] > 0).tolist()
        noise[index] = 2.0 * np.random.RandomState([0, *seed]).randint(2, size=noise.shape[1:]) - 1
    return noise
