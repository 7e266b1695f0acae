"""The experts "bank", "shape" and "lines": kernel ridge regression on a table of features."""

import numpy as np
from scipy import linalg
from sklearn.utils import gen_batches

from ._base import BasisExpert, Targets
from ._scaler import LogScaler

_MOST_COLUMNS = 800
_EVEN_SHARE = 0.1  # kept for columns that matter only together with others
# A measured target is noisy where a class is not, so the inner folds choose its penalty.
_PENALTIES_OF_REGRESSION = (0.03, 1.0)


class KernelExpert(BasisExpert):
    """Kernel ridge regression, in a metric that weighs each column by its relevance.

    Parameters
    ----------
    sharpness : float, default=1.5
        The power of a column's relevance in its weight.
    penalty : float, default=0.01
        Of the ridge, for classes.
    allowed : ndarray of bool, optional
        The columns that may be used; the default is all.

    Attributes
    ----------
    columns_, column_weights_ : ndarray of shape (n_used,)
        The columns in use, and their weights in the squared distance, which sum to 1.
    scaler_ : LogScaler
        Of those columns.
    centres_ : ndarray of shape (n_epochs, n_used)
        The training epochs, scaled and weighted.
    coef_ : ndarray of shape (n_epochs, n_targets)
    penalty_ : float
    """

    def __init__(
        self, sharpness: float = 1.5, penalty: float = 0.01, allowed: np.ndarray | None = None
    ) -> None:
        self.sharpness = sharpness
        self.penalty = penalty
        self.allowed = allowed

    def cross_fit(self, X: np.ndarray, targets: Targets) -> np.ndarray:
        """Fit to a table, and return its out-of-fold scores."""
        self.scaler_ = LogScaler()
        table = self.scaler_.fit_transform(X)
        penalties = _PENALTIES_OF_REGRESSION if targets.is_regression else (self.penalty,)

        scores = np.zeros((len(penalties), *targets.values.shape))
        for train, test in targets.splits():
            columns, weights = self._weigh_columns(table, targets, train)
            points = table.take(columns, axis=1) * np.sqrt(weights.astype(np.float32))
            centres = points[train]
            solutions = _solve_ridges(centres, targets, train, penalties)
            scores[:, test] = matern(points[test], centres) @ solutions
        best = int(np.argmax([targets.agreement(candidate) for candidate in scores]))

        self.penalty_ = penalties[best]
        self.columns_, self.column_weights_ = self._weigh_columns(table, targets, targets.all_rows)
        self.scaler_.keep(self.columns_)
        self.centres_ = table.take(self.columns_, axis=1) * np.sqrt(self.column_weights_)
        self.squared_norms_ = (self.centres_**2).sum(axis=1)
        (self.coef_,) = _solve_ridges(self.centres_, targets, targets.all_rows, (self.penalty_,))
        return scores[best]

    def basis(self, X: np.ndarray) -> np.ndarray:
        """Return each row's similarity to each training epoch."""
        scaled = self.scaler_.transform(X.take(self.columns_, axis=1))
        return matern(scaled * np.sqrt(self.column_weights_), self.centres_, self.squared_norms_)

    def penalty_matrix(self) -> np.ndarray:
        """Return the penalty times the kernel of the training epochs."""
        return self.penalty_ * matern(self.centres_, self.centres_)

    def _weigh_columns(
        self, table: np.ndarray, targets: Targets, rows: np.ndarray
    ) -> tuple[np.ndarray, np.ndarray]:
        """Choose and weigh columns by the share of their variance that the targets explain."""
        allowed = True if self.allowed is None else self.allowed
        explained, by_chance = _explained_variance(table, targets, rows)
        explained = np.where(allowed, explained, -2)
        count = np.clip(np.count_nonzero(explained >= 0), 1, _MOST_COLUMNS)
        columns = np.sort(np.argpartition(-explained, count - 1)[:count])
        relevance = np.maximum(explained[columns] - by_chance, 0) ** self.sharpness
        weights = relevance * (1 - _EVEN_SHARE) / (relevance.sum() or 1) + _EVEN_SHARE / count
        return columns, weights / weights.sum()


def _explained_variance(
    table: np.ndarray, targets: Targets, rows: np.ndarray
) -> tuple[np.ndarray, float]:
    """Each column's R² on some rows, or -1 if it is constant; and what noise would reach."""
    weights = targets.weights[rows]
    roots = np.sqrt(weights)[:, None]
    directions = linalg.orth(targets.centred(rows) * roots, 1e-9) * roots
    # Other rows get a weight of zero, which spares a copy of the table.
    probes = np.zeros((len(table), 1 + directions.shape[1]), np.float32)
    probes[rows] = np.column_stack([weights, directions])
    sums, squares = np.zeros((probes.shape[1], table.shape[1])), np.zeros(table.shape[1])
    for block in gen_batches(len(table), max(2**17 // table.shape[1], 1)):
        sums += probes[block].T @ table[block]
        squares += probes[block, 0] @ np.square(table[block])
    total = squares - sums[0] ** 2 / weights.sum()
    varies = total > 1e-4 * weights.sum()
    explained = np.where(varies, (sums[1:] ** 2).sum(axis=0) / np.where(varies, total, 1), -1)
    return explained, directions.shape[1] / max(len(rows) - 1, 1)


def _solve_ridges(
    centres: np.ndarray, targets: Targets, rows: np.ndarray, penalties: tuple[float, ...]
) -> np.ndarray:
    """The coefficients for each penalty, in the precision of `centres`."""
    kernel = matern(centres, centres)
    values = targets.centred(rows).astype(centres.dtype)
    solutions = []
    for penalty in penalties:
        # In Fortran order LAPACK works in place, which the last penalty can afford.
        system = kernel.T if penalty == penalties[-1] else kernel.copy().T
        # The floor keeps it positive definite in float32, under any weights.
        system[np.diag_indices(len(rows))] += np.maximum(penalty / targets.weights[rows], 1e-3)
        factor = linalg.cho_factor(system, overwrite_a=True, check_finite=False)
        solutions.append(linalg.cho_solve(factor, values, check_finite=False))
    return np.array(solutions)


def matern(points: np.ndarray, centres: np.ndarray, norms: np.ndarray | None = None) -> np.ndarray:
    """The Matérn kernel of smoothness 3/2 and length 2; `norms` are the centres', squared."""
    kernel = points @ centres.T
    norms = np.einsum("ij,ij->i", centres, centres) if norms is None else norms
    own = np.einsum("ij,ij->i", points, points)
    for start in range(0, len(points), 64):  # few enough rows to stay in the cache
        distances = kernel[start : start + 64]
        distances *= -2
        distances += own[start : start + 64, None]
        distances += norms
        np.sqrt(np.maximum(distances, 0, out=distances), out=distances)
        distances *= -(3**0.5) / 2
        decay = np.exp(distances)
        np.subtract(1, distances, out=distances)
        distances *= decay
    return kernel
