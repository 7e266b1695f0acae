"""scikit-learn's mixins, for models whose `predict` takes groups."""

from typing import Any

from sklearn.base import ClassifierMixin, RegressorMixin
from sklearn.metrics import accuracy_score, r2_score


class GroupedClassifierMixin(ClassifierMixin):
    """With metadata routing, every method asks for `groups`."""

    __metadata_request__predict = {"groups": True}
    __metadata_request__predict_proba = {"groups": True}
    __metadata_request__decision_function = {"groups": True}
    __metadata_request__score = {"groups": True}

    def score(self, X: Any, y: Any, sample_weight: Any = None, groups: Any = None) -> float:
        """Return the accuracy of ``predict(X, groups)``.

        Parameters
        ----------
        X : array-like of shape (n_epochs, n_channels, n_times), or mne.Epochs
            Signals. A 2-D array is one channel.
        y : array-like of shape (n_epochs,)
            The true targets.
        sample_weight : array-like of shape (n_epochs,), default=None
            Each epoch's weight. The default is equal weights.
        groups : array-like of shape (n_epochs,), default=None
            Each epoch's subject or recording, for a model with `relative` or `neighbors`.

        Returns
        -------
        float
            The score; 1 is the best.
        """
        return accuracy_score(y, _predict(self, X, groups), sample_weight=sample_weight)


class GroupedRegressorMixin(RegressorMixin):
    """With metadata routing, every method asks for `groups`."""

    __metadata_request__predict = {"groups": True}
    __metadata_request__score = {"groups": True}

    def score(self, X: Any, y: Any, sample_weight: Any = None, groups: Any = None) -> float:
        """Return the R² of ``predict(X, groups)``.

        Parameters
        ----------
        X : array-like of shape (n_epochs, n_channels, n_times), or mne.Epochs
            Signals. A 2-D array is one channel.
        y : array-like of shape (n_epochs,)
            The true targets.
        sample_weight : array-like of shape (n_epochs,), default=None
            Each epoch's weight. The default is equal weights.
        groups : array-like of shape (n_epochs,), default=None
            Each epoch's subject or recording, for a model with `relative` or `neighbors`.

        Returns
        -------
        float
            The score; 1 is the best.
        """
        return r2_score(y, _predict(self, X, groups), sample_weight=sample_weight)


def _predict(model: Any, X: Any, groups: Any) -> Any:
    """A subclass written for an earlier release may have a `predict` without groups."""
    return model.predict(X) if groups is None else model.predict(X, groups=groups)
