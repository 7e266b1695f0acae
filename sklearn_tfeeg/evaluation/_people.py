"""One answer for each person, from the answers for that person's epochs."""

from typing import Any

import numpy as np


def person_codes(report: Any) -> np.ndarray | None:
    """Each prediction's person, from 0; None unless there are several, each with one target.

    Also None if the folds cut through people, since the model has then seen their answers.
    """
    if report.unit == "person" or report.groups is None or report.targets is None:
        return None
    _, firsts, codes = np.unique(report.groups, return_index=True, return_inverse=True)
    has_one_target = np.array_equal(report.targets, report.targets[firsts][codes])
    return codes if has_one_target and len(firsts) > 1 and _are_whole(report, codes) else None


def _are_whole(report: Any, codes: np.ndarray) -> bool:
    """Whether each fold that tests a person tests all of that person's epochs."""
    if report.folds is None:
        return True
    n_epochs = np.bincount(codes[np.unique(report.indices, return_index=True)[1]])
    (people, _), n_tested = np.unique([codes, report.folds], axis=1, return_counts=True)
    return np.array_equal(n_tested, n_epochs[people])


def person_fields(report: Any, codes: np.ndarray) -> dict[str, Any]:
    """The fields in which either kind of report over people differs from that over epochs."""
    _, firsts = np.unique(codes, return_index=True)
    return {
        "unit": "person",
        "indices": np.arange(len(firsts)),
        "targets": report.targets[firsts],
        "groups": report.groups[firsts],
        "folds": None if report.folds is None else report.folds[firsts],
        "scoring": {},
    }


def mean_by_person(values: np.ndarray, codes: np.ndarray) -> np.ndarray:
    """The mean of each person's rows."""
    sums = np.zeros((codes.max() + 1, *values.shape[1:]))
    np.add.at(sums, codes, values)
    return (sums.T / np.bincount(codes)).T


def classify_people(report: Any, codes: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Each person's class, and the mean score of each class, or else its share of the votes."""
    is_predicted = report.predictions[:, None] == report.classes
    votes = mean_by_person(is_predicted, codes)
    if report.scores is None or not np.isfinite(report.scores).all():
        return report.classes[votes.argmax(axis=1)], votes
    means = mean_by_person(report.scores, codes)
    predicts_highest_score = np.array_equal(report.scores[is_predicted], report.scores.max(axis=1))
    if predicts_highest_score:
        return report.classes[means.argmax(axis=1)], means
    # The model has a threshold of its own, which the votes respect. Scores only break ties.
    has_most_votes = votes == votes.max(axis=1, keepdims=True)
    return report.classes[np.where(has_most_votes, means, -np.inf).argmax(axis=1)], means
