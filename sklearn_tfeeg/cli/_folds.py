"""Folds for the command line, which keep related epochs on one side."""

import warnings
from typing import Any, NamedTuple

import numpy as np
from sklearn import model_selection
from sklearn.utils import Bunch

from ._targets import has_classes


class Folds(NamedTuple):
    """The `cv` and `groups` to cross-validate with, and what they do in words."""

    cv: Any
    groups: np.ndarray | None
    description: str


def group_noun(eeg: Bunch) -> str:
    """What the groups of `eeg` are, such as "subject" or "recording"."""
    return eeg.get("grouped_by") or "subject"  # as in the public data sets


def independent_groups(eeg: Bunch, folds: Folds) -> tuple[np.ndarray | None, str]:
    """What a comparison counts: people or recordings where there are enough, however split."""
    if eeg.groups is not None and (folds.groups is eeg.groups or _has_enough_groups(eeg)):
        return eeg.groups, group_noun(eeg)
    return folds.groups, "event"


def choose_folds(eeg: Bunch, cv: int | str, split: str = "auto") -> Folds:
    """The folds for ``--cv`` and ``--split``."""
    if split == "auto":
        split = _default_split(eeg)
    if split == "group":
        return _by_group(eeg, cv)
    _check_enough_epochs(eeg, cv)
    if split == "random":
        return _shuffled(eeg, cv)
    return _by_time(eeg, cv)


def _default_split(eeg: Bunch) -> str:
    if eeg.groups is None:
        return "time"
    if _has_enough_groups(eeg):
        return "group"
    noun = group_noun(eeg)
    what_lies = "Some class lies" if has_classes(eeg) else "All epochs lie"
    warnings.warn(
        f"{what_lies} in one {noun} only, so the folds split {noun}s by time. "
        f"Expect lower scores on new {noun}s.",
        stacklevel=3,
    )
    return "time"


def _has_enough_groups(eeg: Bunch) -> bool:
    """Whether every class is still there to train on when any one group is left out."""
    return _n_groups_of_rarest_class(eeg.groups, eeg) > 1


def _n_groups_of_rarest_class(groups: np.ndarray, eeg: Bunch) -> int:
    """The fewest `groups` that any class lies in; without classes, how many there are."""
    if not has_classes(eeg):
        return len(np.unique(groups))
    return min(len(np.unique(groups[eeg.target == code])) for code in np.unique(eeg.target))


def _fewest_folds(cv: int | str) -> int:
    return 2 if isinstance(cv, str) else cv


def _check_enough_epochs(eeg: Bunch, cv: int | str) -> None:
    n_epochs = _n_groups_of_rarest_class(np.arange(len(eeg.target)), eeg)
    if n_epochs >= _fewest_folds(cv):
        return
    if not has_classes(eeg):
        raise ValueError(f"{n_epochs} epochs are too few for --cv {cv}. Lower --cv or --duration.")
    raise ValueError(
        f"The smallest class has {n_epochs} epoch(s), too few for --cv {cv}. Lower --cv or "
        "--duration, or leave that class out with --labels."
    )


def _by_group(eeg: Bunch, cv: int | str) -> Folds:
    if eeg.groups is None:
        raise ValueError("This data set has no groups. Use --split time or --split random.")
    noun, n_groups = group_noun(eeg), len(np.unique(eeg.groups))
    if n_groups < 2:
        raise ValueError(f"--split group needs two or more {noun}s. Use --split time.")
    n_folds = n_groups if isinstance(cv, str) else min(cv, n_groups)
    description = f"{n_folds} folds that keep each of {n_groups} {noun}s together"
    return Folds("loo" if n_folds == n_groups else cv, eeg.groups, description)


def _shuffled(eeg: Bunch, cv: int | str) -> Folds:
    if isinstance(cv, str):
        return Folds(cv, None, "leave one epoch out")
    if not has_classes(eeg):
        splitter = model_selection.KFold(cv, shuffle=True, random_state=0)
        return Folds(splitter, None, f"{cv} shuffled folds of epochs (seed 0)")
    splitter = model_selection.StratifiedKFold(cv, shuffle=True, random_state=0)
    return Folds(splitter, None, f"{cv} shuffled, stratified folds of epochs (seed 0)")


def _by_time(eeg: Bunch, cv: int | str) -> Folds:
    """Folds of neighbouring events, where there are enough of several epochs; else of epochs."""
    n_epochs = len(eeg.target)
    keeps_events = (
        "trials" in eeg
        and len(set(eeg.trials)) < n_epochs
        and _n_groups_of_rarest_class(eeg.trials, eeg) >= _fewest_folds(cv)
    )
    groups = eeg.trials if keeps_events else np.arange(n_epochs)
    noun = "event" if keeps_events else "epoch"
    if isinstance(cv, str):
        splitter = model_selection.LeaveOneOut()
        description = f"leave one {noun} out"
    elif has_classes(eeg):
        splitter = model_selection.StratifiedKFold(cv)
        description = f"{cv} stratified folds of neighbouring {noun}s"
    else:
        splitter = model_selection.KFold(cv)
        description = f"{cv} folds of neighbouring {noun}s"
    distinct_groups, first_epochs = np.unique(groups, return_index=True)
    splits, n_dropped = [], 0
    for _, tested in splitter.split(distinct_groups, eeg.target[first_epochs]):
        is_test = np.isin(groups, distinct_groups[tested])
        is_held_out = _overlapping(eeg, is_test) if "onsets" in eeg else is_test
        n_dropped += int(np.count_nonzero(is_held_out & ~is_test))
        splits.append((np.flatnonzero(~is_held_out), np.flatnonzero(is_test)))
    if n_dropped:
        description += ", not trained on epochs that overlap a test epoch"
    return Folds(splits, groups if keeps_events else None, description)


def _overlapping(eeg: Bunch, is_test: np.ndarray) -> np.ndarray:
    """Which epochs share a sample with a test epoch, or are one."""
    n_times = eeg.data.shape[-1]
    starts = np.rint(eeg.onsets * eeg.sfreq).astype(np.int64)
    # Put all recordings on one time axis, too far apart to overlap.
    recording_numbers = np.append(0, np.cumsum(eeg.files[1:] != eeg.files[:-1]))
    starts += recording_numbers * (starts.max() + 2 * n_times)
    test_starts = np.sort(starts[is_test])
    n_begun_before_end = np.searchsorted(test_starts, starts + n_times)
    n_ended_before_start = np.searchsorted(test_starts, starts - n_times, "right")
    return n_begun_before_end > n_ended_before_start
