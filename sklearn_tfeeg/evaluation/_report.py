"""The result of a cross-validation."""

import math
from dataclasses import dataclass, fields
from typing import Any

import numpy as np


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class Report:
    """What `evaluate` found. Scores pool the test epochs of all folds.

    Attributes
    ----------
    accuracy, sensitivity, specificity : float
        With more than two classes and no `pos_label`, the last two are means over classes.
    accuracy_interval : (float, float)
        Wilson's 95% interval, widened for the variation between groups.
    classes : ndarray of shape (n_classes,)
    pos_label : label or None
        The class that sensitivity is about.
    confusion_matrix : ndarray of shape (n_classes, n_classes)
        Rows are true classes, columns predicted ones.
    predictions, indices : ndarray of shape (n_tested,)
        Each prediction and its epoch. Where the folds test every epoch once,
        ``predictions[i]`` belongs to epoch i; further repeats follow in the same order.
    scores : ndarray of shape (n_tested, n_classes), or None
        Decision values, or else probabilities, where every fold's model gives them.
    fold_accuracies : ndarray of shape (n_folds,)
    selected : dict
        For each feature that a selector kept, the share of folds in which it did. Without
        a selector, the 20 largest ``feature_importances_`` of each fold count as kept.
    protocol : str
        The splitter.
    seconds : float
        Wall time, features included.
    """

    accuracy: float
    accuracy_interval: tuple[float, float]
    sensitivity: float
    specificity: float
    classes: np.ndarray
    pos_label: Any
    confusion_matrix: np.ndarray
    predictions: np.ndarray
    indices: np.ndarray
    scores: np.ndarray | None
    fold_accuracies: np.ndarray
    selected: dict[str, float]
    protocol: str
    seconds: float

    def to_dict(self) -> dict[str, Any]:
        """Return the report in types that `json` can write; an undefined score is None."""
        return {field.name: _plain(getattr(self, field.name)) for field in fields(self)}

    def __repr__(self) -> str:
        low, high = self.accuracy_interval
        positive = "" if self.pos_label is None else f", positive class {self.pos_label!r}"
        return (
            f"<Report: accuracy {self.accuracy:.1%} ({low:.1%} to {high:.1%}), "
            f"sensitivity {self.sensitivity:.1%}, specificity {self.specificity:.1%}{positive}>"
        )


def _plain(value: Any) -> Any:
    if isinstance(value, np.ndarray):
        return value.tolist()
    return None if isinstance(value, float) and math.isnan(value) else value
