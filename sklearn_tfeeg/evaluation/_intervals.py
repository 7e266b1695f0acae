"""The 95% intervals of scores, which count groups where epochs come in groups."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from scipy import special, stats

Interval = tuple[float, float]
UNDEFINED: Interval = (np.nan, np.nan)
_N_RESAMPLES = 1000
_FEWEST_TO_RESAMPLE = 5


class Share(NamedTuple):
    """A score between 0 and 1, with what its uncertainty depends on."""

    value: float
    n_trials: float  # the tosses of a coin that it is worth, if epochs are independent
    deviations: np.ndarray  # each prediction's part in the score's error


def mean_share(is_correct: np.ndarray, indices: np.ndarray, strata: np.ndarray) -> Share:
    """The mean over `strata` of the share that is correct. A retested epoch counts once."""
    _, codes, sizes = np.unique(strata, return_inverse=True, return_counts=True)
    n_strata = len(sizes)
    shares = np.bincount(codes, weights=is_correct) / sizes
    n_epochs = np.array([len(np.unique(indices[codes == code])) for code in range(n_strata)])
    deviations = (is_correct - shares[codes]) / (n_strata * sizes[codes])
    return Share(float(shares.mean()), n_strata**2 / np.sum(1 / n_epochs), deviations)


def area_share(is_positive: np.ndarray, values: np.ndarray, indices: np.ndarray) -> Share:
    """The area under one class's ROC curve, with the deviations of DeLong et al. (1988)."""
    ranks = stats.rankdata(values)
    n_positive, n_negative = np.count_nonzero(is_positive), np.count_nonzero(~is_positive)
    negatives_below = (ranks[is_positive] - stats.rankdata(values[is_positive])) / n_negative
    positives_below = (ranks[~is_positive] - stats.rankdata(values[~is_positive])) / n_positive
    area = float(negatives_below.mean())
    deviations = np.empty(len(values))
    deviations[is_positive] = (negatives_below - area) / n_positive
    deviations[~is_positive] = (1 - positives_below - area) / n_negative
    # So many tosses vary as Mann and Whitney's statistic does under guessing.
    m, n = len(np.unique(indices[is_positive])), len(np.unique(indices[~is_positive]))
    return Share(area, 3 * m * n / (m + n + 1), deviations)


def mean_of_shares(shares: list[Share]) -> Share:
    """The mean of scores of the same predictions, such as each class's area."""
    value = np.mean([share.value for share in shares])
    n_trials = stats.hmean([share.n_trials for share in shares])
    deviations = np.mean([share.deviations for share in shares], axis=0)
    return Share(float(value), float(n_trials), deviations)


def share_interval(share: Share, groups: np.ndarray | None) -> Interval:
    """Wilson's interval; `groups` has the group of each prediction.

    Epochs of one group resemble each other, so with groups the count shrinks to the
    number of independent epochs that would vary as much as the groups do.
    """
    n_trials = share.n_trials
    quantile = stats.norm.ppf(0.975)
    if groups is not None:
        names, codes = np.unique(groups, return_inverse=True)
        n_groups = len(names)
        if n_groups > 1:
            deviations = np.bincount(codes, weights=share.deviations)
            variance = (deviations**2).sum() * n_groups / (n_groups - 1)
            if variance > 0 and 0 < share.value < 1:
                n_trials = min(n_trials, share.value * (1 - share.value) / variance)
            quantile = stats.t.ppf(0.975, n_groups - 1)
    return _wilson_interval(share.value, n_trials, quantile)


def _wilson_interval(share: float, n_trials: float, quantile: float) -> Interval:
    """Wilson's interval of a proportion. Unlike SciPy's, it takes a fractional `n_trials`."""
    shrinkage = quantile**2 / n_trials
    centre = (share + shrinkage / 2) / (1 + shrinkage)
    half_width = np.sqrt(shrinkage * share * (1 - share) + shrinkage**2 / 4) / (1 + shrinkage)
    low = np.clip(centre - half_width, 0, share)
    high = np.clip(centre + half_width, share, 1)
    return float(low), float(high)


def binomial_p_value(share: Share, chance: float) -> float:
    """How often guessing does as well: the binomial tail, for fractional counts too."""
    n_right = share.value * share.n_trials
    if n_right == 0:
        return 1.0
    return float(special.betainc(n_right, share.n_trials - n_right + 1, chance))


def resampled_interval(score: Callable[[np.ndarray], float], groups: np.ndarray | None) -> Interval:
    """A bootstrap of whole groups; `score` takes the positions of the predictions drawn.

    The percentiles are widened for small samples (Hesterberg 2015).
    """
    if groups is None:
        return UNDEFINED
    _, codes, sizes = np.unique(groups, return_inverse=True, return_counts=True)
    n_groups = len(sizes)
    if n_groups < _FEWEST_TO_RESAMPLE:
        return UNDEFINED
    rng = np.random.default_rng(0)
    positions = np.arange(len(codes))
    values = np.empty(_N_RESAMPLES)
    for draw in range(_N_RESAMPLES):
        times_drawn = np.bincount(rng.integers(n_groups, size=n_groups), minlength=n_groups)
        values[draw] = score(np.repeat(positions, times_drawn[codes]))
    if np.isnan(values).all():
        return UNDEFINED
    tail = stats.norm.sf(stats.t.ppf(0.975, n_groups - 1) * np.sqrt(n_groups / (n_groups - 1)))
    low, high = np.nanquantile(values, [tail, 1 - tail])
    return float(low), float(high)
