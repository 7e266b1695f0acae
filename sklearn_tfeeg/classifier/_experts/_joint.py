"""The expert "joint": one strongly penalised ridge on the bank and the tangent spaces."""

import numpy as np
from scipy import linalg
from sklearn.base import clone

from ..._core.stats import ratio
from ...features.of_signals._tangent_space import TangentMap
from ._base import Expert, Targets
from ._scaler import LogScaler

_PENALTY = 1.0  # times an epoch's mean squared length


class JointExpert(Expert):
    """A linear model, which can subtract what belongs to the person from what belongs to the class.

    A kernel that weighs each feature by itself cannot. Each family of features gets the same
    total variance, and nothing is tuned, since few people tune badly. `X` is the pair of the
    bank's table and the low-passed signals.

    Parameters
    ----------
    tangent_maps : list of TangentMap

    Attributes
    ----------
    scaler_ : LogScaler
    tangent_maps_ : list of TangentMap
    coefs_ : list of ndarray
        For the bank and for each tangent space, of shape (n_features, n_targets).
    intercept_ : ndarray of shape (n_targets,)
    """

    def __init__(self, tangent_maps: list[TangentMap]) -> None:
        self.tangent_maps = tangent_maps

    def cross_fit(self, X: tuple[np.ndarray, np.ndarray], targets: Targets) -> np.ndarray:
        """Fit, and return the out-of-fold scores."""
        bank, signals = X
        self.scaler_ = LogScaler()
        self.tangent_maps_ = [clone(step).fit(signals) for step in self.tangent_maps]
        families = [self.scaler_.fit_transform(bank)]
        families += [step.transform(signals).astype(np.float32) for step in self.tangent_maps_]

        means, gains = [], []
        gram = np.ones((len(bank), len(bank)))  # the ones give it an intercept
        for family in families:
            means.append(family.mean(axis=0, dtype=np.float64))
            family -= means[-1]
            products = family @ family.T
            gains.append(float(ratio(1, len(families) * products.diagonal().mean())))
            gram += gains[-1] * products

        scores = np.zeros(targets.values.shape)
        for train, test in targets.splits():
            scores[test] = gram[np.ix_(test, train)] @ _solve(gram, targets, train)
        dual = _solve(gram, targets, targets.all_rows)
        self.coefs_ = [
            gain * (family.T @ dual.astype(np.float32)).astype(np.float64)
            for gain, family in zip(gains, families, strict=True)
        ]
        self.intercept_ = dual.sum(axis=0) - sum(map(np.matmul, means, self.coefs_))
        # Where the classes differ, in the bank; coefficients would also show what cancels noise.
        contrasts = (targets.centred(targets.all_rows).T * targets.weights) @ families[0]
        self.profile_ = {"bank": (np.arange(bank.shape[1]), (contrasts**2).sum(axis=0))}
        return scores

    def predict(self, X: tuple[np.ndarray, np.ndarray]) -> np.ndarray:
        """Estimate the targets less their training mean."""
        bank, signals = X
        families = [self.scaler_.transform(bank)]
        families += [step.transform(signals) for step in self.tangent_maps_]
        return self.intercept_ + sum(map(np.matmul, families, self.coefs_))


def _solve(gram: np.ndarray, targets: Targets, rows: np.ndarray) -> np.ndarray:
    system = gram[np.ix_(rows, rows)]
    system[np.diag_indices(len(rows))] += np.maximum(_PENALTY / targets.weights[rows], 1e-3)
    factor = linalg.cho_factor(system.T, overwrite_a=True, check_finite=False)
    return linalg.cho_solve(factor, targets.centred(rows), check_finite=False)
