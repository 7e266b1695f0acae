"""The result of cross-validating a classifier, and what it shares with a regressor's."""

import math
from dataclasses import dataclass, fields
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from . import _scores

Table = dict[str, np.ndarray]  # columns by name, as `pandas.DataFrame` takes them
_PROPERTIES_IN_DICT = (
    "baseline",
    "balanced_accuracy",
    "roc_auc",
    "kappa",
    "beats_baseline",
    "verdict",
    "fold_scores",
    "group_scores",
)


class ScoreTables:
    """A report's scores for each fold, group or other set of epochs."""

    indices: np.ndarray
    folds: np.ndarray | None
    groups: np.ndarray | None

    @property
    def fold_scores(self) -> Table | None:
        """`scores_by` fold."""
        return None if self.folds is None else self._table("fold", self.folds)

    @property
    def group_scores(self) -> Table | None:
        """`scores_by` group; None if no groups were given."""
        return None if self.groups is None else self._table("group", self.groups)

    def scores_by(self, groups: ArrayLike) -> Table:
        """Score each session, age group or the like; `groups` has a value for each epoch.

        Returns
        -------
        dict of ndarray
            Columns for ``pandas.DataFrame``: "group", "n_epochs" (tested, with repeats),
            and the report's scores.
        """
        keys = np.asarray(groups)
        if keys.ndim != 1 or len(keys) <= self.indices.max():
            raise ValueError(f"groups needs one value for each epoch; got shape {keys.shape}.")
        return self._table("group", keys[self.indices])

    def _table(self, heading: str, keys: np.ndarray) -> Table:
        """Score the predictions of each distinct key; `heading` names the column of keys."""
        distinct_keys, codes = np.unique(keys, return_inverse=True)
        scores = [self._score(np.flatnonzero(codes == code)) for code in range(len(distinct_keys))]
        table = {heading: distinct_keys}
        for name in scores[0]:
            table[name] = np.array([of_key[name] for of_key in scores])
        return table

    def _score(self, subset: np.ndarray) -> dict[str, float]:
        """All scores of the predictions at the positions `subset`."""
        raise NotImplementedError


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class Report(ScoreTables):
    """What `evaluate` found. Scores pool the test epochs of all folds; an undefined one is NaN.

    The tables of `scores_by` hold "accuracy", "baseline" (of guessing the class that is
    commonest overall), "balanced_accuracy", "roc_auc", "kappa", "sensitivity" and "specificity".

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
    targets, folds, groups : ndarray of shape (n_tested,)
        The true class, the fold and the group of each prediction; `groups` may be None.
    scores : ndarray of shape (n_tested, n_classes), or None
        Decision values, or else probabilities, where every fold's model gives them. Those
        of `TFClassifier` are probabilities.
    fold_accuracies, train_sizes : ndarray of shape (n_folds,)
    scoring : dict of ndarray of shape (n_folds,)
        What the ``scoring`` parameter asked for, by name; a lone callable is "score".
    selected : dict
        For each feature that a selector kept, the share of folds in which it did. Without
        a selector, the 20 largest ``feature_importances_`` of each fold count as kept.
    protocol : str
        The splitter.
    kept_whole : str
        In words, whether any group or epoch lay on both sides of a split.
    artefacts : tuple of str
        In words, the evidence that the score may come from the eyes or from muscles, if any.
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
    targets: np.ndarray | None = None
    folds: np.ndarray | None = None
    groups: np.ndarray | None = None
    train_sizes: np.ndarray | None = None
    scoring: Table | None = None
    kept_whole: str = ""
    artefacts: tuple[str, ...] = ()

    @property
    def baseline(self) -> float:
        """The accuracy of always guessing the class that is commonest among the test epochs."""
        counts = np.sum(self.confusion_matrix, axis=1)
        return float(counts.max() / counts.sum())

    @property
    def balanced_accuracy(self) -> float:
        """The mean sensitivity of the classes. Guessing gives 1 / n_classes."""
        return _scores.balanced_accuracy(np.asarray(self.confusion_matrix))

    @property
    def kappa(self) -> float:
        """Cohen's kappa. Guessing gives 0."""
        return _scores.kappa(np.asarray(self.confusion_matrix))

    @property
    def roc_auc(self) -> float:
        """ROC AUC of `pos_label`, or the mean of each class against the rest. Guessing gives ½."""
        return self._roc_auc(slice(None))

    @property
    def beats_baseline(self) -> bool:
        """Whether the accuracy lies above `baseline` by more than chance would explain."""
        lower_bound, _ = self.accuracy_interval
        return bool(lower_bound > self.baseline) and not self._has_too_few_groups_right()

    @property
    def verdict(self) -> str:
        """In words, how the accuracy compares with `baseline`."""
        guessing = f"the baseline of always guessing the commonest class ({self.baseline:.1%})"
        if self.beats_baseline:
            return f"The accuracy is above {guessing}."
        if self.accuracy <= self.baseline:
            return f"The accuracy is no better than {guessing}."
        if self.accuracy_interval[0] <= self.baseline:
            return f"Within its 95% interval, the accuracy is no better than {guessing}."
        return (
            f"The accuracy may be no better than {guessing}: each group has one class, and "
            "guessing could get as many groups right."
        )

    def to_dict(self) -> dict[str, Any]:
        """Return the report in types that `json` can write; an undefined score is None."""
        names = [*(field.name for field in fields(self)), *_PROPERTIES_IN_DICT]
        return {name: plain(getattr(self, name)) for name in names}

    def __repr__(self) -> str:
        low, high = self.accuracy_interval
        positive = "" if self.pos_label is None else f", positive class {self.pos_label!r}"
        lines = [
            f"accuracy {self.accuracy:.1%} ({low:.1%} to {high:.1%}), "
            f"sensitivity {self.sensitivity:.1%}, specificity {self.specificity:.1%}{positive}",
            f"balanced accuracy {self.balanced_accuracy:.1%}, ROC AUC {self.roc_auc:.3f}, "
            f"kappa {self.kappa:.3f}{format_scoring(self.scoring)}",
            self.verdict,
            self.kept_whole,
            *self.artefacts,
        ]
        return "<Report: " + "\n ".join(line for line in lines if line) + ">"

    def _has_too_few_groups_right(self) -> bool:
        """Whether each group has one class, and guessing could get as many groups right."""
        if self.groups is None or self.targets is None:
            return False
        is_correct = self.predictions == self.targets
        return _scores.group_level_p_value(is_correct, self.targets, self.groups) > 0.05

    def _roc_auc(self, subset: np.ndarray | slice) -> float:
        if self.scores is None or self.targets is None:
            return math.nan
        positive = _scores.positive_index(self.classes, self.pos_label)
        true_codes = np.searchsorted(self.classes, self.targets[subset])
        return _scores.roc_auc(true_codes, self.scores[subset], positive)

    def _score(self, subset: np.ndarray) -> dict[str, float]:
        if self.targets is None:
            raise ValueError("This report holds no targets. Run evaluate again.")
        y_true = self.targets[subset]
        y_pred = self.predictions[subset]
        confusion = _scores.count_confusions(self.classes, y_true, y_pred)
        positive = _scores.positive_index(self.classes, self.pos_label)
        sensitivity, specificity = _scores.sensitivity_specificity(confusion, positive)
        commonest_overall = self.confusion_matrix.sum(axis=1).argmax()
        return {
            "n_epochs": len(subset),
            "accuracy": np.trace(confusion) / len(subset),
            "baseline": confusion[commonest_overall].sum() / len(subset),
            "balanced_accuracy": _scores.balanced_accuracy(confusion),
            "roc_auc": self._roc_auc(subset),
            "kappa": _scores.kappa(confusion),
            "sensitivity": sensitivity,
            "specificity": specificity,
        }


def format_scoring(scoring: Table | None) -> str:
    """The mean of each score that ``scoring`` asked for, as the end of a line of a repr."""
    if scoring is None:
        return ""
    return "".join(f", {name} {values.mean():.3f}" for name, values in scoring.items())


def plain(value: Any) -> Any:
    """The value in the types of strict JSON."""
    if isinstance(value, np.ndarray | np.generic):
        value = value.tolist()
    if isinstance(value, dict):
        return {key: plain(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return type(value)(map(plain, value))
    if isinstance(value, float):
        return value if math.isfinite(value) else None
    return value if isinstance(value, str | int | None) else str(value)
