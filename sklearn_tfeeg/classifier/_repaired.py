"""The experts' inputs, made of the good channels."""

from collections.abc import Collection

import numpy as np

from .._core.recording import attach, detach
from ..preprocessing import ChannelRepairer
from ._inputs import Batch, EpochInputs, ExpertInputs

_ENOUGH = 0.5  # of the channels; with fewer, the answer falls back on the training set's average


class RepairedInputs(ExpertInputs):
    """The inputs of epochs after a `ChannelRepairer`.

    Parameters
    ----------
    inputs : EpochInputs
    repairer : ChannelRepairer
        Fitted.
    hides_rebuilt : bool
        Whether the bank's features of a rebuilt channel are NaN, which a kernel takes for their
        mean. A rebuilt channel keeps spatial patterns whole, but its own power says nothing.
    """

    def __init__(self, inputs: EpochInputs, repairer: ChannelRepairer, hides_rebuilt: bool) -> None:
        self.inputs, self.repairer, self.hides_rebuilt = inputs, repairer, hides_rebuilt
        self.tally = repairer._examine(inputs.all_epochs())
        self.findings = self.tally.findings()
        self.is_spoilt = ~self.findings.is_usable.all(axis=1) | self.findings.is_off_scale

    def __len__(self) -> int:
        return len(self.inputs)

    @property
    def widths(self) -> dict[str, int]:
        """Each input's number of values for one epoch."""
        return self.inputs.widths

    def evidence(self) -> np.ndarray:
        """For each epoch, from 1 if enough good channels are left down to 0 if none is."""
        n_live = max(int(np.count_nonzero(~self.repairer.check_.is_dead_)), 1)
        return np.minimum(self.findings.is_usable.sum(axis=1) / (_ENOUGH * n_live), 1)

    def warn(self) -> None:
        """Warn of bad channels and of a changed set-up."""
        self.repairer._warn(self.tally, detach(self.inputs.epochs)[1])

    def take(self, rows: np.ndarray, names: Collection[str]) -> Batch:
        """Return the named inputs of some rows."""
        is_spoilt = self.is_spoilt[rows]
        if is_spoilt.all():
            return self._take_spoilt(rows, names)
        batch = self.inputs.take(rows, names)
        if is_spoilt.any():
            for name, repaired in self._take_spoilt(rows[is_spoilt], names).items():
                if self.inputs.table is not None:  # the batch may be a view of the user's table
                    batch[name] = batch[name].copy()
                batch[name][is_spoilt] = repaired
        return batch

    def _take_spoilt(self, rows: np.ndarray, names: Collection[str]) -> Batch:
        epochs, recording = detach(self.inputs.epochs_of(rows))
        findings = self.findings.of(rows)
        repaired = attach(self.repairer._repair(epochs, findings), recording)
        batch = EpochInputs(self.inputs.features, repaired).take(np.arange(len(rows)), names)
        if self.hides_rebuilt and "bank" in batch:
            is_rebuilt = ~findings.is_usable & ~self.repairer.check_.is_dead_
            batch["bank"][is_rebuilt[:, self.inputs.plan.channel_pairs].any(axis=-1)] = np.nan
        return batch
