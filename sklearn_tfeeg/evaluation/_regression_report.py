"""The result of cross-validating a regressor."""

import math
from collections.abc import Callable
from dataclasses import dataclass, field, fields, replace
from functools import cached_property
from typing import Any

import numpy as np

from . import _people
from ._intervals import Interval, resampled_interval
from ._paired import paired_t_test, unit_scores
from ._report import ScoreTables, Table, format_expert_weights, format_scoring, plain

_PROPERTIES_IN_DICT = (
    "r2",
    "mae",
    "rmse",
    "correlation",
    "baseline_r2",
    "baseline_mae",
    "baseline_rmse",
    "intervals",
    "p_value",
    "beats_baseline",
    "verdict",
    "fold_scores",
    "group_scores",
    "people",
)


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class RegressionReport(ScoreTables):
    """The cross-validated scores of a regressor, from `evaluate`.

    Scores pool the test epochs of all folds; an undefined one is NaN. The tables of `scores_by`
    hold "r2", "mae", "rmse", "correlation", "baseline_mae" and "baseline_rmse".

    Attributes
    ----------
    verdict : str
        In words, how the error compares with that of always predicting the training mean.
    beats_baseline : bool
        Whether R² is positive, and `main_score` below that baseline's by more than chance.
    p_value : float
        Of the error against the baseline's, as in `compare`.
    r2, mae, rmse, correlation : float
        R², the mean absolute error, the root of the mean squared error, and Pearson's correlation.
    baseline_r2, baseline_mae, baseline_rmse : float
        The baseline's scores.
    intervals : dict
        The 95% interval of each score, from resampling the groups; NaN with under five.
    fold_scores, group_scores : dict of ndarray, or None
        The tables of `scores_by` for the folds and for the groups.
    people : RegressionReport or None
        The same report with each group's mean prediction; None unless each has one target.
    predictions, indices, targets, folds, groups : ndarray of shape (n_tested,)
        As in `Report`; `groups` may be None.
    baseline_predictions : ndarray of shape (n_tested,)
        For each prediction, the mean target of its fold's training epochs.
    main_score : {"rmse", "mae"}
        What `verdict` and `compare` go by: the MAE if ``scoring`` asks for it first.
    train_sizes, scoring, selected, expert_weights, unit, protocol, kept_whole, artefacts, seconds
        As in `Report`.
    """

    predictions: np.ndarray
    indices: np.ndarray
    targets: np.ndarray
    folds: np.ndarray
    groups: np.ndarray | None
    baseline_predictions: np.ndarray
    train_sizes: np.ndarray
    scoring: Table
    selected: dict[str, float]
    protocol: str
    kept_whole: str
    seconds: float
    artefacts: tuple[str, ...] = ()
    expert_weights: dict[str, float] = field(default_factory=dict)
    main_score: str = "rmse"
    unit: str = "epoch"

    @property
    def r2(self) -> float:
        """The share of the targets' variance that is explained. Their own mean gives 0."""
        return _r2(self.targets, self.predictions)

    @property
    def mae(self) -> float:
        """The mean absolute error, in the target's unit."""
        return _mae(self.targets, self.predictions)

    @property
    def rmse(self) -> float:
        """The root of the mean squared error, in the target's unit."""
        return _rmse(self.targets, self.predictions)

    @property
    def correlation(self) -> float:
        """Pearson's correlation of the predictions with the targets."""
        return _correlation(self.targets, self.predictions)

    @property
    def baseline_r2(self) -> float:
        """`r2` of always predicting the training mean."""
        return _r2(self.targets, self.baseline_predictions)

    @property
    def baseline_mae(self) -> float:
        """`mae` of always predicting the training mean."""
        return _mae(self.targets, self.baseline_predictions)

    @property
    def baseline_rmse(self) -> float:
        """`rmse` of always predicting the training mean."""
        return _rmse(self.targets, self.baseline_predictions)

    @cached_property
    def intervals(self) -> dict[str, Interval]:
        """The 95% interval of each score, from resampling the groups; NaN with under five."""
        scores = {"r2": _r2, "mae": _mae, "rmse": _rmse, "correlation": _correlation}
        return {name: self._interval(score) for name, score in scores.items()}

    @cached_property
    def people(self) -> "RegressionReport | None":
        """The same report with each group's mean prediction; None unless each has one target."""
        codes = _people.person_codes(self)
        if codes is None:
            return None
        return replace(
            self,
            predictions=_people.mean_by_person(self.predictions, codes),
            baseline_predictions=_people.mean_by_person(self.baseline_predictions, codes),
            **_people.person_fields(self, codes),
        )

    @property
    def p_value(self) -> float:
        """Of the error against the baseline's, as in `compare`; NaN with a single fold or group."""
        unit, gains = self._gains
        if len(gains) < 2:
            return math.nan
        p_value, _ = paired_t_test(gains, unit, self)
        return p_value

    @property
    def beats_baseline(self) -> bool:
        """Whether R² is positive, and `main_score` below the baseline's by more than chance."""
        _, gains = self._gains
        error, baseline = self._errors
        is_lower = error < baseline and gains.mean() > 0
        return bool(is_lower and self.r2 > 0 and self.p_value < 0.05)

    @property
    def verdict(self) -> str:
        """In words, how the error compares with the baseline's."""
        name = self.main_score.upper()
        error, baseline = self._errors
        guessing = f"that of always predicting the training mean ({baseline:.4g})"
        if self.beats_baseline:
            return f"The {name} is below {guessing}."
        if error >= baseline:
            return f"The {name} is no better than {guessing}."
        if not self.r2 > 0:
            return f"The {name} is below {guessing}, but no better than the test epochs' own mean."
        unit, gains = self._gains
        return (
            f"The {name} may be no better than {guessing}: {len(gains)} {unit}(s) do not show a "
            "clear gain."
        )

    def to_dict(self) -> dict[str, Any]:
        """Return the report in types that `json` can write; an undefined score is None."""
        names = [*_PROPERTIES_IN_DICT, *(field.name for field in fields(self))]
        return {name: plain(getattr(self, name)) for name in names}

    def __repr__(self) -> str:
        lines = [
            f"{len(self.indices)} people" if self.unit == "person" else "",
            f"{self._scores_in_brief()}{format_scoring(self.scoring)}",
            self.verdict,
            "" if self.people is None else f"people: {self.people._scores_in_brief()}",
            format_expert_weights(self.expert_weights),
            self.kept_whole,
            *self.artefacts,
        ]
        return "<RegressionReport: " + "\n ".join(line for line in lines if line) + ">"

    def _scores_in_brief(self) -> str:
        return (
            f"R2 {self.r2:.3f}, MAE {self.mae:.4g}, RMSE {self.rmse:.4g}, "
            f"correlation {self.correlation:.3f}"
        )

    def _interval(self, score: Callable[[np.ndarray, np.ndarray], float]) -> Interval:
        return resampled_interval(
            lambda drawn: score(self.targets[drawn], self.predictions[drawn]), self.groups
        )

    @property
    def _errors(self) -> tuple[float, float]:
        """`main_score` of the model, and of the baseline."""
        return getattr(self, self.main_score), getattr(self, f"baseline_{self.main_score}")

    @cached_property
    def _gains(self) -> tuple[str, np.ndarray]:
        """The unit, "group" or "fold", and how far the error lies below the baseline's in each."""
        unit, table = unit_scores(self)
        return unit, table[f"baseline_{self.main_score}"] - table[self.main_score]

    def _score(self, subset: np.ndarray) -> dict[str, float]:
        y_true = self.targets[subset]
        y_pred = self.predictions[subset]
        y_baseline = self.baseline_predictions[subset]
        return {
            "n_epochs": len(subset),
            "r2": _r2(y_true, y_pred),
            "mae": _mae(y_true, y_pred),
            "rmse": _rmse(y_true, y_pred),
            "correlation": _correlation(y_true, y_pred),
            "baseline_mae": _mae(y_true, y_baseline),
            "baseline_rmse": _rmse(y_true, y_baseline),
        }


# In NumPy, since scikit-learn's checks would add seconds to the fold tables of leave-one-out.
def _mae(y_true: np.ndarray, y_pred: np.ndarray) -> float:
    return float(np.abs(y_pred - y_true).mean())


def _rmse(y_true: np.ndarray, y_pred: np.ndarray) -> float:
    return math.sqrt(np.square(y_pred - y_true).mean())


def _r2(y_true: np.ndarray, y_pred: np.ndarray) -> float:
    """R²; NaN for a constant target, where scikit-learn would give 0 or 1."""
    if np.ptp(y_true) == 0:
        return math.nan
    return float(1 - np.square(y_pred - y_true).mean() / y_true.var())


def _correlation(y_true: np.ndarray, y_pred: np.ndarray) -> float:
    """Pearson's correlation; NaN if either side is constant."""
    if np.ptp(y_true) == 0 or np.ptp(y_pred) == 0:
        return math.nan
    return float(np.corrcoef(y_true, y_pred)[0, 1])
