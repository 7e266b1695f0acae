"""What the feature steps that learn from signals share."""

from typing import Any, Self

import numpy as np
from sklearn.utils import Tags, check_consistent_length, column_or_1d
from sklearn.utils.multiclass import check_classification_targets

from ..._core.base import FeatureStep, with_channel_axis
from ..._core.inputs import as_signals
from ..._core.params import check_sfreq
from ..._core.recording import Recording
from ._low_pass import low_pass_in_blocks, low_pass_layout


class LearnedStep(FeatureStep):
    """Learns a map from the low-passed signals to features."""

    _learns = _relates_channels = True
    _needs_labels = True
    sfreq: float | None

    def _learn(self, signals: np.ndarray, rate: float, targets: np.ndarray) -> Any:
        """Return the fitted map. `targets` has a centred column for each class."""
        raise NotImplementedError

    def _low_passed(self, epochs: np.ndarray) -> np.ndarray:
        signals = with_channel_axis(as_signals(epochs, 2))
        return low_pass_in_blocks(signals, check_sfreq(self._known_sfreq))

    def _prepare(self, epochs: np.ndarray, recording: Recording) -> None:
        check_sfreq(self._known_sfreq)

    def fit(self, X: Any, y: Any = None) -> Self:
        """Learn from signals `X`, and from their labels `y` if the step takes any.

        Parameters
        ----------
        X : array-like of shape (n_epochs, n_channels, n_times), or mne.Epochs
            Signals. A 2-D array is one channel.
        y : array-like of shape (n_epochs,), default=None
            Class labels. `EvokedMatch` and `LineFilters` require them, and `BandTangentSpace`
            ignores them.

        Returns
        -------
        self : object
            The fitted step.
        """
        if y is None and self._needs_labels:
            name = type(self).__name__
            raise ValueError(f"{name} requires y to be passed, but the target y is None.")
        epochs = self._record(X)
        signals, targets = self._low_passed(epochs), np.zeros((len(epochs), 0))
        if self._needs_labels:
            labels = column_or_1d(y, warn=True)
            check_consistent_length(epochs, labels)
            check_classification_targets(labels)
            self.classes_, codes = np.unique(labels, return_inverse=True)
            if len(self.classes_) < 2:
                raise ValueError("Two or more classes are needed, but y holds 1 class.")
            targets = np.eye(len(self.classes_))[codes]
        rate = low_pass_layout(check_sfreq(self._known_sfreq), epochs.shape[-1])[0]
        self._map = self._learn(signals, rate, targets - targets.mean(axis=0))
        return self

    def fit_transform(self, X: Any, y: Any = None) -> np.ndarray:
        """Fit to `X` and transform it.

        Parameters
        ----------
        X : array-like of shape (n_epochs, n_channels, n_times), or mne.Epochs
            Signals. A 2-D array is one channel.
        y : array-like of shape (n_epochs,), default=None
            Class labels. `EvokedMatch` and `LineFilters` require them, and `BandTangentSpace`
            ignores them.

        Returns
        -------
        ndarray of shape (n_epochs, n_features)
            The table, as float64.
        """
        return self.fit(X, y).transform(X)

    def _compute(self, epochs: np.ndarray, recording: Recording) -> np.ndarray:
        return self._map.transform(self._low_passed(epochs))

    def get_feature_names_out(self, input_features: Any = None) -> np.ndarray:
        """Name the columns.

        Parameters
        ----------
        input_features : array-like of str, default=None
            The channels' names. The default is those that the data had in `fit`, or else ``ch0``,
            ``ch1`` and so on.

        Returns
        -------
        ndarray of str
            One name for each column.
        """
        return np.array(self._column_names(self._channel_names(input_features)), dtype=object)

    def _column_names(self, channels: list[str]) -> list[str]:
        raise NotImplementedError

    def __sklearn_is_fitted__(self) -> bool:
        return hasattr(self, "_map")

    def __sklearn_tags__(self) -> Tags:
        tags = super().__sklearn_tags__()
        tags.target_tags.required = self._needs_labels
        return tags
