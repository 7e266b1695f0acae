"""ChannelRepairer."""

import warnings
from collections.abc import Iterator
from typing import Any, Self

import numpy as np
from sklearn.utils import check_consistent_length
from sklearn.utils.validation import check_is_fitted

from .._core.base import ArrayStep, with_channel_axis
from .._core.inputs import LARGEST_SAMPLE, as_signals, check_epoch_values, default_names
from .._core.params import check_sfreq
from .._core.recording import Recording, attach
from .._core.resources import check_fits
from .._core.units import SignalWarning
from ._quality._check import ChannelCheck, Findings
from ._quality._faults import QUALITIES
from ._quality._rebuild import ChannelRegression
from ._quality._setup import SetupCheck, Tally

_VALUES_AT_ONCE = 2**18
_MOST_EPOCHS, _MOST_VALUES, _LEAST_OF_A_CLASS = 1000, 2**21, 30  # to learn from
_MOST_CLASSES = 20
_REMEDY = "Such a channel is rebuilt from the good ones."


class ChannelRepairer(ArrayStep):
    """Find channels that are unlike the training set's, and rebuild them from the good ones.

    In each epoch a channel may be "flat", "clipped", "noisy" or otherwise "unusual"; see
    `quality`. It is rebuilt by regression on the good channels, in each octave, plus noise of the
    size that they leave unexplained. An epoch that is like the training set in all but its size
    is scaled back. All else passes unchanged.

    A warning names a channel that is often bad, and a changed gain, reference or mains.

    Pass the labels to `fit`, as a `Pipeline` does: what is usual for any class, such as the size
    of a seizure, is then no fault. `TFClassifier` and `TFRegressor` have this step built in.

    Parameters
    ----------
    sfreq : float, default=None
        Sampling rate in Hz. Without one, here or in the data, the mains are not looked for.

    Attributes
    ----------
    dead_channels_ : list of str
        Those that were flat all through the training set. They come out as zeros.

    Examples
    --------
    >>> import warnings
    >>> import numpy as np
    >>> from sklearn_tfeeg import ChannelRepairer
    >>> X = np.random.default_rng(0).normal(size=(50, 3, 256))
    >>> repairer = ChannelRepairer(128).fit(X)
    >>> X[0, 1] *= 20
    >>> repairer.quality(X[:2])
        ch0    ch1   ch2
    0  good  noisy  good
    1  good   good  good
    >>> repairer.transform(X)[0].std(axis=1).round().tolist()
    [1.0, 1.0, 1.0]
    """

    _learns = _relates_channels = True

    def __init__(self, sfreq: float | None = None) -> None:
        self.sfreq = sfreq

    def _prepare(self, epochs: np.ndarray, recording: Recording) -> None:
        if self.sfreq is not None:
            check_sfreq(self.sfreq)
        check_epoch_values(as_signals(epochs, 2))

    def fit(self, X: Any, y: Any = None) -> Self:
        """Learn what the channels are usually like, in each class of `y` if it has classes.

        Parameters
        ----------
        X : array-like of shape (n_epochs, n_channels, n_times), or mne.Epochs
            Signals. A 2-D array is one channel.
        y : array-like of shape (n_epochs,), default=None
            Class labels. What is usual for any class is no fault.

        Returns
        -------
        self : object
            The fitted step.
        """
        epochs = self._record(X)
        self._amplitudes = None  # this step has a finer check of the unit than the others
        classes = _as_classes(y, len(epochs))
        rows = _sample(classes, min(_MOST_EPOCHS, _MOST_VALUES // epochs[0].size))
        signals, classes = _as_signals(epochs[rows]), classes[rows]

        self.check_ = ChannelCheck(self.sfreq or self._sfreq).fit(signals, classes)
        findings = self.check_.examine(signals)
        is_dead = self.check_.is_dead_
        is_clean = (findings.is_usable | is_dead).all(axis=1)
        if is_clean.mean() < 0.2:
            is_clean[:] = True
        signals = signals[is_clean] * findings.is_usable[is_clean, :, None]
        self.regression_ = ChannelRegression().fit(signals)
        tally = Tally()
        tally.add(signals, findings.of(is_clean))
        self.setup_ = SetupCheck().fit(tally, classes[is_clean], is_dead)

        names = self._channel_names(None)
        self.dead_channels_ = [names[channel] for channel in np.flatnonzero(is_dead)]
        if self.dead_channels_:
            warnings.warn(
                f"{', '.join(self.dead_channels_)}: flat all through the training set, and so "
                "ignored, in new signals too. Check that electrode, or leave the channel out.",
                SignalWarning,
                stacklevel=2,
            )
        return self

    def fit_transform(self, X: Any, y: Any = None) -> np.ndarray:
        """Fit to `X` and repair it.

        Parameters
        ----------
        X : array-like of shape (n_epochs, n_channels, n_times), or mne.Epochs
            Signals. A 2-D array is one channel.
        y : array-like of shape (n_epochs,), default=None
            Class labels. What is usual for any class is no fault.

        Returns
        -------
        ndarray
            The repaired signals, in the shape of `X`.
        """
        return self.fit(X, y).transform(X)

    def quality(self, X: Any) -> Any:
        """Judge each channel of each epoch, without a warning.

        Parameters
        ----------
        X : array-like of shape (n_epochs, n_channels, n_times), or mne.Epochs
            Signals. A 2-D array is one channel.

        Returns
        -------
        pandas.DataFrame of shape (n_epochs, n_channels)
            "good", "flat", "clipped", "noisy" or "unusual", under the channels' names.
        """
        import pandas as pd

        check_is_fitted(self)
        epochs, recording = self._take(X, keep=self._ch_names or ())
        self._check_as_fitted(epochs, recording)
        check_epoch_values(epochs)
        words = np.array(QUALITIES, dtype=object)[self._examine(epochs).findings().quality]
        return pd.DataFrame(words, columns=self._channel_names(recording.ch_names))

    def _compute(self, epochs: np.ndarray, recording: Recording) -> np.ndarray:
        check_epoch_values(epochs)
        check_fits(8 * epochs.size, f"An output of shape {epochs.shape}")
        tally = self._examine(epochs)
        self._warn(tally, recording)
        return attach(self._repair(epochs, tally.findings()), recording)

    def _examine(self, epochs: np.ndarray, tally: Tally | None = None) -> Tally:
        """Check any number of epochs, and add what is found to the tally."""
        tally = Tally() if tally is None else tally
        for batch in _batches(np.arange(len(epochs)), epochs):
            signals = _as_signals(epochs[batch[0] : batch[-1] + 1])
            tally.add(signals, self.check_.examine(signals))
        return tally

    def _warn(self, tally: Tally, recording: Recording) -> None:
        names = recording.ch_names or self._ch_names or default_names(self._layout[0])
        self.setup_.warn(tally, names, _REMEDY)

    def _repair(self, epochs: np.ndarray, findings: Findings) -> np.ndarray:
        """Return a repaired copy."""
        repaired = np.array(epochs, np.float64, order="C")
        signals = with_channel_axis(repaired)
        signals[findings.is_off_scale] /= np.exp(findings.levels[findings.is_off_scale, None, None])
        spoilt = np.flatnonzero(~findings.is_usable.all(axis=1))
        patterns, pattern_of = np.unique(findings.is_usable[spoilt], axis=0, return_inverse=True)
        for index, is_good in enumerate(patterns):
            for rows in _batches(spoilt[pattern_of.ravel() == index], epochs):
                signals[np.ix_(rows, ~is_good)] = self.regression_.rebuild(signals[rows], is_good)
        # A training set of hardly any signal can give wild factors.
        return np.clip(repaired, -LARGEST_SAMPLE, LARGEST_SAMPLE, out=repaired)

    def __sklearn_is_fitted__(self) -> bool:
        return hasattr(self, "setup_")


def _as_signals(epochs: np.ndarray) -> np.ndarray:
    return np.ascontiguousarray(with_channel_axis(np.asarray(epochs)), np.float64)


def _batches(rows: np.ndarray, epochs: np.ndarray) -> Iterator[np.ndarray]:
    size = max(_VALUES_AT_ONCE * len(epochs) // epochs.size, 1)
    return (rows[start : start + size] for start in range(0, len(rows), size))


def _as_classes(y: Any, n_epochs: int) -> np.ndarray:
    """Number the classes. A target that has none is one class."""
    labels = np.zeros(n_epochs) if y is None else np.asarray(y)
    check_consistent_length(range(n_epochs), labels)
    if labels.size != n_epochs:
        return np.zeros(n_epochs, int)
    names, classes = np.unique(labels.ravel().astype(str), return_inverse=True)
    return classes if len(names) <= min(_MOST_CLASSES, n_epochs / 2) else np.zeros(n_epochs, int)


def _sample(classes: np.ndarray, count: int) -> np.ndarray:
    """About `count` rows from all over each class, and not too few of a rare one."""
    rows = []
    for label in np.unique(classes):
        members = np.flatnonzero(classes == label)
        quota = min(max(count * len(members) // len(classes), _LEAST_OF_A_CLASS), len(members))
        rows.append(members[np.linspace(0, len(members) - 1, quota).astype(int)])
    return np.sort(np.concatenate(rows))
