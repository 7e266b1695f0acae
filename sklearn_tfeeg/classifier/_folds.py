"""The inner folds, on which the experts are weighed."""

import numpy as np

_N_FOLDS = 5


def inner_folds(targets: np.ndarray, groups: np.ndarray | None) -> np.ndarray:
    """Each epoch's fold, or -1 for the only epoch of a class.

    Folds are whole groups where the classes allow it. Otherwise they are runs of neighbours,
    which may overlap in time and so must stay together.
    """
    is_regression = targets.shape[1] == 1
    if groups is not None:
        sizes = np.bincount(groups)
        sums = np.column_stack([np.bincount(groups, column) for column in targets.T])
        is_in_several_groups = np.count_nonzero(sums, axis=0) > 1
        if np.count_nonzero(sizes) > 1 and (is_regression or is_in_several_groups.sum() > 1):
            # Dealt out in the order of their mean target, so that each fold gets all kinds.
            means = sums @ np.arange(1, targets.shape[1] + 1) / np.maximum(sizes, 1)
            ranks = np.lexsort([means.round(9), sizes == 0]).argsort()
            return ranks[groups] % _N_FOLDS

    folds = np.full(len(targets), -1)
    strata = [np.ones(len(targets), bool)] if is_regression else targets.T > 0
    for members in strata:
        count = members.sum()
        if count > 1:
            folds[members] = np.arange(count) * _N_FOLDS // count
    return folds
