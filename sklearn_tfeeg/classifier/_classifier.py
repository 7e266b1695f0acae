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
    sfreq : float, optional
        Sampling rate in Hz. Required unless the data carries it.
    features : str or list of str, optional
        Families of the bank, of "bands", "amplitude", "waveform" and "covariance". The
        default is all. If given without `experts`, only the expert "bank" is used.
    experts : str or list of str, optional
        Of "bank", "shape", "bands", "rhythm", "evoked", "lines", "narrow", "pooled" and "joint".
        The default is all that suit the epochs and the groups.
    class_weight : dict or "balanced", optional
        Multiplies each class's probability before they are normalised, so "balanced" gives
        those that would hold if all classes were equally common.
    relative : bool, default=False
        Also compare each epoch with the other epochs of its group, without their labels. Then
        `predict` and its kin need `groups`, and many epochs of each group in one call.
    neighbors : int, default=0
        Also use this many epochs on each side within a group, in the order of the rows.
    n_jobs : int, optional
        Batches of features computed at once, as in `PerEpoch`.
    memory : str, path, joblib.Memory or FeatureCache, optional
        A folder in which each epoch's features are kept. See `FeatureCache`.
    verbose : int, default=0
        Above 0, show a progress bar on standard error.
    random_state : int or RandomState, optional
        Above 3,000 epochs, draws those of the inner folds. None is a fixed seed.

    Attributes
    ----------
    classes_ : ndarray of shape (n_classes,)
    expert_weights_ : dict
        Each expert's share of the decision, largest first. See `explain`.
    feature_importances_ : ndarray of shape (n_features,)
        The weight of each of the bank's features in its kernel's distance; they sum to 1.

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
        check_is_fitted(self)
        return self.stack_.classes_

    def predict_proba(self, X: Any, groups: Any = None) -> np.ndarray:
        """Return each class's calibrated probability, in the order of ``classes_``."""
        inputs = self._run(X)
        return self.stack_.predict_proba(inputs, groups)

    def decision_function(self, X: Any, groups: Any = None) -> np.ndarray:
        """Return the log odds of the second of two classes, or each class's log probability."""
        inputs = self._run(X)
        return self.stack_.decision_function(inputs, groups)

    def predict(self, X: Any, groups: Any = None) -> np.ndarray:
        """Return the most probable class of each epoch."""
        inputs = self._run(X)
        return self.stack_.predict(inputs, groups)
