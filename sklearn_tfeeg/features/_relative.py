"""Features relative to a person's own."""

import warnings
from collections import deque
from itertools import islice
from typing import Any, Self

import numpy as np
from sklearn.base import OneToOneFeatureMixin, TransformerMixin
from sklearn.utils.validation import check_is_fitted, validate_data

from .._core.groups import number_groups, stretches
from .._core.params import check_positive, refuse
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
    numbers = number_groups(groups, n_rows)
    if numbers is None:
        return [np.arange(n_rows)]
    return np.split(np.argsort(numbers, kind="stable"), np.cumsum(np.bincount(numbers))[:-1])


class RelativeFeatures(OneToOneFeatureMixin, TransformerMixin, Versioned):
    """Compare each row of a feature table with the other rows of its group, without labels.

    Columns that were never negative in `fit`, such as energies, are taken as logarithms. Then
    each group's median is subtracted, which removes much of what differs between heads.

    The median depends on the group's mix of classes, and a label that belongs to the whole person
    goes with it. So offer both kinds of feature to a model, as ``TFClassifier(relative=True)``
    does. With metadata routing, `groups` is requested by default.

    Parameters
    ----------
    past : float, default=None
        Instead subtract the running median from this many seconds to 20 seconds ago, as
        `EventDetector` does. No later row is used, and the first rows make do with each other.
        It starts anew with each group, and at each file or gap that the groups know of.
    step : float, default=None
        Seconds from one row to the next. `past` needs it.

    See Also
    --------
    sklearn_tfeeg.preprocessing.EuclideanAligner : Recentre each subject's signals instead of
        their features.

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

    def __init__(self, past: float | None = None, *, step: float | None = None) -> None:
        self.past = past
        self.step = step

    def fit(self, X: Any, y: Any = None, groups: Any = None) -> Self:
        """Learn which columns are taken as logarithms.

        Parameters
        ----------
        X : array-like of shape (n_epochs, n_features)
            A feature table.
        y : None, default=None
            Ignored.
        groups : array-like of shape (n_epochs,), default=None
            Each row's subject or recording. Without it, all rows are one group.

        Returns
        -------
        self : object
            The fitted step.
        """
        if self.past is not None:
            if check_positive("past", self.past) <= RunningBaseline.LAG:
                refuse("past", self.past, f"None, or more than {RunningBaseline.LAG} seconds")
            if self.step is None:
                refuse("step", self.step, "the seconds from one row to the next, if past is given")
            check_positive("step", self.step)
        table = validate_data(self, X, dtype=np.float64)
        # A new person's values may lie well below any that are known.
        self.floors_ = log_floors(table) / 1000
        self.has_groups_ = len(rows_by_group(groups, len(table))) > 1
        return self

    def transform(self, X: Any, groups: Any = None) -> np.ndarray:
        """Subtract each group's median in this call. NaN is left out of it, and stays NaN.

        Parameters
        ----------
        X : array-like of shape (n_epochs, n_features)
            A feature table.
        groups : array-like of shape (n_epochs,), default=None
            Each row's subject or recording. Without it, all rows are one group.

        Returns
        -------
        ndarray of shape (n_epochs, n_features)
            The relative features.
        """
        check_is_fitted(self)
        table = validate_data(self, X, dtype=np.float64, reset=False, ensure_all_finite="allow-nan")
        units = groups if self.past is None else stretches(groups, len(table))
        members = rows_by_group(units, len(table))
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
            relative[rows] -= self._medians(relative[rows])
        return relative

    def _medians(self, rows: np.ndarray) -> np.ndarray:
        """What the rows of one group, or of one stretch, are compared with."""
        if self.past is None or self.step is None:
            return median_of_known(rows)
        baseline = RunningBaseline(self.past, self.step)
        return np.array([baseline.update(number, row) for number, row in enumerate(rows)])

    def fit_transform(self, X: Any, y: Any = None, groups: Any = None) -> np.ndarray:
        """Fit to `X`, and subtract each group's median.

        Parameters
        ----------
        X : array-like of shape (n_epochs, n_features)
            A feature table.
        y : None, default=None
            Ignored.
        groups : array-like of shape (n_epochs,), default=None
            Each row's subject or recording. Without it, all rows are one group.

        Returns
        -------
        ndarray of shape (n_epochs, n_features)
            The relative features.
        """
        return self.fit(X, y, groups).transform(X, groups)


class RunningBaseline:
    """The median of rows that arrive one by one, from `span` to 20 seconds ago."""

    LAG = 20  # seconds; what is newer may already belong to an event
    SAMPLING = 4  # seconds from one remembered row to the next
    REFRESH = 10  # seconds for which a median serves
    LEAST = 5  # rows; until so many are old enough, the oldest must do

    def __init__(self, span: float, step: float) -> None:
        self.span, self.step = span, step
        self.history: deque[tuple[float, np.ndarray]] = deque()
        self.running = _RunningMedian()
        self.median: Any = None
        self.refreshed = -np.inf

    def update(self, number: int, values: np.ndarray) -> np.ndarray:
        """Take the row at `number` steps, and return the median for it. NaN is left out."""
        time, history = number * self.step, self.history
        while history and history[0][0] < time - self.span:
            history.popleft()
        is_remembered = not history or time >= history[-1][0] + self.SAMPLING
        if is_remembered:
            history.append((time, values.copy()))  # a view would keep its whole table alive
        if time >= self.refreshed + self.REFRESH or (is_remembered and len(history) <= self.LEAST):
            n_old = max(sum(then <= time - self.LAG for then, _ in history), self.LEAST)
            self.median, self.refreshed = self.running.of(dict(islice(history, n_old))), time
        return self.median


class _RunningMedian:
    """`median_of_known` for a set of rows that changes little, by keeping each column sorted."""

    def __init__(self) -> None:
        self.rows: dict[float, np.ndarray] = {}
        self.ordered: Any = None  # NaN is held as infinity, and the last rows may be spare
        self.n_known: Any = None  # in each column

    def of(self, rows: dict[float, np.ndarray]) -> np.ndarray:
        """The median of these rows, each under a key that stays its own from call to call."""
        example = next(iter(rows.values()))
        if self.ordered is None:
            self.ordered = np.empty((0, example.size), example.dtype)
            self.n_known = np.zeros(example.size, int)
        n_lacking = len(rows) - len(self.ordered)
        if n_lacking > 0:
            self.ordered = np.pad(self.ordered, ((0, n_lacking), (0, 0)))
        for key in self.rows.keys() - rows.keys():
            self._remove(key)
        for key in rows.keys() - self.rows.keys():
            self._insert(key, rows[key])
        columns = np.arange(example.size)
        lower = self.ordered[(self.n_known - 1) // 2, columns]
        upper = self.ordered[self.n_known // 2, columns]
        return np.where(self.n_known > 0, (lower + upper) / 2, np.nan).reshape(example.shape)

    def _insert(self, key: float, row: np.ndarray) -> None:
        from ._relative_loops import insert

        self.rows[key] = row
        insert(self.ordered[: len(self.rows)], np.fmin(row.ravel(), np.inf))
        self.n_known += ~np.isnan(row.ravel())

    def _remove(self, key: float) -> None:
        from ._relative_loops import remove

        values = self.rows[key].ravel()
        remove(self.ordered[: len(self.rows)], np.fmin(values, np.inf))
        self.n_known -= ~np.isnan(values)
        del self.rows[key]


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
