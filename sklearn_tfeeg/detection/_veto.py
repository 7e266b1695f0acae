"""The classifier of windows, with a second one that tells events from artefacts."""

from typing import Any, Self

import numpy as np
from scipy.special import expit
from sklearn.base import BaseEstimator
from sklearn.linear_model import LogisticRegression
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import StandardScaler


class ArtefactVeto(BaseEstimator):
    """Lowers a fitted classifier's probability where a window looks more like an artefact.

    One classifier that learns artefacts as background misses more events, as these often come
    with some movement.
    """

    def __init__(self, classifier: Any) -> None:
        self.classifier = classifier

    def fit(self, events: np.ndarray, artefacts: np.ndarray) -> Self:
        """Learn from the rows of each."""
        is_event = np.repeat([True, False], [len(events), len(artefacts)])
        linear = LogisticRegression(C=0.01, class_weight="balanced", max_iter=1000)
        self.veto_ = make_pipeline(StandardScaler(), linear)
        self.veto_.fit(np.vstack([events, artefacts]), is_event)
        return self

    def predict_proba(self, X: np.ndarray) -> np.ndarray:
        # A doubt costs nothing until an artefact is the likelier.
        weights = np.minimum(2 * event_probabilities(self.veto_, X), 1)
        probabilities = weights * event_probabilities(self.classifier, X)
        return np.column_stack([1 - probabilities, probabilities])


def event_probabilities(classifier: Any, X: np.ndarray) -> np.ndarray:
    """Without probabilities, decision values go through a sigmoid."""
    if hasattr(classifier, "predict_proba"):
        return classifier.predict_proba(X)[:, 1]
    return expit(classifier.decision_function(X))
