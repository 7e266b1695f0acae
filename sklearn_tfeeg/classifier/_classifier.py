"""TFClassifier."""

from typing import Any

import numpy as np
from sklearn.utils.validation import check_is_fitted

from ..features._menu import Names
from ._model import TFModel
from ._scoring import GroupedClassifierMixin
from ._stack import StackedClassifier


class TFClassifier(GroupedClassifierMixin, TFModel):
    """A classifier for EEG epochs of any paradigm that needs only their sampling rate.

    Several small experts each look for one kind of evidence: the course of each band's power,
    spatial patterns, evoked responses and spectral lines. They are weighed by how they do on
    inner folds, and their sum is calibrated. Pass ``groups`` to `fit` where you know the
    subjects. Predictions do not depend on the unit, if it is the same as in `fit`.

    Parameters
    ----------
    sfreq : float, default=None
        Sampling rate in Hz. Required unless the data carries it.
    features : str or list of str, default=None
        Families of the bank of features, of "bands", "amplitude", "waveform" and "covariance".
        The default is all. If given without `experts`, only the expert "bank" is used.
    experts : str or list of str, default=None
        The experts to use, of "bank", "shape", "bands", "rhythm", "evoked", "lines", "narrow",
        "pooled" and "joint". The default is all that suit the epochs and the groups.
    class_weight : dict or "balanced", default=None
        Multiplies each class's probability before they are normalised, so "balanced" gives
        those that would hold if all classes were equally common.
    relative : bool, default=False
        Also compare each epoch with the other epochs of its group, without their labels. Then
        `predict` and its kin need `groups`, and many epochs of each group in one call.
    neighbors : int, default=0
        Also use this many epochs on each side within a group, in the order of the rows.
    n_jobs : int, default=None
        Batches of features computed at once, as in `PerEpoch`.
    memory : str, path, joblib.Memory or FeatureCache, default=None
        A folder in which each epoch's features are kept. See `FeatureCache`.
    verbose : int, default=0
        Above 0, show a progress bar on standard error.
    random_state : int or RandomState, default=None
        With over 3,000 epochs, draws those that the inner folds use. None is a fixed seed.

    Attributes
    ----------
    classes_ : ndarray of shape (n_classes,)
        The class labels, sorted.
    expert_weights_ : dict
        Each expert's share of the decision, largest first. See `explain`.
    feature_importances_ : ndarray of shape (n_features,)
        The weight of each of the bank's features in its kernel's distance; they sum to 1.

    See Also
    --------
    TFRegressor : The same for a continuous target.
    sklearn_tfeeg.recipes.tf_classifier : The same model as a `Pipeline`.
    sklearn_tfeeg.detection.EventDetector : Find events in continuous recordings.
    sklearn_tfeeg.evaluation.evaluate : Cross-validate a model.

    Examples
    --------
    >>> import sklearn_tfeeg as tf
    >>> eeg = tf.datasets.make_seizure_epochs(100, random_state=0)
    >>> model = tf.TFClassifier(eeg.sfreq).fit(eeg.data[:80], eeg.target[:80])
    >>> model.predict_proba(eeg.data[80:]).shape
    (20, 2)
    >>> model.score(eeg.data[80:], eeg.target[80:]) > 0.8
    True
    """

    def __init__(
        self,
        sfreq: float | None = None,
        *,
        features: Names = None,
        experts: Names = None,
        class_weight: Any = None,
        relative: bool = False,
        neighbors: int = 0,
        n_jobs: int | None = None,
        memory: Any = None,
        verbose: int = 0,
        random_state: Any = None,
    ) -> None:
        self.sfreq = sfreq
        self.features = features
        self.experts = experts
        self.class_weight = class_weight
        self.relative = relative
        self.neighbors = neighbors
        self.n_jobs = n_jobs
        self.memory = memory
        self.verbose = verbose
        self.random_state = random_state

    def _last_step(self) -> tuple[str, StackedClassifier]:
        stack = StackedClassifier(
            class_weight=self.class_weight,
            relative=self.relative,
            neighbors=self.neighbors,
            random_state=self.random_state,
        )
        return "classify", stack

    @property
    def classes_(self) -> np.ndarray:
        """The class labels, sorted."""
        check_is_fitted(self)
        return self.stack_.classes_

    def predict_proba(self, X: Any, groups: Any = None) -> np.ndarray:
        """Return each class's calibrated probability, in the order of ``classes_``.

        Parameters
        ----------
        X : array-like of shape (n_epochs, n_channels, n_times), or mne.Epochs
            Signals. A 2-D array is one channel.
        groups : array-like of shape (n_epochs,), default=None
            Each epoch's subject or recording, for a model with `relative` or `neighbors`.

        Returns
        -------
        ndarray of shape (n_epochs, n_classes)
            Probabilities that sum to 1 for each epoch.
        """
        inputs = self._run(X)
        return self.stack_.predict_proba(inputs, groups)

    def decision_function(self, X: Any, groups: Any = None) -> np.ndarray:
        """Return the log odds of the second of two classes, or each class's log probability.

        Parameters
        ----------
        X : array-like of shape (n_epochs, n_channels, n_times), or mne.Epochs
            Signals. A 2-D array is one channel.
        groups : array-like of shape (n_epochs,), default=None
            Each epoch's subject or recording, for a model with `relative` or `neighbors`.

        Returns
        -------
        ndarray of shape (n_epochs,) or (n_epochs, n_classes)
            The first shape is for two classes.
        """
        inputs = self._run(X)
        return self.stack_.decision_function(inputs, groups)

    def predict(self, X: Any, groups: Any = None) -> np.ndarray:
        """Return the most probable class of each epoch.

        Parameters
        ----------
        X : array-like of shape (n_epochs, n_channels, n_times), or mne.Epochs
            Signals. A 2-D array is one channel.
        groups : array-like of shape (n_epochs,), default=None
            Each epoch's subject or recording, for a model with `relative` or `neighbors`.

        Returns
        -------
        ndarray of shape (n_epochs,)
            The classes.
        """
        inputs = self._run(X)
        return self.stack_.predict(inputs, groups)
