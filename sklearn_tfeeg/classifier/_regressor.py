"""TFRegressor."""

from typing import Any

import numpy as np

from ..features._menu import Names
from ._model import TFModel
from ._scoring import GroupedRegressorMixin
from ._stack import StackedRegressor


class TFRegressor(GroupedRegressorMixin, TFModel):
    """Predict a number from an EEG epoch, such as depth of anaesthesia or age.

    It has the experts of `TFClassifier` but "narrow", weighed in the same way, and predicts the
    expected value.

    Parameters
    ----------
    sfreq : float, default=None
        Sampling rate in Hz. Required unless the data carries it.
    features : str or list of str, default=None
        Families of the bank of features, of "bands", "amplitude", "waveform" and "covariance".
        The default is all. If given without `experts`, only the expert "bank" is used.
    experts : str or list of str, default=None
        The experts to use, of "bank", "shape", "bands", "rhythm", "evoked", "lines", "pooled" and
        "joint". The default is all that suit the epochs and the groups.
    relative : bool, default=False
        Also compare each epoch with the other epochs of its group, without their targets. Then
        `predict` and `score` need `groups`, and many epochs of each group in one call.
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
    expert_weights_ : dict
        Each expert's share of the decision, largest first. See `explain`.
    feature_importances_ : ndarray of shape (n_features,)
        The weight of each of the bank's features in its kernel's distance; they sum to 1.

    See Also
    --------
    TFClassifier : The same for classes.
    sklearn_tfeeg.recipes.tf_regressor : The same model as a `Pipeline`.

    Examples
    --------
    >>> import numpy as np
    >>> from sklearn_tfeeg import TFRegressor
    >>> rng = np.random.default_rng(0)
    >>> alpha = rng.uniform(8, 12, 100)
    >>> X = np.sin(2 * np.pi * alpha[:, None] * np.arange(128) / 64) + rng.normal(size=(100, 128))
    >>> TFRegressor(64).fit(X[:80], alpha[:80]).score(X[80:], alpha[80:]) > 0.8
    True
    """

    def __init__(
        self,
        sfreq: float | None = None,
        *,
        features: Names = None,
        experts: Names = None,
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
        self.relative = relative
        self.neighbors = neighbors
        self.n_jobs = n_jobs
        self.memory = memory
        self.verbose = verbose
        self.random_state = random_state

    def _last_step(self) -> tuple[str, StackedRegressor]:
        return "regress", StackedRegressor(
            relative=self.relative, neighbors=self.neighbors, random_state=self.random_state
        )

    def predict(self, X: Any, groups: Any = None) -> np.ndarray:
        """Return the expected value for each epoch.

        Parameters
        ----------
        X : array-like of shape (n_epochs, n_channels, n_times), or mne.Epochs
            Signals. A 2-D array is one channel.
        groups : array-like of shape (n_epochs,), default=None
            Each epoch's subject or recording, for a model with `relative` or `neighbors`.

        Returns
        -------
        ndarray of shape (n_epochs,)
            The values.
        """
        inputs = self._run(X)
        return self.stack_.predict(inputs, groups)
