"""From the labels that were read to the target that the recipes learn."""

import re
import warnings
from collections.abc import Sequence
from itertools import compress

import numpy as np
from sklearn.base import is_regressor
from sklearn.utils import Bunch

from ..io._epochs import as_bunch
from ..io._losses import Losses, warn_of_losses
from ..io._plan import EpochPlan
from ..io._source import BACKGROUND, some
from ._recipes import parse

_ANY_RATE = 256.0  # a recipe's kind does not depend on it
_MOST_NUMBERED_CLASSES = 20
_OF_EACH_EPOCH = ("data", "groups", "trials", "onsets", "files")
_NO_VALUE = (BACKGROUND, "", "nan", "n/a", "na")
_NUMBER = re.compile(r"[+-]?(\d+[.,]?\d*|[.,]\d+)(e[+-]?\d+)?", re.IGNORECASE)
_THOUSANDS = re.compile(r"[+-]?[1-9]\d{0,2},\d{3}")
_SOURCES = "--events, --labels, --label-column and --file-labels"


def are_regressors(specs: Sequence[str]) -> bool:
    """Whether the recipes predict numbers; they must all be of one kind."""
    regressors, classifiers = [], []
    for spec in specs:
        recipe, _ = parse(spec)
        if is_regressor(recipe(_ANY_RATE)):
            regressors.append(spec)
        else:
            classifiers.append(spec)
    if regressors and classifiers:
        raise ValueError(
            f"{regressors[-1]} predicts a number and {classifiers[-1]} a class, so they cannot be "
            "compared. Run the command once for each kind."
        )
    return bool(regressors)


def read_for(plan: EpochPlan, *, continuous: bool) -> Bunch:
    """Read a plan's epochs with the target for a regressor, or for a classifier."""
    eeg = as_bunch(plan)
    means = plan.mean_values(_number) if continuous else None
    return with_target(eeg, continuous=continuous, means=means)


def with_target(eeg: Bunch, *, continuous: bool, means: np.ndarray | None = None) -> Bunch:
    """The epochs to learn from. A continuous ``target`` holds values, and has no names.

    `means` is each epoch's mean of a label column of numbers, which outranks its label.
    """
    if continuous:
        return _with_numbers(eeg, means)
    if eeg.target is None or len(np.unique(eeg.target)) < 2:
        found = "no labels" if eeg.target is None else f"only {eeg.target_names[eeg.target[0]]!r}"
        raise ValueError(
            f"Two or more classes are needed, but the epochs have {found}. Put each class in a "
            f"sub-folder, or give --duration and one of {_SOURCES}."
        )
    values = np.array([_number(str(name)) for name in eeg.target_names], np.float64)
    numbers = values[~np.isnan(values)]
    if len(numbers) > _MOST_NUMBERED_CLASSES and (numbers % 1).any():
        warnings.warn(
            f"Each of {len(values)} different numbers counts as a class. To predict the number, "
            "use tf_regressor.",
            stacklevel=2,
        )
    return eeg


def has_classes(eeg: Bunch) -> bool:
    return eeg.target_names is not None


def _labels_as_numbers(eeg: Bunch) -> np.ndarray:
    if eeg.target is None:
        raise ValueError(
            "A regressor needs a number for each epoch, but the epochs have no labels. Give "
            f"--duration and one of {_SOURCES}."
        )
    codes, members = np.unique(eeg.target, return_inverse=True)
    names = [str(eeg.target_names[code]) for code in codes]
    words = [name for name in names if np.isnan(_number(name)) and name.lower() not in _NO_VALUE]
    if words:
        raise ValueError(
            f"A regressor needs numbers as labels, but found {some(words)}. Use tf_classifier "
            "for classes; or give them values, as in --labels low=1,high=2, which also leaves "
            "out other labels."
        )
    return np.array([_number(name) for name in names])[members]


def _with_numbers(eeg: Bunch, means: np.ndarray | None) -> Bunch:
    """`eeg` with a number as each epoch's target, less the epochs that have none."""
    has_means = means is not None and not np.isnan(means).all()
    if eeg.target is not None or not has_means:
        values = _labels_as_numbers(eeg)  # which also refuses words
    if means is not None and has_means:
        values = np.array([float(f"{mean:.10g}") for mean in means])  # less the sums' rounding
    kept = ~np.isnan(values)
    n_values = len(np.unique(values[kept]))
    if n_values < 2:
        raise ValueError(
            f"A regressor needs two or more different values, but the epochs have {n_values}. "
            f"Check {_SOURCES}."
        )
    changed: dict[str, object] = {"target": values[kept], "target_names": None}
    if not kept.all():
        warnings.warn(
            f"{np.count_nonzero(~kept)} of {len(kept)} epochs have no value (background), and "
            "are left out.",
            stacklevel=3,
        )
        changed |= {key: eeg[key][kept] for key in _OF_EACH_EPOCH if eeg.get(key) is not None}
        if "without_epochs" in eeg:
            changed["without_epochs"] = _losses_with(eeg, kept)
    return Bunch(**(eeg | changed))


def _losses_with(eeg: Bunch, kept: np.ndarray) -> Losses:
    """Add the files and groups that have no epoch among those `kept`, and warn of them."""
    codes = [] if eeg.grouped_by == "recording" else np.asarray(eeg.groups).tolist()
    lost_codes = set(codes) - set(compress(codes, kept))
    lost: Losses = {
        "classes": [],
        "files": sorted(set(eeg.files) - set(eeg.files[kept])),
        "groups": [eeg.group_names[code] for code in sorted(lost_codes)],
    }
    warn_of_losses(lost, eeg.grouped_by)
    return {kind: eeg.without_epochs[kind] + names for kind, names in lost.items()}


def _number(label: str) -> float:
    """NaN for what is no number, and for 1,250, which can be read in two ways."""
    label = label.strip()
    if not _NUMBER.fullmatch(label) or _THOUSANDS.fullmatch(label):
        return np.nan
    value = float(label.replace(",", "."))
    return value if np.isfinite(value) else np.nan
