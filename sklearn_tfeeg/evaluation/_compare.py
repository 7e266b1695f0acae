"""A paired comparison of two models that were tested on the same folds."""

from dataclasses import asdict, dataclass
from typing import Any

import numpy as np

from .._core.params import check_choice, check_int
from ._paired import paired_t_test, unit_scores
from ._regression_report import RegressionReport
from ._report import Report, plain

_CLASS_SCORES = ("accuracy", "balanced_accuracy", "roc_auc", "kappa", "sensitivity", "specificity")
_REGRESSION_SCORES = ("rmse", "mae", "r2", "correlation")
_LOWER_IS_BETTER = ("rmse", "mae")
_DEPEND_ON_POS_LABEL = ("roc_auc", "sensitivity", "specificity")

AnyReport = Report | RegressionReport


@dataclass(frozen=True, kw_only=True, repr=False)
class Difference:
    """The difference between two models' scores, from `compare`.

    Attributes
    ----------
    score : str
        The name of the score that was compared.
    mean : float
        The first model's score less the second's, averaged over the units.
    interval : (float, float)
        Its 95% interval; NaN if every unit differs by the same amount.
    p_value : float
        Of the paired test; two-sided.
    unit : {"group", "fold"}
        What was paired.
    n_units : int
        The number of units in which the score is defined.
    verdict : str
        The first model is "better" or "worse" at the 5% level, or "no clear difference".
    """

    score: str
    mean: float
    interval: tuple[float, float]
    p_value: float
    unit: str
    n_units: int

    @property
    def verdict(self) -> str:
        """The first model is "better" or "worse" at the 5% level, or "no clear difference"."""
        if self.p_value >= 0.05:
            return "no clear difference"
        gain = -self.mean if self.score in _LOWER_IS_BETTER else self.mean
        return "better" if gain > 0 else "worse"

    def to_dict(self) -> dict[str, Any]:
        """Return the result in types that `json` can write."""
        return plain(asdict(self) | {"verdict": self.verdict})

    def __repr__(self) -> str:
        low, high = self.interval
        return (
            f"<Difference: {self.score} {self.mean:+.3f} ({low:+.3f} to {high:+.3f}) over "
            f"{self.n_units} {self.unit}s, p = {self.p_value:.2g}: {self.verdict}>"
        )


def compare(
    report: AnyReport, other: AnyReport, *, score: str | None = None, n_comparisons: int = 1
) -> Difference:
    """Test whether one model scores better than another on the same folds.

    With groups, it is a paired t-test in which each group counts once. Without, the folds
    are the units; they share training epochs, so the variance is raised as Nadeau and
    Bengio (2003) propose.

    Parameters
    ----------
    report, other : Report or RegressionReport
        From `evaluate` with the same labels, groups and folds; or the ``people`` of both.
    score : str, default=None
        "accuracy", "balanced_accuracy", "roc_auc", "kappa", "sensitivity" or
        "specificity"; of regressors, "rmse", "mae", "r2" or "correlation"; or
        another name in both reports' ``scoring``, which is known for folds only. The default
        is the reports' ``main_score`` if they share it, and else balanced accuracy or RMSE.
    n_comparisons : int, default=1
        How many you make in all. The p-value and the interval allow for them (Bonferroni).

    Returns
    -------
    Difference
        The mean difference, with its interval, p-value and verdict.

    Examples
    --------
    >>> import sklearn_tfeeg as tf
    >>> from sklearn.dummy import DummyClassifier
    >>> eeg = tf.datasets.make_seizure_epochs(100, random_state=0)
    >>> ours = tf.evaluate(tf.TFClassifier(eeg.sfreq), eeg.data, eeg.target)
    >>> guess = tf.evaluate(DummyClassifier(), eeg.data, eeg.target)
    >>> tf.evaluation.compare(ours, guess).verdict
    'better'
    """
    n_comparisons = check_int("n_comparisons", n_comparisons)
    _check_same_folds(report, other)
    built_in = _REGRESSION_SCORES if isinstance(report, RegressionReport) else _CLASS_SCORES
    default_score = "rmse" if isinstance(report, RegressionReport) else "balanced_accuracy"
    if score is None:
        score = _shared_main_score(report, other) or default_score

    unit, differences = _score_differences(report, other, score, built_in)
    n_units = len(differences)
    if n_units < 2:
        raise ValueError(
            f"A comparison needs {score} in two or more {unit}s, but it is defined in {n_units}. "
            f"Use more {unit}s, or score={default_score!r} if each holds one class or value."
        )
    mean = float(differences.mean())
    p_value, half_width = paired_t_test(differences, unit, report, n_comparisons)
    return Difference(
        score=score,
        mean=mean,
        interval=(mean - half_width, mean + half_width),
        p_value=p_value,
        unit=unit,
        n_units=n_units,
    )


def _shared_main_score(report: Any, other: Any) -> str | None:
    """The score that both were judged by, if the groups or folds can be paired in it."""
    if report.main_score != other.main_score:
        return None
    if report.main_score == "roc_auc":  # undefined in a group of one class
        _, table = unit_scores(report)
        if np.count_nonzero(np.isfinite(table["roc_auc"])) < 2:
            return None
    return str(report.main_score)


def _balanced_parts(report: Any, unit: str) -> np.ndarray:
    """Each unit's part in the balanced accuracy; its own, if every unit holds every class.

    A class that few units hold weighs more in them, so patients count as much as controls.
    """
    _, units = np.unique(report.groups if unit == "group" else report.folds, return_inverse=True)
    _, classes = np.unique(report.targets, return_inverse=True)
    n_tested = np.zeros((units.max() + 1, classes.max() + 1))
    n_correct = np.zeros_like(n_tested)
    np.add.at(n_tested, (units, classes), 1)
    np.add.at(n_correct, (units, classes), report.predictions == report.targets)
    sensitivities = n_correct / np.maximum(n_tested, 1)
    share_of_units = (n_tested > 0).mean(axis=0)
    return (sensitivities / share_of_units).mean(axis=1)


def _check_same_folds(report: Any, other: Any) -> None:
    """Refuse two reports that cannot be paired."""
    for given in (report, other):
        if not isinstance(given, AnyReport) or given.folds is None:
            raise ValueError("compare takes two reports from evaluate. Run it for each model.")
    if isinstance(report, Report) != isinstance(other, Report):
        raise ValueError("A classifier and a regressor share no score. Compare two of one kind.")
    for name in ("indices", "folds", "train_sizes", "targets", "groups"):
        if not np.array_equal(getattr(report, name), getattr(other, name)):
            raise ValueError(
                f"The reports differ in their {name}, so they cannot be paired. Evaluate both "
                "with the same y, groups and cv; give a shuffling splitter a random_state."
            )


def _score_differences(
    report: Any, other: Any, score: str, built_in: tuple[str, ...]
) -> tuple[str, np.ndarray]:
    """The unit, and the first score less the second in each unit where both are defined."""
    in_both_scorings = [name for name in report.scoring or () if name in (other.scoring or ())]
    extra = [name for name in in_both_scorings if name not in built_in]
    check_choice("score", score, (*built_in, *extra))
    if score in _DEPEND_ON_POS_LABEL and report.pos_label != other.pos_label:
        raise ValueError(f"To compare {score}, evaluate both with the same pos_label.")

    if score in built_in:
        unit, table = unit_scores(report)
        if score == "balanced_accuracy":
            return unit, _balanced_parts(report, unit) - _balanced_parts(other, unit)
        _, other_table = unit_scores(other)
    else:
        unit = "fold"
        table, other_table = report.scoring, other.scoring
    differences = table[score] - other_table[score]
    return unit, differences[np.isfinite(differences)]
