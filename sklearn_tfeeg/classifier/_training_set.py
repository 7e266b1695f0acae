"""Choose the epochs that the experts are fitted and weighed on, and give them weights and folds."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from sklearn.utils import check_random_state

from .._core.params import is_int, refuse
from ._experts._base import Targets
from ._folds import inner_folds
from ._inputs import Batch, ExpertInputs
from ._linked_table import row_digests

MOST_EPOCHS = 3000  # in the inner folds, and as a kernel's centres
_MOST_VALUES = 50_000_000
_FEW_EPOCHS = 20


@dataclass(frozen=True)
class TrainingSet:
    """The distinct epochs of positive weight; or a sample of them, if they are many."""

    inputs: Batch
    targets: Targets
    groups: np.ndarray | None
    is_sample: bool


def training_set(
    inputs: ExpertInputs,
    values: np.ndarray,
    weights: np.ndarray,
    groups: np.ndarray | None,
    random: np.random.RandomState,
) -> TrainingSet:
    """`values` has a column for each class, or one of numbers."""
    rows = np.flatnonzero(weights)
    weights = weights[rows]
    most = min(MOST_EPOCHS, max(_MOST_VALUES // sum(inputs.widths.values()), 500))
    is_sample = len(rows) > most
    if is_sample:
        drawn, stands_for = _draw(values[rows].argmax(axis=1), most, random)
        rows, weights = rows[drawn], weights[drawn] * stands_for
    batch = inputs.take(rows, inputs.widths)

    kept, weights = _merge_copies([*batch.values(), values[rows]], weights)
    if not np.array_equal(kept, np.arange(len(rows))):
        rows, batch = rows[kept], {name: array[kept] for name, array in batch.items()}

    groups = None if groups is None else groups[rows]
    targets = Targets(values[rows], weights / weights.mean(), inner_folds(values[rows], groups))
    return TrainingSet(batch, targets, groups, is_sample)


def _draw(
    classes: np.ndarray, count: int, random: np.random.RandomState
) -> tuple[np.ndarray, np.ndarray]:
    """Draw rows, and say how many each stands for. A rare class gets more than its share."""
    sizes = np.bincount(classes)
    quotas = np.minimum(np.ceil(count * np.sqrt(sizes) / np.sqrt(sizes).sum()).astype(int), sizes)
    by_class = [
        random.choice(np.flatnonzero(classes == label), quota, replace=False)
        for label, quota in enumerate(quotas)
    ]
    drawn = np.sort(np.concatenate(by_class))
    return drawn, (sizes / quotas)[classes[drawn]]


def _merge_copies(arrays: list[np.ndarray], weights: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The first of equal rows, with their summed weights.

    Copies, as from oversampling, would stand on both sides of an inner fold.
    """
    first_of: dict[tuple[bytes, ...], int] = {}
    keys = zip(*map(row_digests, arrays), strict=True)
    originals = [first_of.setdefault(key, index) for index, key in enumerate(keys)]
    kept = np.array(list(first_of.values()))
    if len(kept) <= _FEW_EPOCHS:  # too few to be runs of neighbours, so their order is no clue
        first_values = arrays[0][kept].reshape(len(kept), -1)[:, 0]
        kept = kept[np.argsort(first_values, kind="stable")]
    return kept, np.bincount(originals, weights)[kept]


def check_weights(sample_weight: Any, n_epochs: int) -> np.ndarray:
    """Return a weight for each epoch."""
    weights = np.asarray(1 if sample_weight is None else sample_weight, np.float64)
    if weights.ndim == 0:
        weights = np.full(n_epochs, weights)
    if weights.shape != (n_epochs,) or not (np.isfinite(weights) & (weights >= 0)).all():
        raise ValueError(
            f"sample_weight must hold a finite weight of 0 or more for each of the {n_epochs} "
            f"epochs; got shape {weights.shape}."
        )
    if not weights.any():
        raise ValueError("sample_weight must hold a weight above zero; all are zero.")
    return weights


def check_seed(seed: Any) -> np.random.RandomState:
    """None is a fixed seed, so that a fit can be repeated."""
    if not (is_int(seed) or isinstance(seed, np.random.RandomState | None)):
        refuse("random_state", seed, "None, an integer or a RandomState")
    return check_random_state(0 if seed is None else seed)
