"""Minimum-redundancy, maximum-relevance feature selection."""

import warnings
from collections.abc import Callable
from typing import Any, Self

import numpy as np
from numpy.typing import ArrayLike
from sklearn.feature_selection import SelectorMixin
from sklearn.utils import Tags, check_X_y
from sklearn.utils.multiclass import check_classification_targets
from sklearn.utils.validation import check_is_fitted, validate_data

from .._core.extras import require
from .._core.inputs import unmasked
from .._core.params import check_choice, check_int
from .._core.saving import Versioned
from .._core.targets import as_numbers, is_continuous
from ._relevance import REDUNDANCY_FLOOR, Redundancy, f_and_correlation, mutual_information

_PEER_RELEVANCE = {"rfcq": "rf", "ksq": "ks"}


def mrmr(
    X: ArrayLike,
    y: ArrayLike,
    *,
    k: int | str = 10,
    criterion: str = "mid",
    n_bins: int = 5,
    target_type: str = "auto",
) -> tuple[np.ndarray, np.ndarray]:
    """Rank features by minimum redundancy and maximum relevance (mRMR).

    Parameters
    ----------
    X : array-like of shape (n_epochs, n_features)
        A feature table.
    y : array-like of shape (n_epochs,)
        Classes, or the values of a continuous target.
    k, criterion, n_bins, target_type
        As in `MRMRSelector`.

    Returns
    -------
    order : ndarray of shape (k,)
        The chosen columns, in the order of selection.
    relevance : ndarray of shape (n_features,)
        Each column's relevance; in bits for "mid" and "miq".

    See Also
    --------
    MRMRSelector : The same as a scikit-learn step, with the method's description.
    """
    table, labels = check_X_y(unmasked(X), y, dtype=np.float64)
    check_choice("criterion", criterion, ("mid", "miq", "fcq", *_PEER_RELEVANCE))
    n_bins = check_int("n_bins", n_bins, 2, 256)
    target = _as_target(labels, target_type)
    count = _count_to_select(k, table.shape[1])
    columns = np.ascontiguousarray(table.T)

    if criterion in _PEER_RELEVANCE:
        order, relevance = _through_peer(table, target, count, _PEER_RELEVANCE[criterion])
    elif criterion == "fcq":
        relevance, redundancy = f_and_correlation(columns, target)
        order = _greedy(relevance, redundancy, _correlation_quotient, relevance > 0, count)
    else:
        relevance, redundancy = mutual_information(columns, target, n_bins)
        score = np.subtract if criterion == "mid" else _information_quotient
        order = _greedy(relevance, redundancy, score, np.ptp(columns, axis=1) > 0, count)
    # Columns that say nothing come last, the constant ones very last: the list is never short.
    rest = np.setdiff1d(np.arange(len(columns)), order)
    rest = rest[np.argsort(np.ptp(columns[rest], axis=1) == 0, kind="stable")]
    return np.concatenate([np.array(order, np.intp), rest])[:count], relevance


def _as_target(y: np.ndarray, target_type: str) -> np.ndarray:
    """Floats for a continuous target, and integer codes for classes."""
    check_choice("target_type", target_type, ("auto", "classes", "continuous"))
    if target_type == "continuous" or (target_type == "auto" and is_continuous(y)):
        return as_numbers(y)
    if not is_continuous(y):
        check_classification_targets(y)
    classes, codes = np.unique(y, return_inverse=True)
    if len(classes) < 2:
        raise ValueError("mRMR needs two or more classes, but y holds 1 class. Check the labels.")
    return codes


def _count_to_select(k: int | str, n_features: int) -> int:
    if isinstance(k, str):
        check_choice("k", k, ("all",))
        return n_features
    if check_int("k", k) > n_features:
        message = f"k={k} is more than the {n_features} columns, so all are kept. Lower k."
        warnings.warn(message, stacklevel=3)
    return min(int(k), n_features)


def _greedy(
    relevance: np.ndarray,
    redundancy: Redundancy,
    score: Callable[[np.ndarray, np.ndarray], np.ndarray],
    usable: np.ndarray,
    count: int,
) -> list[int]:
    order: list[int] = []
    total, scores, remaining = np.zeros(len(relevance)), relevance, np.flatnonzero(usable)
    while len(remaining) and len(order) < count:
        if order:
            total += redundancy(order[-1])
            scores = score(relevance, total / len(order))
        best = scores[remaining].argmax()
        order.append(int(remaining[best]))
        remaining = np.delete(remaining, best)
    return order


def _information_quotient(relevance: np.ndarray, redundancy: np.ndarray) -> np.ndarray:
    return relevance / np.maximum(redundancy, REDUNDANCY_FLOOR)


def _correlation_quotient(relevance: np.ndarray, redundancy: np.ndarray) -> np.ndarray:
    # As in mrmr-selection, a copy of all that is chosen so far scores 0.
    return np.where(redundancy > 1 - 1e-12, 0, relevance / redundancy)


def _through_peer(
    table: np.ndarray, target: np.ndarray, count: int, relevance: str
) -> tuple[list[int], np.ndarray]:
    if (is_regression := target.dtype.kind == "f") and relevance == "ks":
        raise ValueError("criterion='ksq' compares classes, but y is continuous. Use 'fcq'.")
    peer = require("mrmr", "mrmr", "This criterion")
    import pandas as pd

    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # it relies on having silenced them
        order, scores, _ = (peer.mrmr_regression if is_regression else peer.mrmr_classif)(
            pd.DataFrame(table),
            pd.Series(target),
            count,
            relevance=relevance,
            return_scores=True,
            n_jobs=1,
            show_progress=False,
        )
    return order, scores.reindex(range(table.shape[1]), fill_value=0).to_numpy(np.float64)


class MRMRSelector(SelectorMixin, Versioned):
    r"""Select features by minimum redundancy and maximum relevance (mRMR).

    Columns are chosen one at a time: the most relevant first, then the one with the best balance
    of relevance to the labels and mean redundancy with those already chosen (Peng, Long and Ding
    2005). With :math:`I` the mutual information and :math:`S` the chosen columns, the default
    criterion takes the column :math:`x` with the largest

    .. math::

        I(x; y) - \frac{1}{|S|} \sum_{s \in S} I(x; s).

    Constant columns come last. `transform` keeps the columns in their original order.

    Parameters
    ----------
    k : int or "all", default=10
        Columns to keep. With fewer than that, all are kept, with a warning.
    criterion : {"mid", "miq", "fcq", "rfcq", "ksq"}, default="mid"
        "mid" is mutual information with the labels minus that with the chosen columns,
        and "miq" their quotient. "fcq" is the ANOVA F over the absolute correlation, in
        the order of the mrmr-selection package. "rfcq" (random-forest importance) and
        "ksq" (Kolmogorov-Smirnov) run through that package, the ``mrmr`` extra.
    n_bins : int, default=5
        Quantile bins for mutual information, learnt in `fit`.
    target_type : {"auto", "classes", "continuous"}, default="auto"
        "auto" takes whole numbers for classes, so give "continuous" for ages and the like.
        A continuous target is binned like the columns for "mid" and "miq"; "fcq" takes the
        F of the correlation with it; "ksq" needs classes.

    Attributes
    ----------
    order_ : ndarray of shape (k,)
        The chosen columns, in the order of selection.
    relevance_ : ndarray of shape (n_features,)
        Each column's relevance; in bits for "mid" and "miq".

    See Also
    --------
    sklearn.feature_selection.SelectKBest : Selects by relevance alone.
    sklearn_tfeeg.plotting.plot_ranking : Draw the chosen columns.

    Examples
    --------
    The class depends on column 5, and less on column 1:

    >>> import numpy as np
    >>> from sklearn_tfeeg import MRMRSelector
    >>> X = np.random.default_rng(0).normal(size=(200, 8))
    >>> y = 2 * X[:, 5] + X[:, 1] > 0
    >>> selector = MRMRSelector(k=2).fit(X, y)
    >>> selector.order_.tolist()
    [5, 1]
    >>> selector.transform(X).shape
    (200, 2)
    """

    def __init__(
        self,
        k: int | str = 10,
        criterion: str = "mid",
        *,
        n_bins: int = 5,
        target_type: str = "auto",
    ) -> None:
        self.k = k
        self.criterion = criterion
        self.n_bins = n_bins
        self.target_type = target_type

    def fit(self, X: ArrayLike, y: Any) -> Self:
        """Rank the columns of the feature table `X` for the classes or values `y`.

        Parameters
        ----------
        X : array-like of shape (n_epochs, n_features)
            A feature table.
        y : array-like of shape (n_epochs,)
            Classes, or the values of a continuous target.

        Returns
        -------
        self : object
            The fitted selector.
        """
        if getattr(X, "ndim", 2) > 2 or getattr(getattr(X, "dtype", None), "names", None):
            raise ValueError(
                "MRMRSelector takes a feature table, (n_epochs, n_features), but got signals, "
                "images or bands. Put a feature step before it, such as IFIAFeatures."
            )
        table, labels = validate_data(self, unmasked(X), y, dtype=np.float64)
        self.order_, self.relevance_ = mrmr(table, labels, **self.get_params())
        return self

    def transform(self, X: Any) -> Any:
        """Keep the selected columns.

        Parameters
        ----------
        X : array-like of shape (n_epochs, n_features)
            A feature table.

        Returns
        -------
        ndarray of shape (n_epochs, k)
            The selected columns, in their original order.
        """
        return super().transform(unmasked(X))

    def _get_support_mask(self) -> np.ndarray:
        check_is_fitted(self)
        return np.isin(np.arange(self.n_features_in_), self.order_)

    def __sklearn_tags__(self) -> Tags:
        tags = super().__sklearn_tags__()
        tags.target_tags.required = True
        tags.transformer_tags.preserves_dtype = ["float64", "float32"]
        return tags
