"""What all experts share."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any, Self

import numpy as np
from sklearn.base import BaseEstimator

from .._folds import inner_folds

# For "channel", "band", "measure", "frequency" or "time": its values, and the weight of each.
Profile = dict[str, tuple[np.ndarray, np.ndarray]]


@dataclass(frozen=True)
class Targets:
    """The targets of a training set, with each epoch's weight and inner fold."""

    values: np.ndarray  # a 0/1 column for each class, or one column of numbers
    weights: np.ndarray
    folds: np.ndarray  # -1 for an epoch that is never held out

    @property
    def is_regression(self) -> bool:
        return self.values.shape[1] == 1

    @property
    def all_rows(self) -> np.ndarray:
        return np.arange(len(self.values))

    def centred(self, rows: np.ndarray) -> np.ndarray:
        """The values of some rows, less their own weighted mean."""
        return self.values[rows] - np.average(self.values[rows], 0, self.weights[rows])

    def splits(self) -> Iterator[tuple[np.ndarray, np.ndarray]]:
        """The training and the test rows of each inner fold."""
        for fold in np.unique(self.folds[self.folds >= 0]):
            yield np.flatnonzero(self.folds != fold), np.flatnonzero(self.folds == fold)

    def agreement(self, scores: np.ndarray) -> float:
        """In proportion to the correlation of out-of-fold `scores` with the values."""
        weighted = scores * self.weights[:, None]
        norm = np.sqrt((weighted * scores).sum())
        return float((weighted * self.centred(self.all_rows)).sum() / norm) if norm else 0.0


class Expert(BaseEstimator):
    """A regressor of centred targets, which scores its inner folds while it is fitted.

    That lets it do once whatever the folds share. A plain scikit-learn regressor is an expert
    too: the stack then fits a clone of it in each fold.

    Attributes
    ----------
    profile_ : dict, optional
        Where it finds its evidence, for `TFClassifier.explain`; see `Profile`.
    """

    # Names of further inputs of the stack that `cross_fit` takes as keywords.
    fit_inputs: tuple[str, ...] = ()

    def cross_fit(self, X: Any, targets: Targets) -> np.ndarray:
        """Fit to all rows, and return each row's score by a model that has not seen its fold."""
        raise NotImplementedError

    def fit(self, X: Any, y: Any, sample_weight: Any = None) -> Self:
        """Fit to `y`, which has a 0/1 column for each class or is one column of numbers."""
        values = np.asarray(y, np.float64).reshape(len(y), -1)
        weights = np.ones(len(y)) if sample_weight is None else np.asarray(sample_weight)
        self.cross_fit(X, Targets(values, weights, inner_folds(values, None)))
        return self

    def predict(self, X: Any) -> np.ndarray:
        """Estimate the targets less their training mean, as (n_epochs, n_targets)."""
        raise NotImplementedError


class BasisExpert(Expert):
    """An expert that is linear in functions of its input, which a sample of epochs can choose.

    `Stack._refit` then finds their coefficients, ``coef_``, from any number of epochs.
    """

    coef_: np.ndarray

    def basis(self, X: np.ndarray) -> np.ndarray:
        """Return the functions' values, as (n_epochs, n_functions)."""
        raise NotImplementedError

    def penalty_matrix(self) -> np.ndarray:
        """Return P of the penalty ``coef_.T @ P @ coef_``, as a new array."""
        raise NotImplementedError

    def predict(self, X: np.ndarray) -> np.ndarray:
        """Estimate the targets less their training mean, as (n_epochs, n_targets)."""
        return self.basis(X) @ self.coef_


class MappedExpert(BasisExpert):
    """An expert that makes features of its input, and leaves them to another, ``learner_``."""

    learner_: BasisExpert

    def features(self, X: np.ndarray) -> np.ndarray:
        """Return the learner's table."""
        raise NotImplementedError

    @property
    def coef_(self) -> np.ndarray:
        """The learner's coefficients."""
        return self.learner_.coef_

    @coef_.setter
    def coef_(self, coefficients: np.ndarray) -> None:
        self.learner_.coef_ = coefficients

    def basis(self, X: np.ndarray) -> np.ndarray:
        """Return the learner's functions of the features."""
        return self.learner_.basis(self.features(X))

    def penalty_matrix(self) -> np.ndarray:
        """Return the learner's penalty."""
        return self.learner_.penalty_matrix()
