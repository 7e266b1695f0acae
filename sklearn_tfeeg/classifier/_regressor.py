"""TFRegressor."""

from typing import Any

import numpy as np

from ..features._menu import Names
from ._model import TFModel
from ._scoring import GroupedRegressorMixin
from ._stack import StackedRegressor


class TFRegressor(GroupedRegressorMixin, TFModel):
    """Predict a number from an EEG epoch, such as depth of anaesthesia or age.

    It has the experts of `TFClassifier` but "narrow", weighed in the same way, and the same
    parameters but `class_weight`.

    Attributes
    ----------
    expert_weights_, feature_importances_
        As in `TFClassifier`.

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
        """Return the expected value for each epoch."""
        inputs = self._run(X)
        return self.stack_.predict(inputs, groups)
