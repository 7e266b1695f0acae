"""The quality of one recording's epochs, by the model's own check of its channels."""

from collections.abc import Iterator
from contextlib import AbstractContextManager, nullcontext
from typing import Any

import numpy as np

from .._core.recording import Recording
from .._core.units import SignalWarning
from ..io._model_epochs import Block
from ..io._recording import OpenRecording
from ..io.models._facts import find_repairer
from ..preprocessing._quality._faults import GOOD, MISSING, QUALITIES, find_faults
from ..preprocessing._quality._setup import Tally
from ..preprocessing._repairer import _as_signals
from ._workers import rewording


class RecordingCheck:
    """Judges a recording a block at a time, and warns of it as a whole.

    Flat and clipped stretches are also sought in the samples as recorded, since resampling and
    another reference hide them. For a model without a check, that is all.
    """

    def __init__(self, model: Any, recording: OpenRecording) -> None:
        info = model.info_
        self.steps_before, self.repairer = find_repairer(model)
        self.names, self.sfreq = info.ch_names, recording.sfreq
        self.file, self.tally = recording.file, Tally()
        self.usual_amplitude = None
        if info.usual_range and info.unit and recording.unit:  # only then are both in one unit
            self.usual_amplitude = info.usual_range / 2

    def judge(self, block: Block) -> tuple[list[tuple[str, str]], np.ndarray]:
        """Each epoch's worst word and bad channels; and the input of those that miss no sample."""
        faults, _ = find_faults(block.recorded, self.sfreq, self.usual_amplitude)
        is_whole = (faults != MISSING).all(axis=1)
        epochs, names = block.fitted[is_whole], list(self.names)
        if self.repairer is None or not len(epochs):
            return list(_cells(faults, names)), epochs

        if self.steps_before:  # the check sees other signals, perhaps of other channels
            signals = epochs
            with self.silenced():
                for step in self.steps_before:
                    signals = step.transform(signals)
            quality = self.repairer._examine(signals, self.tally).findings().quality[-len(epochs) :]
            checked = np.full((len(faults), quality.shape[1]), GOOD)
            checked[is_whole] = quality
            return list(_cells(np.hstack([faults, checked]), names + self._checked_names())), epochs

        signals, check = _as_signals(epochs), self.repairer.check_
        findings = check.examine(signals)
        if block.is_altered:
            seen = findings
            findings = check.with_hidden_faults(seen, block.recorded[is_whole], self.sfreq)
            epochs = epochs.copy()
            epochs[seen.is_usable & ~findings.is_usable] = 0  # so that the model rebuilds them
        self.tally.add(signals, findings)
        faults[is_whole] = findings.quality
        return list(_cells(faults, names)), epochs

    def silenced(self) -> AbstractContextManager[None]:
        """Keep the model from saying of each block what `warn` says of the recording."""
        return nullcontext() if self.repairer is None else rewording(_unless_about_signals)

    def warn(self) -> None:
        """Warn of bad channels and of a changed set-up, in all blocks so far."""
        if self.repairer is not None and self.tally.batches:
            with rewording(lambda warning: f"{self.file}: {warning}"):
                self.repairer._warn(self.tally, Recording(tuple(self._checked_names())))

    def _checked_names(self) -> list[str]:
        names = self.names
        for step in self.steps_before:
            if not hasattr(step, "get_feature_names_out"):
                return self.repairer._channel_names(None)
            names = step.get_feature_names_out(names)
        return list(names)


def _unless_about_signals(warning: Warning | str) -> str | None:
    """Drop the check's warnings, and a step's coarser one of another unit."""
    return None if isinstance(warning, SignalWarning) else str(warning)


def _cells(quality: np.ndarray, names: list[str]) -> Iterator[tuple[str, str]]:
    for row in quality:
        bad = dict.fromkeys(names[channel] for channel in np.flatnonzero(row))
        yield QUALITIES[row.max()], ";".join(bad)
