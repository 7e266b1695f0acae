"""The expert "evoked": the match with each class's response."""

import numpy as np
from scipy import fft

from ..._core.stats import ratio
from ...features.of_signals._evoked_match import EvokedTemplates, fit_templates
from ._base import Expert, Profile, Targets


class EvokedExpert(Expert):
    """The scores of `EvokedMatch`, less their training mean.

    Parameters
    ----------
    sfreq : float
        The rate of the low-passed signals.

    Attributes
    ----------
    matcher_ : EvokedTemplates
    means_ : ndarray of shape (n_targets,)
    """

    def __init__(self, sfreq: float) -> None:
        self.sfreq = sfreq

    def cross_fit(self, X: np.ndarray, targets: Targets) -> np.ndarray:
        """Fit to signals, and return their out-of-fold scores."""
        self.matcher_ = EvokedTemplates(self.sfreq)
        whitened = self.matcher_.fit_whiten(X)
        scores = np.zeros(targets.values.shape)
        for train, test in targets.splits():
            _, means, matches = _fit_rows(whitened, targets, train)
            scores[test] = matches[test] - means
        self.matcher_.templates_, self.means_, _ = _fit_rows(whitened, targets, targets.all_rows)
        self.profile_ = self._profile(*X.shape[1:])
        return scores

    def predict(self, X: np.ndarray) -> np.ndarray:
        """Return each epoch's match with each template."""
        return self.matcher_.transform(X) - self.means_

    def _profile(self, n_channels: int, n_times: int) -> Profile:
        """The templates' energy, back in time."""
        templates = self.matcher_.templates_
        cosines = np.pad(ratio(templates, np.abs(templates).max()), ((0, 0), (0, 0), (1, 0)))
        energies = fft.idct(cosines, n=n_times) ** 2
        return {
            "channel": (np.arange(n_channels), energies.sum(axis=(0, 2))),
            "time": ((np.arange(n_times) + 0.5) / self.sfreq, energies.sum(axis=(0, 1))),
        }


def _fit_rows(
    whitened: np.ndarray, targets: Targets, rows: np.ndarray
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """The templates of some rows, those rows' mean match, and the matches of all rows."""
    weights = targets.weights[rows]
    templates = fit_templates(whitened[rows], targets.centred(rows) * weights[:, None])
    matches = np.tensordot(whitened, templates, ((1, 2), (1, 2)))
    return templates, np.average(matches[rows], 0, weights), matches
