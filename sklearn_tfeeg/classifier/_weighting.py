"""Weigh the experts by their out-of-fold scores, and turn the sum into probabilities."""

import numpy as np
from scipy.optimize import minimize
from scipy.special import log_softmax

from .._core.stats import ratio, shares
from ._experts._base import Targets

_USUAL_SLOPE = 4  # what the slope is taken to be before any epoch is seen, give or take e-fold
_FAVOUR, _FADING = 4, 4
_LEAST_SHARE = 0.02  # an expert that adds less is not worth its time at each prediction


def combine(
    scores: np.ndarray, targets: Targets, is_favoured: np.ndarray
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Weigh the experts by their out-of-fold `scores`, of shape (n_experts, n_epochs, n_targets).

    Returns
    -------
    gains, shares : ndarray of shape (n_experts,)
        The factor of each expert's scores, and its share of the decision; 0 if it is dropped.
    combined : ndarray of shape (n_epochs, n_targets)
        The weighted sum, in each fold with weights that have not seen that fold. Weights that
        had would make the model look surer than it is.
    """
    is_held_out = targets.folds >= 0

    def weigh_on(rows: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        return weigh(scores[:, rows], targets.values[rows], targets.weights[rows], is_favoured)

    gains, expert_shares = weigh_on(is_held_out)
    combined = np.zeros(targets.values.shape)
    for train, test in targets.splits():
        fold_gains, _ = weigh_on(train[is_held_out[train]])
        combined[test] = np.tensordot(fold_gains, scores[:, test], 1)
    return gains, expert_shares, combined


def weigh(
    scores: np.ndarray, targets: np.ndarray, weights: np.ndarray, is_favoured: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """Return each expert's gain, and its share; `scores` are (n_experts, *targets.shape)."""
    if not len(targets):  # nothing was held out, so the first expert decides
        first = np.eye(len(scores))[0]
        return first, first
    roots = np.sqrt(weights / weights.sum())[:, None]
    centred = (scores - np.average(scores, 1, weights)[:, None]) * roots
    spreads = np.linalg.norm(centred, axis=(1, 2))
    to_unit_spread = ratio(1, spreads * (spreads > 1e-9))
    design = centred.reshape(len(scores), -1).T * to_unit_spread
    goal = ((targets - np.average(targets, 0, weights)) * roots).ravel()
    goal_spread = np.linalg.norm(goal)
    goal = ratio(goal, goal_spread)

    # Weights that are fitted freely follow the quirks of the few people in the inner folds. So
    # each is the expert's own ratio of signal to noise; a value tells them apart more surely.
    explained = np.clip(goal @ design, 1e-3, 0.999) ** 2
    power = 2 if targets.shape[1] == 1 else 1
    merits = (explained / (1 - explained)) ** power
    # A favoured expert leads where it is about as good as the best, and fades fast where not.
    merits[is_favoured] *= _FAVOUR * (merits[is_favoured] / merits.max()) ** _FADING
    expert_shares = shares(merits * (shares(merits) >= _LEAST_SHARE))
    mix = design @ expert_shares
    slope = max(float(ratio(mix @ goal, mix @ mix)), 0.01)
    return expert_shares * to_unit_spread * goal_spread * slope, expert_shares


def calibrate(
    scores: np.ndarray, truths: np.ndarray, weights: np.ndarray, priors: np.ndarray
) -> tuple[float, np.ndarray]:
    """Fit softmax(slope * scores + biases); weak priors keep it sane on a handful of epochs."""

    def unpack(offsets: np.ndarray) -> tuple[float, np.ndarray]:
        return _USUAL_SLOPE * np.exp(offsets[0]), np.log(priors) + offsets[1:]

    def loss(offsets: np.ndarray) -> tuple[float, np.ndarray]:
        slope, biases = unpack(offsets)
        logs = log_softmax(slope * scores + biases, axis=1)
        errors = (np.exp(logs) - truths) * weights[:, None]
        gradient = np.append(slope * (errors * scores).sum(), errors.sum(axis=0))
        return offsets @ offsets / 2 - weights @ (logs * truths).sum(axis=1), offsets + gradient

    start = np.zeros(1 + len(priors))
    bounds = [(-20, 20)] * len(start)
    slope, fitted = unpack(minimize(loss, start, jac=True, method="L-BFGS-B", bounds=bounds).x)
    # Fitted biases also learn the offsets of the few people in the inner folds. So they go half
    # way to those that put each boundary midway between the scores that two classes should get.
    centred = truths - priors
    explained = ratio(weights @ (scores * centred).sum(axis=1), weights @ (centred**2).sum(axis=1))
    return slope, (fitted + np.log(priors) + slope * np.maximum(explained, 0) * priors) / 2


def trust(
    scores: np.ndarray, centred: np.ndarray, weights: np.ndarray, groups: np.ndarray
) -> float:
    """From 0 to 1: how clearly the groups agree that the scores follow the targets.

    A person's epochs are not independent, so a few people can agree with the labels by chance.
    """
    members = np.unique(groups, return_inverse=True)[1]
    agreement = weights * (scores * centred).sum(axis=1)
    n_groups = members.max(initial=0) + 1
    if n_groups < 2:
        return 1.0
    deviations = np.bincount(members, agreement - weights * agreement.sum() / weights.sum())
    variance = (deviations**2).sum() * n_groups / (n_groups - 1)
    signal = max(agreement.sum(), 0) ** 2
    return max(float(ratio(signal, signal + 2 * variance, 1.0)), 0.05)
