"""The classifier of windows, with a second one that tells events from artefacts."""

from typing import Any, Self

import numpy as np
from scipy.special import expit
from sklearn.base import BaseEstimator
from sklearn.linear_model import LogisticRegression
from sklearn.preprocessing import StandardScaler
from sklearn.utils.class_weight import compute_sample_weight


class ArtefactVeto(BaseEstimator):
    """Lowers a fitted classifier's probability where a window looks more like an artefact.

    One classifier that learns artefacts as background misses more events, as these often come
    with some movement.
    """

    def __init__(self, classifier: Any) -> None:
        self.classifier = classifier

    def fit(self, events: np.ndarray, artefacts: np.ndarray) -> Self:
        """Fit a logistic regression to the rows of each.

        Only its coefficients are kept, so that a saved detector works with any scikit-learn.
        """
        is_event = np.repeat([True, False], [len(events), len(artefacts)])
        scaler = StandardScaler()
        scaled = scaler.fit_transform(np.vstack([events, artefacts]))
        # Light samples do what C=0.01 would, a parameter that scikit-learn 1.10 deprecates.
        weights = 0.01 * compute_sample_weight("balanced", is_event)
        linear = LogisticRegression(max_iter=1000).fit(scaled, is_event, sample_weight=weights)
        self.mean_ = scaler.mean_
        self.coef_ = linear.coef_[0] / scaler.scale_
        self.intercept_ = float(linear.intercept_[0])
        return self

    def predict_proba(self, X: np.ndarray) -> np.ndarray:
        is_no_artefact = expit((np.asarray(X) - self.mean_) @ self.coef_ + self.intercept_)
        # A doubt costs nothing until an artefact is the likelier.
        weights = np.minimum(2 * is_no_artefact, 1)
        probabilities = weights * event_probabilities(self.classifier, X)
        return np.column_stack([1 - probabilities, probabilities])


def event_probabilities(classifier: Any, X: np.ndarray) -> np.ndarray:
    """Without probabilities, decision values go through a sigmoid."""
    if hasattr(classifier, "predict_proba"):
        return classifier.predict_proba(X)[:, 1]
    return expit(classifier.decision_function(X))
