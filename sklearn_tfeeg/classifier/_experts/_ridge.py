"""Linear ridge regression, with the scores of all inner folds from one decomposition."""

import numpy as np

from ._base import BasisExpert, Targets

_PENALTIES = (0.1, 0.3, 1, 3)  # times a usual eigenvalue


class RidgeExpert(BasisExpert):
    """Ridge regression on a table, with the penalty that does best on the inner folds.

    Attributes
    ----------
    means_ : ndarray of shape (n_columns,)
    coef_ : ndarray of shape (n_columns, n_targets)
    penalty_ : float
    """

    def cross_fit(self, X: np.ndarray, targets: Targets) -> np.ndarray:
        """Fit to a table, and return its out-of-fold scores."""
        roots = np.sqrt(targets.weights)[:, None]
        self.means_ = np.average(X, 0, targets.weights)
        design = (X - self.means_) * roots
        eigenvalues, vectors = _decompose(design)
        n_rows, n_columns = design.shape
        usual = eigenvalues.sum() / min(n_rows, n_columns) * max(1, n_columns / n_rows)

        penalties = [usual * factor for factor in _PENALTIES]
        scores = [_out_of_fold(eigenvalues, vectors, targets, penalty) for penalty in penalties]
        best = int(np.argmax([targets.agreement(candidate) for candidate in scores]))

        self.penalty_ = float(penalties[best])
        projections = vectors.T @ (targets.centred(targets.all_rows) * roots)
        self.coef_ = design.T @ (vectors @ (projections / (eigenvalues + self.penalty_)[:, None]))
        return scores[best]

    def basis(self, X: np.ndarray) -> np.ndarray:
        """Return the centred table."""
        return X - self.means_

    def penalty_matrix(self) -> np.ndarray:
        """Return the penalty times the identity."""
        return self.penalty_ * np.eye(len(self.means_))


def _decompose(design: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The squared singular values and the left vectors, through the smaller Gram matrix."""
    is_wide = design.shape[1] >= design.shape[0]
    eigenvalues, vectors = np.linalg.eigh(design @ design.T if is_wide else design.T @ design)
    kept = eigenvalues > max(1e-9 * eigenvalues[-1], 1e-18)
    eigenvalues, vectors = eigenvalues[kept], vectors[:, kept]
    return eigenvalues, vectors if is_wide else design @ vectors / np.sqrt(eigenvalues)


def _out_of_fold(
    eigenvalues: np.ndarray, vectors: np.ndarray, targets: Targets, penalty: float
) -> np.ndarray:
    """A fold's errors are its residuals times the inverse of 1 less its block of the hat matrix."""
    roots = np.sqrt(targets.weights)[:, None]
    centred = targets.centred(targets.all_rows)
    shrunk = vectors * np.sqrt(eigenvalues / (eigenvalues + penalty))
    hat_root = np.hstack([shrunk, roots / np.linalg.norm(roots)])  # the last column is the mean
    weighted = centred * roots
    residuals = weighted - hat_root @ (hat_root.T @ weighted)

    scores = np.zeros(centred.shape)
    for train, test in targets.splits():
        block, errors = hat_root[test], residuals[test]
        if len(block) < block.shape[1]:
            errors = np.linalg.solve(np.eye(len(block)) - block @ block.T, errors)
        else:  # the same, by Woodbury's identity
            inner = np.eye(block.shape[1]) - block.T @ block
            errors = errors + block @ np.linalg.solve(inner, block.T @ errors)
        training_mean = np.average(centred[train], 0, targets.weights[train])
        scores[test] = centred[test] - errors / roots[test] - training_mean
    return scores
