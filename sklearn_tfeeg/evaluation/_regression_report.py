"""The result of cross-validating a regressor."""

import math
from dataclasses import dataclass, fields
from functools import cached_property
from typing import Any

import numpy as np
from sklearn.metrics import r2_score

from ._paired import paired_t_test, unit_scores
from ._report import ScoreTables, Table, format_scoring, plain

_PROPERTIES_IN_DICT = (
    "r2",
    "mae",
    "rmse",
    "correlation",
    "baseline_r2",
    "baseline_mae",
    "baseline_rmse",
    "p_value",
    "beats_baseline",
    "verdict",
    "fold_scores",
    "group_scores",
)


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class RegressionReport(ScoreTables):
    """What `evaluate` found for a regressor. Scores pool all folds; an undefined one is NaN.

    The tables of `scores_by` hold "r2", "mae", "rmse", "correlation", "baseline_mae" and
    "baseline_rmse".

    Attributes
    ----------
    predictions, indices, targets, folds, groups : ndarray of shape (n_tested,)
        As in `Report`; `groups` may be None.
    baseline_predictions : ndarray of shape (n_tested,)
        For each prediction, the mean target of its fold's training epochs.
    train_sizes, scoring, selected, protocol, kept_whole, artefacts, seconds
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

    @property
    def p_value(self) -> float:
        """Of the RMSE against the baseline's, as in `compare`; NaN with a single fold or group."""
        unit, gains = self._rmse_gains
        if len(gains) < 2:
            return math.nan
        p_value, _ = paired_t_test(gains, unit, self)
        return p_value

    @property
    def beats_baseline(self) -> bool:
        """Whether R² is positive, and the RMSE below the baseline's by more than chance."""
        _, gains = self._rmse_gains
        is_lower = self.rmse < self.baseline_rmse and gains.mean() > 0
        return bool(is_lower and self.r2 > 0 and self.p_value < 0.05)

    @property
    def verdict(self) -> str:
        """In words, how the error compares with the baseline's."""
        guessing = f"that of always predicting the training mean ({self.baseline_rmse:.4g})"
        if self.beats_baseline:
            return f"The RMSE is below {guessing}."
        if self.rmse >= self.baseline_rmse:
            return f"The RMSE is no better than {guessing}."
        if not self.r2 > 0:
            return f"The RMSE is below {guessing}, but no better than the test epochs' own mean."
        unit, gains = self._rmse_gains
        return (
            f"The RMSE may be no better than {guessing}: {len(gains)} {unit}(s) do not show a "
            "clear gain."
        )

    def to_dict(self) -> dict[str, Any]:
        """Return the report in types that `json` can write; an undefined score is None."""
        names = [*_PROPERTIES_IN_DICT, *(field.name for field in fields(self))]
        return {name: plain(getattr(self, name)) for name in names}

    def __repr__(self) -> str:
        notes = "\n ".join([self.kept_whole, *self.artefacts])
        return (
            f"<RegressionReport: R2 {self.r2:.3f}, MAE {self.mae:.4g}, RMSE {self.rmse:.4g}, "
            f"correlation {self.correlation:.3f}{format_scoring(self.scoring)}\n"
            f" {self.verdict}\n {notes}>"
        )

    @cached_property
    def _rmse_gains(self) -> tuple[str, np.ndarray]:
        """The unit, "group" or "fold", and how far the RMSE lies below the baseline's in each."""
        unit, table = unit_scores(self)
        return unit, table["baseline_rmse"] - table["rmse"]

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
    return float(r2_score(y_true, y_pred))


def _correlation(y_true: np.ndarray, y_pred: np.ndarray) -> float:
    """Pearson's correlation; NaN if either side is constant."""
    if np.ptp(y_true) == 0 or np.ptp(y_pred) == 0:
        return math.nan
    return float(np.corrcoef(y_true, y_pred)[0, 1])
