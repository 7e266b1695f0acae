"""What the experts read, by name: "bank" and "lines" are tables, "signals" are low-passed epochs.

Inputs are made for some rows at a time, so that those of a large set never exist at once.
"""

from collections.abc import Collection, Mapping

import numpy as np

from .._core.base import with_channel_axis
from .._core.recording import detach
from ..compose import PerEpoch
from ..compose._chain import run
from ..features.of_signals._lines import line_strengths
from ..features.of_signals._low_pass import low_pass, low_pass_in_blocks, low_pass_layout
from ._bank import FeatureBank
from ._experts import EXPERTS, input_names

Batch = dict[str, np.ndarray]


class ExpertInputs:
    """Arrays with a row for each epoch, under names."""

    def __init__(self, arrays: Mapping[str, np.ndarray]) -> None:
        self.arrays = arrays

    def __len__(self) -> int:
        return len(next(iter(self.arrays.values())))

    @property
    def widths(self) -> dict[str, int]:
        """Each input's number of values for one epoch."""
        return {name: array[0].size for name, array in self.arrays.items()}

    def evidence(self) -> np.ndarray:
        """For each epoch, from 0 to 1: how far its inputs can be relied on."""
        return np.ones(len(self))

    def take(self, rows: np.ndarray, names: Collection[str]) -> Batch:
        """Return the named inputs of some rows."""
        return {name: _pick(self.arrays[name], rows) for name in names}


class EpochInputs(ExpertInputs):
    """The inputs of epochs, computed when they are asked for.

    Parameters
    ----------
    features : PerEpoch
        Fitted, around a `FeatureBank`.
    epochs : ndarray
    table : ndarray, optional
        The features, if they are known already.
    order : ndarray, optional
        The epoch of each row of `table`.
    """

    def __init__(
        self,
        features: PerEpoch,
        epochs: np.ndarray,
        table: np.ndarray | None = None,
        order: np.ndarray | None = None,
    ) -> None:
        self.features, self.epochs, self.table = features, epochs, table
        self.order = np.arange(len(epochs)) if order is None else order
        self.bank: FeatureBank = features.transformer_
        self.n_channels, self.n_times = with_channel_axis(detach(epochs)[0]).shape[1:]
        self.plan = self.bank.plan(self.n_channels, self.n_times)
        self.rate, self.n_low_passed = low_pass_layout(self.plan.sfreq, self.n_times)

    def __len__(self) -> int:
        return len(self.order)

    @property
    def widths(self) -> dict[str, int]:
        """Each input's number of values for one epoch."""
        widths = {"bank": self.plan.width, "lines": self.bank.count_lines(self.n_times)}
        if any("signals" in input_names(EXPERTS[name]) for name in self.bank.chosen_experts()):
            widths["signals"] = self.n_channels * self.n_low_passed
        return {name: width for name, width in widths.items() if width}

    def take(self, rows: np.ndarray, names: Collection[str]) -> Batch:
        """Return the named inputs of some rows."""
        epochs = self.epochs_of(rows)
        signals = with_channel_axis(detach(epochs)[0])
        if self.table is None and len(rows) == 1 and self.features.memory is None:
            return self._of_one_epoch(signals, names)
        table = run(self.features, epochs) if self.table is None else _pick(self.table, rows)
        batch = {"bank": table[:, : self.plan.width], "lines": table[:, self.plan.width :]}
        if "signals" in names:
            batch["signals"] = low_pass_in_blocks(signals, self.plan.sfreq)
        return {name: batch[name] for name in names}

    def compute_table(self) -> None:
        """Compute all features now, since they will be asked for more than once."""
        if self.table is None:
            self.table = run(self.features, self.epochs)

    def epochs_of(self, rows: np.ndarray) -> np.ndarray:
        """The signals of some rows, as they were given."""
        return _pick(self.epochs, self.order[rows])

    def all_epochs(self) -> np.ndarray:
        """The signals of all rows."""
        return self.epochs_of(np.arange(len(self)))

    def _of_one_epoch(self, signals: np.ndarray, names: Collection[str]) -> Batch:
        """In a live loop, planning batches would take longer than the work."""
        signals = np.array(signals, np.float64, order="C")
        batch = {"bank": self.plan.describe(signals)}
        if "signals" in names or "lines" in names:
            batch["signals"] = low_pass(signals, self.plan.sfreq)
        if "lines" in names:
            batch["lines"] = line_strengths(batch["signals"], self.rate)
        return {name: batch[name] for name in names}


def _pick(array: np.ndarray, rows: np.ndarray) -> np.ndarray:
    """Without a copy where the rows follow each other."""
    is_run = len(rows) == 1 or (np.diff(rows) == 1).all()
    return array[rows[0] : rows[-1] + 1] if is_run else array[rows]
