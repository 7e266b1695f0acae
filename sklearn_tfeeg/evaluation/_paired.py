"""The t-test of differences in a score between groups or folds."""

from typing import Any

import numpy as np
from scipy import stats


def unit_scores(report: Any) -> tuple[str, dict[str, np.ndarray]]:
    """What counts as independent in a report, "group" or "fold", and the scores of each."""
    if report.groups is not None and len(np.unique(report.groups)) > 1:
        return "group", report.group_scores
    return "fold", report.fold_scores


def paired_t_test(
    differences: np.ndarray, unit: str, report: Any, n_comparisons: int = 1
) -> tuple[float, float]:
    """Test whether the mean of two or more differences, one for each `unit`, is zero.

    Return the two-sided p-value and half the width of the 95% interval, both with
    Bonferroni's correction for `n_comparisons`.
    """
    n_units = len(differences)
    mean = differences.mean()
    variance_factor = 1 / n_units
    if unit == "fold":  # they share training epochs (Nadeau and Bengio 2003)
        variance_factor += len(report.indices) / np.sum(report.train_sizes)
    standard_error = np.sqrt(differences.var(ddof=1) * variance_factor)

    if standard_error > 1e-12 * abs(mean):
        t_distribution = stats.t(df=n_units - 1)
        p_value = 2 * t_distribution.sf(abs(mean) / standard_error)
        half_width = float(t_distribution.isf(0.025 / n_comparisons) * standard_error)
    else:  # no spread to judge by, so a sign test
        p_value = 2.0 ** (1 - n_units) if mean else 1.0
        half_width = np.nan
    return min(float(p_value) * n_comparisons, 1.0), half_width
