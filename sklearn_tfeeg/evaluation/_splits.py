"""Which epochs each fold trains on and tests, and what that keeps apart."""

from typing import Any

import numpy as np
from sklearn import model_selection

from .._core.groups import places_of
from .._core.params import check_choice, check_int, is_int
from ._groups import is_relative, uses_neighbors

Split = tuple[np.ndarray, np.ndarray]  # the indices of the training and of the test epochs
_FEW_CHANGES = 10  # of label; hiding so few, or under one in 100 epochs, hardly moves a score


def make_splits(
    cv: Any, X: Any, y: np.ndarray, groups: np.ndarray | None, *, stratified: bool = True
) -> tuple[list[Split], str]:
    """Return the indices of each fold, and the name of the splitter."""
    splitter = _choose_splitter(cv, groups, stratified)
    epochs = np.arange(len(y))  # indexing these turns a user's masks and lists into indices
    splits = [(epochs[train], epochs[test]) for train, test in splitter.split(X, y, groups)]
    if not splits:
        raise ValueError("cv gave no folds. A generator of splits can be used only once.")

    protocol = " ".join(repr(splitter).split())
    if _is_number_of_folds(cv):
        has_empty_fold = any(len(test) == 0 for _, test in splits)
        if groups is not None and has_empty_fold:
            splits = _fill_empty_folds(splits, groups)
            protocol += ", with empty folds filled"
    elif not hasattr(cv, "split"):
        protocol = f"{len(splits)} given folds"
    return splits, protocol


def _is_number_of_folds(cv: Any) -> bool:
    return cv is None or is_int(cv)


def _choose_splitter(cv: Any, groups: np.ndarray | None, stratified: bool) -> Any:
    """The splitter that `cv` stands for; given groups, a number and "loo" split by group."""
    if isinstance(cv, str):
        check_choice("cv", cv, ("loo",))
        if groups is None:
            return model_selection.LeaveOneOut()
        return model_selection.LeaveOneGroupOut()

    if groups is None or not _is_number_of_folds(cv):
        two_classes = np.array([0, 1])  # so that `stratified` alone decides
        return model_selection.check_cv(cv, two_classes, classifier=stratified)

    n_folds = check_int("cv", 5 if cv is None else cv, 2)
    n_groups = len(np.unique(groups))
    if n_folds > n_groups:
        raise ValueError(
            f"{n_folds} folds that split by group need {n_folds} groups, but there "
            f"are {n_groups}. Lower cv, or add subjects or recordings."
        )
    if stratified:
        return model_selection.StratifiedGroupKFold(n_folds)
    return model_selection.GroupKFold(n_folds)


def _fill_empty_folds(splits: list[Split], groups: np.ndarray) -> list[Split]:
    """StratifiedGroupKFold can leave a fold empty; it gets a group from the fold with most."""
    groups_by_fold = [list(np.unique(groups[test])) for _, test in splits]
    for test_groups in groups_by_fold:
        if not test_groups:
            fullest = max(groups_by_fold, key=len)
            test_groups.append(fullest.pop())
    test_masks = [np.isin(groups, test_groups) for test_groups in groups_by_fold]
    return [(np.flatnonzero(~is_test), np.flatnonzero(is_test)) for is_test in test_masks]


def kept_whole(splits: list[Split], groups: np.ndarray | None, noun: str = "group") -> str:
    """Say what these very folds kept on one side, whatever their splitter promised."""
    n_epochs = 1 + max(int(side.max()) for split in splits for side in split)
    n_leaked = _count_on_both_sides(splits, np.arange(n_epochs))
    if n_leaked:
        return (
            f"{n_leaked} epoch(s) were trained on and tested in one fold. This flatters the scores."
        )
    if groups is None:
        return "No groups were given, so one person's epochs may lie on both sides of a split."

    names, group_codes = np.unique(groups, return_inverse=True)
    n_cut = _count_on_both_sides(splits, group_codes)
    if n_cut:
        return (
            f"The folds cut through {n_cut} of {len(names)} {noun}(s): these lie on both sides "
            f"of a split, so expect lower scores on a new {noun}."
        )
    return f"The folds kept each {noun} together ({len(names)} in all)."


def context_warnings(model: Any, splits: list[Split], groups: Any, y: np.ndarray) -> list[str]:
    """What keeps these folds from showing how a model with context does on new recordings."""
    messages = []
    if is_relative(model) and (groups is None or len(np.unique(groups)) < 2):
        messages.append(
            "The model compares each epoch with its own group, but no two groups were given, so "
            "all the epochs on one side of a fold count as one person's. Give groups."
        )
    if uses_neighbors(model):
        places = places_of(groups, len(y))
        share = _share_beside_training(splits, places)
        if share > 0.5:
            messages.append(
                f"The model uses an epoch's neighbours, but {share:.0%} of the test epochs lie "
                "next to a training epoch of their recording. Such neighbours leak the label, "
                "which flatters the scores. Split by group, or into long unshuffled blocks."
            )
        elif _end_where_labels_change(splits, places, y):
            messages.append(
                "The model uses an epoch's neighbours, but the folds tend to end where the label "
                "changes, as stratified ones do. That hides the neighbours of another class, "
                "which flatters the scores. Split by group, or in Python by an unshuffled KFold."
            )
    return messages


def _share_beside_training(splits: list[Split], places: np.ndarray) -> float:
    """Of the test epochs, the share that directly precedes or follows a training epoch."""
    is_beside = [
        np.isin(places[test] - 1, places[train]) | np.isin(places[test] + 1, places[train])
        for train, test in splits
    ]
    return float(np.concatenate(is_beside).mean())


def _end_where_labels_change(splits: list[Split], places: np.ndarray, y: np.ndarray) -> bool:
    """Whether the folds cut many more changes of label than if they were blind to the labels."""
    by_place = np.argsort(places, kind="stable")
    follows = np.diff(places[by_place]) == 1
    earlier, later = by_place[:-1][follows], by_place[1:][follows]
    is_change = y[earlier] != y[later]
    n_in_excess = 0.0
    for _, test in splits:
        is_tested = np.isin(earlier, test)
        is_cut = ~np.isin(later[is_tested], test)
        if is_cut.any():
            n_in_excess += np.sum(is_cut[is_change[is_tested]] - is_cut.mean())
    n_tested = sum(len(test) for _, test in splits)
    return bool(n_in_excess > max(0.01 * n_tested, _FEW_CHANGES))


def _count_on_both_sides(splits: list[Split], codes: np.ndarray) -> int:
    """How many of the epochs' `codes` occur in both the training and the test set of a fold."""
    is_on_both_sides = np.zeros(codes.max() + 1, bool)
    for train, test in splits:
        test_codes = codes[test]
        was_trained_on = np.isin(test_codes, codes[train])
        is_on_both_sides[test_codes[was_trained_on]] = True
    return int(is_on_both_sides.sum())
