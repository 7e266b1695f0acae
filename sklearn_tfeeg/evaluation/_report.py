"""The result of cross-validating a classifier, and what it shares with a regressor's."""

import math
from dataclasses import dataclass, field, fields, replace
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from . import _intervals, _people, _scores
from ._intervals import Interval, Share
from ._paired import paired_t_test
from ._positive import positive_index

Table = dict[str, np.ndarray]  # columns by name, as `pandas.DataFrame` takes them
# The scores that are judged by their interval, and their names in a sentence.
POOLED_SCORES = {
    "accuracy": "accuracy",
    "balanced_accuracy": "balanced accuracy",
    "roc_auc": "ROC AUC",
}
_PROPERTIES_IN_DICT = (
    "baseline",
    "balanced_accuracy",
    "roc_auc",
    "kappa",
    "intervals",
    "beats_baseline",
    "verdict",
    "fold_scores",
    "group_scores",
    "people",
)


class ScoreTables:
    """A report's scores for each fold, group or other set of epochs."""

    indices: np.ndarray
    folds: np.ndarray | None
    groups: np.ndarray | None

    @property
    def fold_scores(self) -> Table | None:
        """The table of `scores_by` for the folds."""
        return None if self.folds is None else self._table("fold", self.folds)

    @property
    def group_scores(self) -> Table | None:
        """The table of `scores_by` for the groups; None if none were given."""
        return None if self.groups is None else self._table("group", self.groups)

    def scores_by(self, groups: ArrayLike) -> Table:
        """Score each session, age group or the like.

        Parameters
        ----------
        groups : array-like of shape (n_epochs,)
            A value for each epoch that `evaluate` was given.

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

    def to_dict(self) -> dict[str, Any]:
        """Return the report in types that `json` can write; an undefined score is None."""
        raise NotImplementedError

    def __setstate__(self, state: dict[str, Any]) -> None:
        # A stored report may lack these fields, and the class's defaults would not serve.
        vars(self).update({"expert_weights": {}, "interval_groups": state.get("groups")} | state)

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
    """The cross-validated scores of a classifier, from `evaluate`.

    Scores pool the test epochs of all folds; an undefined one is NaN. The tables of `scores_by`
    hold "accuracy", "baseline" (of guessing the class that is commonest overall),
    "balanced_accuracy", "roc_auc", "kappa", "sensitivity" and "specificity".

    Attributes
    ----------
    verdict : str
        In words, how `main_score` compares with that of guessing.
    beats_baseline : bool
        Whether it lies above that by more than chance would explain.
    balanced_accuracy, roc_auc, kappa : float
        The classes' mean sensitivity, the area under the ROC curve, and Cohen's kappa. Guessing
        gives 1 / n_classes, ½ and 0.
    accuracy, sensitivity, specificity : float
        With more than two classes and no `pos_label`, the last two are means over classes.
    accuracy_interval : (float, float)
        Wilson's 95% interval, widened for the variation between groups.
    baseline : float
        The accuracy of always guessing the class that is commonest among the test epochs.
    intervals : dict
        The 95% interval of each score but kappa, widened likewise.
    fold_scores, group_scores : dict of ndarray, or None
        The tables of `scores_by` for the folds and for the groups.
    people : Report or None
        The same report with one prediction for each group; None unless each has one class.
    classes : ndarray of shape (n_classes,)
        The class labels, sorted.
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
        Each fold's accuracy, and its number of training epochs.
    scoring : dict of ndarray of shape (n_folds,)
        What the ``scoring`` parameter asked for, by name; a lone callable is "score".
    selected : dict
        For each feature that a selector kept, the share of folds in which it did. Without
        a selector, the 20 largest ``feature_importances_`` of each fold count as kept.
    expert_weights : dict
        The ``expert_weights_`` of a `TFClassifier`, as means over the folds; else empty.
    main_score : str
        What `verdict` and `compare` go by: the first score in ``scoring`` that can judge a
        model, or else "balanced_accuracy".
    fold_baselines : ndarray of shape (n_folds,), or None
        What guessing gets in a `main_score` that is known for folds only, such as "f1".
    unit : {"epoch", "person"}
        What a prediction is about; see `people`.
    interval_groups : ndarray of shape (n_tested,), or None
        The groups that `intervals` allow for: those by which the folds were made.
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
    expert_weights: dict[str, float] = field(default_factory=dict)
    main_score: str = "balanced_accuracy"
    fold_baselines: np.ndarray | None = None
    unit: str = "epoch"
    interval_groups: np.ndarray | None = None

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

    @cached_property
    def intervals(self) -> dict[str, Interval]:
        """The 95% interval of each score but kappa, widened for the variation between groups."""
        intervals = {"accuracy": self.accuracy_interval}
        groups = self.interval_groups
        for score in ("balanced_accuracy", "roc_auc"):
            share = self._share(score)
            intervals[score] = (
                _intervals.UNDEFINED if share is None else _intervals.share_interval(share, groups)
            )
        return intervals | self._sensitivity_intervals(groups)

    @cached_property
    def people(self) -> "Report | None":
        """The same report with one prediction for each group; None unless each has one class.

        A person's class is that with the highest mean of `scores`. If the model gives none,
        or has a threshold of its own, the epochs vote. The people are in its ``groups``.
        """
        codes = _people.person_codes(self)
        if codes is None:
            return None
        common = _people.person_fields(self, codes)
        predictions, scores = _people.classify_people(self, codes)
        is_correct = predictions == common["targets"]
        accuracy = _intervals.mean_share(is_correct, common["indices"], np.zeros(len(is_correct)))
        confusion = _scores.count_confusions(self.classes, common["targets"], predictions)
        positive = positive_index(self.classes, self.pos_label)
        sensitivity, specificity = _scores.sensitivity_specificity(confusion, positive)
        folds = np.zeros(len(is_correct)) if self.folds is None else common["folds"]
        _, fold_codes = np.unique(folds, return_inverse=True)
        return replace(
            self,
            accuracy=accuracy.value,
            accuracy_interval=_intervals.share_interval(accuracy, None),
            sensitivity=sensitivity,
            specificity=specificity,
            confusion_matrix=confusion,
            predictions=predictions,
            scores=scores,
            fold_accuracies=np.bincount(fold_codes, weights=is_correct) / np.bincount(fold_codes),
            main_score=self._pooled_main_score,
            fold_baselines=None,
            interval_groups=None,
            **common,
        )

    @property
    def beats_baseline(self) -> bool:
        """Whether `main_score` lies above that of guessing by more than chance would explain."""
        _, _, baseline, lower_bound = self._against_guessing()
        return bool(lower_bound > baseline) and not self._has_too_few_people_right()

    @property
    def verdict(self) -> str:
        """In words, how `main_score` compares with that of guessing."""
        score, value, baseline, lower_bound = self._against_guessing()
        name = POOLED_SCORES.get(score, f"score {score}")
        if score == "accuracy":
            guessing = f"the baseline of always guessing the commonest class ({baseline:.1%})"
        elif score == "balanced_accuracy":
            guessing = f"the baseline of guessing ({baseline:.1%})"
        else:
            guessing = f"the baseline of guessing ({baseline:.3f})"
        if self.beats_baseline:
            return f"The {name} is above {guessing}."
        if value <= baseline:
            return f"The {name} is no better than {guessing}."
        if not lower_bound > baseline:
            return f"Within its 95% interval, the {name} is no better than {guessing}."
        return (
            f"The {name} may be no better than {guessing}: each group has one class, and "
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
            f"{len(self.indices)} people" if self.unit == "person" else "",
            f"accuracy {self.accuracy:.1%} ({low:.1%} to {high:.1%}), "
            f"sensitivity {self.sensitivity:.1%}, specificity {self.specificity:.1%}{positive}",
            f"balanced accuracy {self.balanced_accuracy:.1%}, ROC AUC {self.roc_auc:.3f}, "
            f"kappa {self.kappa:.3f}{format_scoring(self.scoring)}",
            self.verdict,
            self._people_in_brief(),
            format_expert_weights(self.expert_weights),
            self.kept_whole,
            *self.artefacts,
        ]
        return "<Report: " + "\n ".join(line for line in lines if line) + ">"

    def _people_in_brief(self) -> str:
        if self.people is None:
            return ""
        confusion = self.people.confusion_matrix
        low, high = self.people.accuracy_interval
        return (
            f"people: {np.trace(confusion)} of {confusion.sum()} right ({low:.1%} to {high:.1%}), "
            f"balanced accuracy {self.people.balanced_accuracy:.1%}"
        )

    @property
    def _pooled_main_score(self) -> str:
        """`main_score`, or the nearest to it that has an interval."""
        score = self.main_score if self.main_score in POOLED_SCORES else "balanced_accuracy"
        return "accuracy" if self._share(score) is None else score

    def _chance(self, score: str) -> float:
        """What guessing gets in one of the `POOLED_SCORES`."""
        if score == "balanced_accuracy":
            return 1 / int(np.count_nonzero(np.sum(self.confusion_matrix, axis=1)))
        return 0.5 if score == "roc_auc" else self.baseline

    def _against_guessing(self) -> tuple[str, float, float, float]:
        """The score that is judged, its value, that of guessing, and its lower 95% bound."""
        if self.fold_baselines is None or self.scoring is None:
            score = self._pooled_main_score
            lower_bound, _ = self.intervals[score]
            return score, getattr(self, score), self._chance(score), lower_bound
        values = self.scoring[self.main_score]
        _, half_width = paired_t_test(values - self.fold_baselines, "fold", self)
        lower_bound = values.mean() - np.nan_to_num(half_width)  # NaN if all folds gain the same
        return self.main_score, values.mean(), self.fold_baselines.mean(), lower_bound

    def _has_too_few_people_right(self) -> bool:
        """Whether each group has one class, and guessing could do as well on the groups.

        Epochs then add no evidence: four people, all called right, are four tosses of a coin.
        """
        people = self if self.unit == "person" else self.people
        if people is None:
            return False
        score = people._pooled_main_score
        share = people._share(score)
        return share is None or _intervals.binomial_p_value(share, people._chance(score)) > 0.05

    def _with_intervals_over(self, groups: np.ndarray | None) -> "Report":
        """The report with intervals that allow for `groups`, which has a value for each epoch."""
        tested = None if groups is None else groups[self.indices]
        accuracy = self._share("accuracy")
        assert accuracy is not None
        interval = _intervals.share_interval(accuracy, tested)
        return replace(self, accuracy_interval=interval, interval_groups=tested)

    def _share(self, score: str) -> Share | None:
        """One of the `POOLED_SCORES` with its uncertainty; None where it is undefined."""
        if math.isnan(getattr(self, score)):
            return None
        if self.targets is None:  # the confusion matrix is enough to count by class
            counts = np.ravel(self.confusion_matrix)
            true, predicted = np.divmod(
                np.repeat(np.arange(len(counts)), counts), len(self.classes)
            )
            strata = true if score == "balanced_accuracy" else np.zeros(len(true))
            return _intervals.mean_share(true == predicted, np.arange(len(true)), strata)
        if score == "roc_auc" and self.scores is not None:
            areas = [
                _intervals.area_share(self.targets == label, values, self.indices)
                for label, values in zip(self.classes, self.scores.T, strict=True)
                if self.pos_label in (None, label) and label in self.targets
            ]
            return _intervals.mean_of_shares(areas)
        strata = self.targets if score == "balanced_accuracy" else np.zeros(len(self.targets))
        return _intervals.mean_share(self.predictions == self.targets, self.indices, strata)

    def _sensitivity_intervals(self, groups: np.ndarray | None) -> dict[str, Interval]:
        """Those of sensitivity and specificity, which need a positive class."""
        intervals = dict.fromkeys(("sensitivity", "specificity"), _intervals.UNDEFINED)
        if self.targets is None or self.pos_label is None:
            return intervals
        is_positive = self.targets == self.pos_label
        is_correct = (self.predictions == self.pos_label) == is_positive
        for score, kept in (("sensitivity", is_positive), ("specificity", ~is_positive)):
            if kept.any():
                share = _intervals.mean_share(is_correct[kept], self.indices[kept], kept[kept])
                own_groups = None if groups is None else groups[kept]
                intervals[score] = _intervals.share_interval(share, own_groups)
        return intervals

    def _roc_auc(self, subset: np.ndarray | slice) -> float:
        if self.scores is None or self.targets is None:
            return math.nan
        positive = positive_index(self.classes, self.pos_label)
        true_codes = np.searchsorted(self.classes, self.targets[subset])
        return _scores.roc_auc(true_codes, self.scores[subset], positive)

    def _score(self, subset: np.ndarray) -> dict[str, float]:
        if self.targets is None:
            raise ValueError("This report holds no targets. Run evaluate again.")
        y_true = self.targets[subset]
        y_pred = self.predictions[subset]
        confusion = _scores.count_confusions(self.classes, y_true, y_pred)
        positive = positive_index(self.classes, self.pos_label)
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


def format_expert_weights(weights: dict[str, float]) -> str:
    """The experts that have a say, as a line; empty if the model has none."""
    listed = [f"{name} {weight:.0%}" for name, weight in weights.items() if weight >= 0.005]
    return f"experts' weights: {', '.join(listed)}" if listed else ""


def plain(value: Any) -> Any:
    """The value in the types of strict JSON."""
    if isinstance(value, ScoreTables):
        return value.to_dict()
    if isinstance(value, np.ndarray | np.generic):
        value = value.tolist()
    if isinstance(value, dict):
        return {key: plain(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return type(value)(map(plain, value))
    if isinstance(value, float):
        return value if math.isfinite(value) else None
    return value if isinstance(value, str | int | None) else str(value)
