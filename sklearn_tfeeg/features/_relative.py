"""Features relative to a person's own."""

import warnings
from typing import Any, Self

import numpy as np
from sklearn.base import OneToOneFeatureMixin, TransformerMixin
from sklearn.utils import check_consistent_length, column_or_1d
from sklearn.utils.validation import check_is_fitted, validate_data

from .._core.saving import Versioned

_FEW_ROWS = 4


def log_floors(table: np.ndarray) -> np.ndarray:
    """For a column that is never negative, the value whose logarithm counts as 0; else 0.

    Zeros, as of a flat channel, land a little below their column's other values.
    """
    least_positive = np.where(table > 0, table, np.inf).min(axis=0)
    is_log = (table.min(axis=0) >= 0) & (least_positive < np.inf)
    return np.where(is_log, np.maximum(least_positive, 1e-9 * table.max(axis=0)) / 2, 0)


def logarithms(table: np.ndarray, floors: np.ndarray) -> np.ndarray:
    """Those of the columns that have one of `log_floors`; the others as they are."""
    is_log = floors > 0
    logs = table / np.where(is_log, floors, 1)
    np.log(np.maximum(logs, 1, out=logs), out=logs)
    np.copyto(logs, table, where=~is_log)
    return logs


def rows_by_group(groups: Any, n_rows: int) -> list[np.ndarray]:
    """Each group's rows, in their order. Without groups, all rows are one."""
    if groups is None:
        return [np.arange(n_rows)]
    names = column_or_1d(groups)
    check_consistent_length(names, range(n_rows))
    _, numbers, sizes = np.unique(names, return_inverse=True, return_counts=True)
    return np.split(np.argsort(numbers, kind="stable"), np.cumsum(sizes)[:-1])


class RelativeFeatures(OneToOneFeatureMixin, TransformerMixin, Versioned):
    """Compare each row of a feature table with the other rows of its group, without labels.

    Columns that were never negative in `fit`, such as energies, are taken as logarithms. Then
    each group's median is subtracted, which removes much of what differs between heads.

    The median depends on the group's mix of classes, and a label that belongs to the whole person
    goes with it. So offer both kinds of feature to a model, as ``TFClassifier(relative=True)``
    does. With metadata routing, `groups` is requested by default.

    Examples
    --------
    >>> import numpy as np
    >>> from sklearn_tfeeg import RelativeFeatures
    >>> power = np.array([1, 1, 1, np.e, 50, 50, 50, 50 * np.e])[:, None]
    >>> RelativeFeatures().fit_transform(power, groups=list("aaaabbbb")).ravel().round(6).tolist()
    [0.0, 0.0, 0.0, 1.0, 0.0, 0.0, 0.0, 1.0]
    """

    __metadata_request__fit = {"groups": True}
    __metadata_request__transform = {"groups": True}

    def fit(self, X: Any, y: Any = None, groups: Any = None) -> Self:
        """Learn which columns are taken as logarithms."""
        table = validate_data(self, X, dtype=np.float64)
        # A new person's values may lie well below any that are known.
        self.floors_ = log_floors(table) / 1000
        self.has_groups_ = len(rows_by_group(groups, len(table))) > 1
        return self

    def transform(self, X: Any, groups: Any = None) -> np.ndarray:
        """Subtract each group's median in this call. NaN is left out of it, and stays NaN."""
        check_is_fitted(self)
        table = validate_data(self, X, dtype=np.float64, reset=False, ensure_all_finite="allow-nan")
        members = rows_by_group(groups, len(table))
        if groups is None and self.has_groups_:
            warnings.warn(
                f"The model was fitted with groups but got none, so these {len(table)} epochs are "
                "compared with each other, as one person's. If they are of several, pass groups; "
                "evaluate and metadata routing do.",
                stacklevel=2,
            )
        if groups is not None or self.has_groups_:
            _check_sizes(members)
        relative = logarithms(table, self.floors_)
        for rows in members:
            relative[rows] -= median_of_known(relative[rows])
        return relative

    def fit_transform(self, X: Any, y: Any = None, groups: Any = None) -> np.ndarray:
        """Fit to `X`, and subtract each group's median."""
        return self.fit(X, y, groups).transform(X, groups)


def median_of_known(values: np.ndarray) -> np.ndarray:
    """``np.nanmedian(values, axis=0)``, which is many times slower, and warns."""
    ordered = np.sort(values, axis=0)  # NaN comes last
    counts = np.count_nonzero(~np.isnan(ordered), axis=0, keepdims=True)
    lower = np.take_along_axis(ordered, np.maximum(counts - 1, 0) // 2, axis=0)
    upper = np.take_along_axis(ordered, counts // 2, axis=0)
    return (lower[0] + upper[0]) / 2


def _check_sizes(members: list[np.ndarray]) -> None:
    n_small = sum(len(rows) < _FEW_ROWS for rows in members)
    if n_small:
        warnings.warn(
            f"{n_small} of {len(members)} group(s) have fewer than {_FEW_ROWS} epochs, too few to "
            "compare with each other: their relative features are near zero, whatever the class. "
            "Give all of a person's epochs in one call.",
            stacklevel=3,
        )
