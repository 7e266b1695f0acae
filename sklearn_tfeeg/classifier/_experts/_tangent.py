"""The experts "bands" and "rhythm": covariances in the tangent space."""

import numpy as np

from ..._core.rhythms import BandEdges
from ..._core.stats import ratio
from ...features.of_signals._tangent_space import TangentMap, upper_triangle
from ._base import MappedExpert, Profile, Targets
from ._kernel import KernelExpert
from ._ridge import RidgeExpert

_EPOCHS_FOR_A_KERNEL = 4  # for each column; with fewer, a linear model does better


class TangentExpert(MappedExpert):
    """A ridge on the features of `BandTangentSpace`; a kernel, for classes with many epochs.

    Parameters
    ----------
    sfreq : float
        The rate of the low-passed signals.
    bands, n_copies
        As in `BandTangentSpace`.

    Attributes
    ----------
    tangent_map_ : TangentMap
    learner_ : RidgeExpert or KernelExpert
    """

    def __init__(self, sfreq: float, bands: BandEdges, n_copies: int = 1) -> None:
        self.sfreq = sfreq
        self.bands = bands
        self.n_copies = n_copies

    def cross_fit(self, X: np.ndarray, targets: Targets) -> np.ndarray:
        """Fit to signals, and return their out-of-fold scores."""
        self.tangent_map_ = TangentMap(self.sfreq, self.bands, self.n_copies).fit(X)
        table = self.tangent_map_.transform(X)
        contrasts = (targets.centred(targets.all_rows).T * targets.weights) @ table
        self.profile_ = self._profile(contrasts)

        has_plenty = len(table) > _EPOCHS_FOR_A_KERNEL * table.shape[1]
        if has_plenty and len(self.bands) > 1 and not targets.is_regression:
            self.learner_ = KernelExpert(sharpness=1, penalty=0.1)
        else:
            self.learner_ = RidgeExpert()
        return self.learner_.cross_fit(table, targets)

    def features(self, X: np.ndarray) -> np.ndarray:
        """Return the tangent vectors."""
        return self.tangent_map_.transform(X)

    def _profile(self, contrasts: np.ndarray) -> Profile:
        """Where the classes' mean covariances differ. Coefficients would also show noise."""
        whiteners = self.tangent_map_.whiteners_
        n_bands, size, n_rows = whiteners.shape
        places, gains = upper_triangle(size)
        upper = np.zeros((len(contrasts), n_bands, size * size))
        upper[..., places] = contrasts.reshape(len(contrasts), n_bands, -1) / gains
        upper = upper.reshape(len(contrasts), n_bands, size, size)
        matrices = upper + np.triu(upper, 1).swapaxes(-1, -2)
        if size < n_rows:  # from principal components back to channels
            matrices = matrices @ ratio(
                whiteners, np.linalg.norm(whiteners, axis=-1, keepdims=True)
            )
        weights = (matrices**2).sum(axis=(0, 2))
        by_channel = weights.sum(axis=0).reshape(self.tangent_map_.n_copies_, -1).sum(axis=0)
        profile = {"channel": (np.arange(len(by_channel)), by_channel)}
        if n_bands > 1:
            profile["band"] = np.array(list(self.bands)), weights.sum(axis=1)
        return profile
