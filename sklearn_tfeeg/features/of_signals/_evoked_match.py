"""Match epochs to each class's evoked response."""

from typing import Self

import numpy as np
from scipy import fft
from scipy.ndimage import gaussian_filter1d
from sklearn.base import BaseEstimator

from ..._core.params import check_positive
from ..._core.stats import ratio, unit_peak
from ._learned import LearnedStep
from ._low_pass import inverse_root
from ._tangent_space import cosine_freqs

_LOUD = 1.5  # times a channel's median
_SHRINKAGE = 0.02
_SMOOTHING = 2  # in samples of the top frequency's Nyquist rate: 50 ms at 20 Hz


class EvokedTemplates(BaseEstimator):
    """The mathematics of `EvokedMatch`, on signals that are already low-passed.

    Attributes
    ----------
    gains_ : ndarray of shape (n_cosines,)
        They flatten the spectrum, to judge a channel's loudness by.
    limits_ : ndarray of shape (n_channels, 1)
        The loudness to which a louder channel is damped.
    whitener_ : ndarray of shape (n_channels, n_channels)
    templates_ : ndarray of shape (n_targets, n_channels, n_cosines)
    """

    def __init__(self, sfreq: float, high: float = 20) -> None:
        self.sfreq = sfreq
        self.high = high

    def fit(self, signals: np.ndarray, targets: np.ndarray) -> Self:
        """Learn a template for each centred and weighted column of `targets`."""
        self.templates_ = fit_templates(self.fit_whiten(signals), targets)
        return self

    def transform(self, signals: np.ndarray) -> np.ndarray:
        """Return each epoch's match with each template."""
        cosines = _cosines(signals, len(self.gains_))
        return np.einsum("icf,kcf->ik", self.whitener_ @ self._damped(cosines), self.templates_)

    def fit_whiten(self, signals: np.ndarray) -> np.ndarray:
        """Learn all that needs no labels, and return the damped and whitened cosines."""
        _, n_channels, n_times = signals.shape
        n_cosines = max(int(cosine_freqs(n_times, self.sfreq).searchsorted(self.high)) - 1, 1)
        cosines = _cosines(signals, n_cosines)
        powers = np.median((cosines**2).mean(axis=1), axis=0)
        self.gains_ = ratio(1, np.sqrt(powers + 1e-3 * np.median(powers)))
        self.limits_ = _LOUD * np.median(self._loudness(cosines), axis=0)

        damped = self._damped(cosines)
        joined = (damped * self.gains_).swapaxes(0, 1).reshape(n_channels, -1)
        covariance = joined @ joined.T / joined.shape[1]
        covariance += _SHRINKAGE * np.diag(covariance.diagonal())
        self.whitener_ = inverse_root(covariance)
        return self.whitener_ @ damped

    def _loudness(self, cosines: np.ndarray) -> np.ndarray:
        flattened, scales = unit_peak(cosines * self.gains_)  # or its squares could overflow
        return (np.linalg.norm(flattened, axis=-1) * scales)[..., None]

    def _damped(self, cosines: np.ndarray) -> np.ndarray:
        return cosines * ratio(self.limits_, np.maximum(self._loudness(cosines), self.limits_))


def _cosines(signals: np.ndarray, count: int) -> np.ndarray:
    return fft.dct(signals, norm="ortho")[..., 1 : count + 1]


def fit_templates(clean: np.ndarray, targets: np.ndarray) -> np.ndarray:
    """A template (n_channels, n_cosines) for each centred and weighted column of `targets`."""
    spreads = np.sqrt(np.einsum("icf,icf->f", clean, clean) / (clean.size / clean.shape[-1]))
    unit = ratio(targets, np.linalg.norm(targets, axis=0))
    # Noise alone now gives cells of variance 1, and singular values up to `edge`.
    means = ratio(np.tensordot(unit.T, clean, 1), spreads)
    courses = fft.idct(np.pad(means, ((0, 0), (0, 0), (1, 0))), norm="ortho")
    energy = gaussian_filter1d((courses**2).mean(axis=(0, 1)), _SMOOTHING)
    excess = np.maximum(energy - 1, 0) + 0.1 * energy.mean()
    window = excess / (1 + excess)
    window = ratio(window, window.max())
    means = fft.dct(courses * window, norm="ortho")[..., 1:]
    left, values, right = np.linalg.svd(means, full_matrices=False)
    edge = np.sqrt(means.shape[1]) + np.linalg.norm(window)
    templates = (left * (values**3 / (values**2 + edge**2))[:, None]) @ right
    templates = ratio(templates, np.sqrt(spreads))
    scores = np.tensordot(clean, templates, ((1, 2), (1, 2)))
    return ratio(templates, scores.std(axis=0).mean())


class EvokedMatch(LearnedStep):
    """Score each epoch against the response that each class evokes, such as a P300.

    Channels that are over 1.5 times as loud as usual are damped to that. The rest is
    whitened over channels, and largely over frequency. A class's template is its mean less
    the mean of all, shrunk at the times and in the singular values that noise could give.
    The scores have a spread of about 1 on the training set, whatever the unit. An epoch scores
    higher against a template that it is part of, so judge the scores on held-out epochs only.

    Parameters
    ----------
    sfreq : float, default=None
        Sampling rate in Hz. Required unless the data carries it.
    high : float, default=20
        The top frequency in Hz; at most 48 counts.

    Attributes
    ----------
    classes_ : ndarray of shape (n_classes,)
        The class of each column.

    See Also
    --------
    SegmentMeans : The course of the signal, without labels.
    TFMatchedFilter : Templates of time-frequency images.

    Examples
    --------
    >>> import numpy as np
    >>> from sklearn_tfeeg import EvokedMatch
    >>> X, y = np.random.default_rng(0).normal(size=(200, 4, 100)), np.arange(200) % 2
    >>> X[y == 1, :, 30:45] += 1
    >>> scores = EvokedMatch(100).fit(X[:150], y[:150]).transform(X[150:])
    >>> bool(scores[1::2, 1].min() > scores[::2, 1].max())
    True
    """

    def __init__(self, sfreq: float | None = None, high: float = 20) -> None:
        self.sfreq = sfreq
        self.high = high

    def _learn(self, signals: np.ndarray, rate: float, targets: np.ndarray) -> EvokedTemplates:
        return EvokedTemplates(rate, check_positive("high", self.high)).fit(signals, targets)

    def _column_names(self, channels: list[str]) -> list[str]:
        return [f"evoked_match_{label}" for label in self.classes_]
