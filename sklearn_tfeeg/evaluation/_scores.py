"""The scores of a classifier."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy import stats
from sklearn.metrics import confusion_matrix, make_scorer
from sklearn.utils.multiclass import unique_labels

from .._core.params import refuse
from ._positive import positive_index


def count_confusions(classes: np.ndarray, y_true: np.ndarray, y_pred: np.ndarray) -> np.ndarray:
    """The confusion matrix, with a row and a column for each of the sorted `classes`."""
    # scikit-learn's checks of the input would add seconds to the fold tables of leave-one-out.
    true_codes = np.searchsorted(classes, y_true)
    predicted_codes = np.searchsorted(classes, y_pred)
    confusion = np.zeros((len(classes), len(classes)), np.int64)
    np.add.at(confusion, (true_codes, predicted_codes), 1)
    return confusion


# The next three start from the confusion matrix, since every `Report` has that, while its
# targets are optional.


def sensitivity_specificity(confusion: np.ndarray, positive: int | None) -> tuple[float, float]:
    """Of the positive class, or the means over the tested classes; NaN where undefined."""
    positives = confusion.sum(axis=1)
    negatives = confusion.sum() - positives
    true_positives = np.diag(confusion)
    false_positives = confusion.sum(axis=0) - true_positives
    with np.errstate(invalid="ignore"):
        sensitivities = true_positives / positives
        specificities = (negatives - false_positives) / negatives
    chosen = np.flatnonzero(positives) if positive is None else [positive]
    return float(sensitivities[chosen].mean()), float(specificities[chosen].mean())


def balanced_accuracy(confusion: np.ndarray) -> float:
    """The mean sensitivity of the tested classes; NaN if there is only one."""
    if _count_tested_classes(confusion) < 2:
        return np.nan
    mean_sensitivity, _ = sensitivity_specificity(confusion, positive=None)
    return mean_sensitivity


def kappa(confusion: np.ndarray) -> float:
    """Cohen's kappa; NaN if only one class was tested."""
    if _count_tested_classes(confusion) < 2:
        return np.nan
    shares = confusion / confusion.sum()
    agreement = np.trace(shares)
    chance_agreement = shares.sum(axis=0) @ shares.sum(axis=1)
    return float((agreement - chance_agreement) / (1 - chance_agreement))


def _count_tested_classes(confusion: np.ndarray) -> int:
    return int(np.count_nonzero(confusion.sum(axis=1)))


def roc_auc(true_codes: np.ndarray, decision_values: np.ndarray, positive: int | None) -> float:
    """Area under the curve of the positive class, or the mean over classes; NaN if undefined."""
    chosen = np.unique(true_codes) if positive is None else [positive]
    areas = []
    for code in chosen:
        of_class = decision_values[true_codes == code, code]
        of_rest = decision_values[true_codes != code, code]
        if len(of_class) and len(of_rest):
            # Unlike `roc_auc_score`, this takes infinite values and gives equal areas to the
            # last bit, so that `compare` never tests differences in rounding.
            u_statistic = stats.mannwhitneyu(of_class, of_rest, method="asymptotic").statistic
            areas.append(float(u_statistic) / (len(of_class) * len(of_rest)))
    return float(np.mean(areas)) if areas else np.nan


def _score_labels(y_true: ArrayLike, y_pred: ArrayLike, pos_label: Any) -> tuple[float, float]:
    """Sensitivity and specificity, over the classes that occur."""
    classes = unique_labels(y_true, y_pred)
    if len(classes) == 1:  # a fold can lack a class, and then one of the two is undefined
        if pos_label is None and classes[0] not in (-1, 0, 1):
            refuse("pos_label", None, f"given, since only the class {classes[0]} occurs")
        is_positive = classes[0] == (1 if pos_label is None else pos_label)
        return (1.0, np.nan) if is_positive else (np.nan, 1.0)
    confusion = confusion_matrix(y_true, y_pred)
    return sensitivity_specificity(confusion, positive_index(classes, pos_label))


def sensitivity_score(y_true: ArrayLike, y_pred: ArrayLike, *, pos_label: Any = None) -> float:
    """Return the share of positive epochs that are called positive.

    For scikit-learn's ``scoring`` parameter, use ``sklearn_tfeeg.evaluation.sensitivity_scorer``.

    Parameters
    ----------
    y_true : array-like of shape (n_epochs,)
        The true classes.
    y_pred : array-like of shape (n_epochs,)
        The predicted classes.
    pos_label : label, default=None
        The positive class. By default, of two classes it is that which is not named as a control
        ("healthy", "rest", "background"), or else the later in sorted order (1 of 0 and 1). More
        classes give the mean over each against the rest.

    Returns
    -------
    float
        From 0 to 1; NaN if there are no positive epochs.

    See Also
    --------
    specificity_score : The same for the negative epochs.

    Examples
    --------
    >>> from sklearn_tfeeg.evaluation import sensitivity_score
    >>> sensitivity_score([0, 0, 1, 1], [0, 0, 0, 1])
    0.5
    """
    sensitivity, _ = _score_labels(y_true, y_pred, pos_label)
    return sensitivity


def specificity_score(y_true: ArrayLike, y_pred: ArrayLike, *, pos_label: Any = None) -> float:
    """Return the share of negative epochs that are called negative.

    For scikit-learn's ``scoring`` parameter, use ``sklearn_tfeeg.evaluation.specificity_scorer``.

    Parameters
    ----------
    y_true : array-like of shape (n_epochs,)
        The true classes.
    y_pred : array-like of shape (n_epochs,)
        The predicted classes.
    pos_label : label, default=None
        The positive class, as in `sensitivity_score`.

    Returns
    -------
    float
        From 0 to 1; NaN if there are no negative epochs.

    See Also
    --------
    sensitivity_score : The same for the positive epochs.
    """
    _, specificity = _score_labels(y_true, y_pred, pos_label)
    return specificity


sensitivity_scorer = make_scorer(sensitivity_score)
"""`sensitivity_score` for the ``scoring`` parameter of scikit-learn."""
specificity_scorer = make_scorer(specificity_score)
"""`specificity_score` for the ``scoring`` parameter of scikit-learn."""
