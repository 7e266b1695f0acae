"""The scores of a classifier, and the interval of its accuracy."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy import stats
from sklearn.metrics import confusion_matrix, make_scorer
from sklearn.utils.multiclass import unique_labels

from .._core.params import refuse


def positive_index(classes: np.ndarray, pos_label: Any) -> int | None:
    """The class that counts as positive; None means each class in turn."""
    if pos_label is None:
        return 1 if len(classes) == 2 else None
    if pos_label not in classes.tolist():
        refuse("pos_label", pos_label, f"one of the classes {classes.tolist()}")
    return classes.tolist().index(pos_label)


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


def group_level_p_value(is_correct: np.ndarray, y_true: np.ndarray, groups: np.ndarray) -> float:
    """Where each group has one class, the chance that guessing gets as many groups right.

    Epochs then add no evidence: four people, all called right, are four tosses of a coin.
    Other groups give 0.
    """
    _, first_epochs, group_codes = np.unique(groups, return_index=True, return_inverse=True)
    group_labels = y_true[first_epochs]
    if (y_true != group_labels[group_codes]).any():
        return 0.0
    group_accuracies = np.bincount(group_codes, weights=is_correct) / np.bincount(group_codes)
    n_groups = len(group_labels)
    n_groups_right = np.count_nonzero(group_accuracies > 0.5)
    _, groups_per_class = np.unique(group_labels, return_counts=True)
    chance = groups_per_class.max() / n_groups
    return float(stats.binom.sf(n_groups_right - 1, n_groups, chance))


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
    """Return the share of positive epochs that are called positive; NaN if there are none.

    Without `pos_label`, the later of two classes in sorted order is positive (1 of 0 and
    1), and more classes give the mean over each against the rest.

    Examples
    --------
    >>> from sklearn_tfeeg.evaluation import sensitivity_score
    >>> sensitivity_score([0, 0, 1, 1], [0, 0, 0, 1])
    0.5
    """
    sensitivity, _ = _score_labels(y_true, y_pred, pos_label)
    return sensitivity


def specificity_score(y_true: ArrayLike, y_pred: ArrayLike, *, pos_label: Any = None) -> float:
    """Return the share of negative epochs that are called negative; NaN if there are none.

    `pos_label` is as in `sensitivity_score`.
    """
    _, specificity = _score_labels(y_true, y_pred, pos_label)
    return specificity


sensitivity_scorer = make_scorer(sensitivity_score)
"""`sensitivity_score` for the ``scoring`` parameter of scikit-learn."""
specificity_scorer = make_scorer(specificity_score)
"""`specificity_score` for the ``scoring`` parameter of scikit-learn."""


def accuracy_interval(
    is_correct: np.ndarray, indices: np.ndarray, groups: np.ndarray | None
) -> tuple[float, float]:
    """Wilson's 95% interval, counting an epoch once however often it was tested.

    Epochs of one group resemble each other, so with groups the count shrinks to the
    number of independent epochs that would vary as much as the groups do.
    """
    accuracy = is_correct.mean()
    n_effective = float(len(np.unique(indices)))
    quantile = stats.norm.ppf(0.975)
    if groups is not None:
        names, group_codes = np.unique(groups[indices], return_inverse=True)
        n_groups = len(names)
        if n_groups > 1:
            deviations = np.bincount(group_codes, weights=is_correct - accuracy) / len(is_correct)
            cluster_variance = (deviations**2).sum() * n_groups / (n_groups - 1)
            if cluster_variance > 0:
                n_effective = min(n_effective, accuracy * (1 - accuracy) / cluster_variance)
            quantile = stats.t.ppf(0.975, n_groups - 1)
    return _wilson_interval(accuracy, n_effective, quantile)


def _wilson_interval(share: float, n_trials: float, quantile: float) -> tuple[float, float]:
    """Wilson's interval of a proportion. Unlike SciPy's, it takes a fractional `n_trials`."""
    shrinkage = quantile**2 / n_trials
    centre = (share + shrinkage / 2) / (1 + shrinkage)
    half_width = np.sqrt(shrinkage * share * (1 - share) + shrinkage**2 / 4) / (1 + shrinkage)
    low = np.clip(centre - half_width, 0, share)
    high = np.clip(centre + half_width, share, 1)
    return float(low), float(high)
