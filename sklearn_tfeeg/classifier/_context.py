"""An epoch's context: the other epochs of its group, and those just before and after it."""

import warnings
from collections.abc import Collection
from typing import Any, Self

import numpy as np
from sklearn.base import BaseEstimator
from sklearn.utils import gen_batches

from .._core.groups import stretches
from ..features._relative import RelativeFeatures, log_floors, logarithms, rows_by_group
from ._experts import KernelExpert, NamedExperts
from ._inputs import Batch, ExpertInputs


class Context(BaseEstimator):
    """Makes the inputs "relative" and "neighbors" from the bank's features of all epochs.

    Parameters
    ----------
    relative, neighbors
        As in `TFClassifier`.
    """

    def __init__(self, relative: bool = False, neighbors: int = 0) -> None:
        self.relative = relative
        self.neighbors = neighbors

    def unfitted_experts(self) -> NamedExperts:
        """A kernel for each of its inputs."""
        experts = [("relative", KernelExpert(), "relative")] if self.relative else []
        if self.neighbors:  # neighbours share their noise, which a small penalty would learn
            experts.append(("neighbors", KernelExpert(penalty=1.0), "neighbors"))
        return experts

    def fit(self, bank: np.ndarray, groups: Any) -> Self:
        """Learn which columns are taken as logarithms."""
        self.has_groups_ = len(rows_by_group(groups, len(bank))) > 1
        if self.relative and not self.has_groups_:
            warnings.warn(
                "relative=True compares each epoch with its own group, but fit got no two groups, "
                "so all epochs count as one person's. Pass groups; evaluate does.",
                stacklevel=3,
            )
        self.relative_ = RelativeFeatures().set_output(transform="default").fit(bank, None, groups)
        self.floors_ = log_floors(bank)
        self.means_ = logarithms(bank, self.floors_).mean(axis=0)
        return self

    def transform(self, bank: np.ndarray, groups: Any) -> Batch:
        """Return the further inputs, as float32."""
        inputs = {}
        if self.relative:
            inputs["relative"] = self.relative_.transform(bank, groups).astype(np.float32)
        elif groups is None and self.has_groups_:
            warnings.warn(
                f"The model was fitted with groups but got none, so these {len(bank)} epochs count "
                "as neighbours in one recording. If they are of several, pass groups; evaluate "
                "and metadata routing do.",
                stacklevel=4,
            )
        if self.neighbors:
            tables = [logarithms(bank, self.floors_) - self.means_, *inputs.values()]
            members = rows_by_group(stretches(groups, len(bank)), len(bank))
            inputs["neighbors"] = np.hstack(tables, dtype=np.float32)
            for rows in members:
                inputs["neighbors"][rows] = moving_mean(inputs["neighbors"][rows], self.neighbors)
            if max(map(len, members)) == 1:
                warnings.warn(
                    f"No epoch has a neighbour, though neighbors={self.neighbors}. Give the epochs "
                    "of a recording in one call, in the order of time.",
                    stacklevel=4,
                )
        return inputs


def moving_mean(table: np.ndarray, reach: int) -> np.ndarray:
    """Of each row and up to `reach` on each side. NaN is left out, unless all are NaN."""
    is_known = ~np.isnan(table)
    known = np.where(is_known, table, 0)
    sums, counts = known.copy(), is_known.astype(table.dtype)
    for shift in range(1, min(reach, len(table) - 1) + 1):
        for total, values in ((sums, known), (counts, is_known)):
            total[shift:] += values[:-shift]
            total[:-shift] += values[shift:]
    return np.divide(sums, counts, out=np.full_like(sums, np.nan), where=counts > 0)


def whole_bank(inputs: ExpertInputs) -> np.ndarray:
    """The bank's features of all rows."""
    rows = np.arange(len(inputs))
    batches = gen_batches(len(rows), 512)
    return np.vstack([inputs.take(rows[batch], ["bank"])["bank"] for batch in batches])


class InputsInContext(ExpertInputs):
    """Some inputs, and those that a `Context` has made of them."""

    def __init__(self, inputs: ExpertInputs, further: Batch) -> None:
        super().__init__(further)
        self.inputs = inputs

    @property
    def widths(self) -> dict[str, int]:
        """Each input's number of values for one epoch."""
        return self.inputs.widths | super().widths

    def evidence(self) -> np.ndarray:
        """For each epoch, from 0 to 1: how far its inputs can be relied on."""
        return self.inputs.evidence()

    def take(self, rows: np.ndarray, names: Collection[str]) -> Batch:
        """Return the named inputs of some rows."""
        own = self.inputs.take(rows, [name for name in names if name not in self.arrays])
        return own | super().take(rows, [name for name in names if name in self.arrays])
