"""Turn an event's mean probability and length into the chance that it is real."""

from collections.abc import Sequence

import numpy as np
from scipy.optimize import minimize
from scipy.special import expit, logit

# With few false events to learn from, a stronger and longer event still ranks higher.
_PRIOR_SLOPES = np.array([1.0, 1.0])


def _evidence(probability: float, seconds: float) -> np.ndarray:
    return np.array([1, logit(np.clip(probability, 1e-4, 1 - 1e-4)), np.log(seconds)])


def confidence(weights: Sequence[float], probability: float, seconds: float) -> float:
    return float(expit(_evidence(probability, seconds) @ np.asarray(weights)))


def fit_confidence(
    probabilities: Sequence[float], seconds: Sequence[float], is_real: Sequence[bool]
) -> list[float] | None:
    """The weights of a logistic curve through held-out events; None without any.

    The targets are those of Platt (1999), so that a few events cannot make it certain.
    """
    if not len(is_real):
        return None
    n_real = sum(is_real)
    targets = np.where(is_real, (n_real + 1) / (n_real + 2), 1 / (len(is_real) - n_real + 2))
    evidence = np.array([_evidence(*event) for event in zip(probabilities, seconds, strict=True)])

    def loss(weights: np.ndarray) -> float:
        odds = evidence @ weights
        penalty = np.sum((weights[1:] - _PRIOR_SLOPES) ** 2) / 2
        return float(np.sum(np.logaddexp(0, odds) - targets * odds) + penalty)

    bounds = [(None, None), (0, None), (0, None)]
    return minimize(loss, [0, *_PRIOR_SLOPES], bounds=bounds).x.tolist()
