"""Cut a new recording into epochs of the rate, length and unit that a model was fitted on."""

import math
from collections.abc import Iterator
from fractions import Fraction
from typing import NamedTuple

import numpy as np
from sklearn.utils import Bunch

from ..preprocessing import resample
from ._cutting import Cut, Cutter
from ._files import reading
from ._mains import bridged
from ._recording import OpenRecording
from ._resampling import FILTER_REACH, Reader
from ._source import warn
from ._units import microvolts_in

_BLOCK_CELLS = 2**20


class Block(NamedTuple):
    """The same epochs at the file's rate, and as the model takes them; both in its unit."""

    recorded: np.ndarray
    fitted: np.ndarray
    is_altered: bool  # by resampling, a notch or a new reference


class ModelEpochs:
    """`info` is a loaded model's ``info_``. Epochs are placed in the file's own samples."""

    def __init__(self, recording: OpenRecording, info: Bunch) -> None:
        self.recording, self.n_times = recording, info.n_times
        self.sfreq = info.sfreq or recording.sfreq
        if info.sfreq is None:
            warn(recording.file, "the model states no rate, so it is taken to be this file's.")
        elif recording.sfreq < 0.8 * self.sfreq:
            warn(
                recording.file,
                f"it has {recording.sfreq:g} Hz and the model {self.sfreq:g} Hz, so all that the "
                f"model learned above {recording.sfreq / 2:g} Hz is missing.",
            )
        ratio = Fraction(self.sfreq / recording.sfreq).limit_denominator(2000)
        self._up, self._down = ratio.as_integer_ratio()
        # A whole number of samples at both rates, so that an epoch starts on one.
        reach = FILTER_REACH * max(self._down / self._up, 1)
        self._margin = 0 if ratio == 1 else self._down * math.ceil(reach / self._down)
        self.duration = self.n_times / (recording.sfreq if ratio == 1 else self.sfreq)
        self._gain = 1 / (microvolts_in(info.unit or "") or 1) if recording.unit else 1.0
        cutter = Cutter(self.sfreq, self.n_times / self.sfreq, 0, info.offset, "auto")
        self._baseline = cutter.baseline(info.baseline, recording, self.n_times)

    def blocks(self, cut: Cut) -> Iterator[Block]:
        """Yield the epochs in order, a few megabytes at a time."""
        length, margin = int(cut.lengths[0]), self._margin
        cells = len(self.recording.ch_names) * (length + 2 * margin) * max(self._up / self._down, 1)
        count = min(int(len(cut.times) * cells / _BLOCK_CELLS) + 1, len(cut.times))
        request = self.recording.request
        is_cleaned = bool(request.notch or request.reference)
        for rows in np.array_split(np.arange(len(cut.times)), count):
            wide = self._wide_epochs(self.recording.samples, cut.select(rows), length)
            recorded = wide
            if is_cleaned:
                recorded = self._wide_epochs(self.recording.as_recorded, cut.select(rows), length)
            recorded = recorded[..., margin : margin + length]
            fitted = self._resampled(wide) if margin else wide
            if self._baseline is not None:
                with np.errstate(invalid="ignore", over="ignore"):
                    fitted = fitted - fitted[..., self._baseline].mean(axis=-1, keepdims=True)
            yield Block(recorded, fitted, is_cleaned or margin > 0)

    def _wide_epochs(self, read: Reader, cut: Cut, length: int) -> np.ndarray:
        with reading(self.recording.file):
            return self._gain * np.array(list(self._read(read, cut.times, cut.stretches, length)))

    def _read(
        self, read: Reader, times: np.ndarray, stretches: np.ndarray, length: int
    ) -> Iterator[np.ndarray]:
        """Each epoch with its margins, which are mirrored where they would cross a break."""
        margin, width = self._margin, length + 2 * self._margin
        breaks = (np.diff(stretches) != 0) | (np.diff(times) > width) | (np.diff(times) < 0)
        for run in np.split(np.arange(len(times)), np.flatnonzero(breaks) + 1):
            time, first, n_samples = self.recording.stretches[stretches[run[0]]].tolist()
            starts = times[run] - time - margin
            start, stop = max(int(starts[0]), 0), min(int(starts[-1]) + width, n_samples)
            samples = read(first + start, first + stop)
            lacking = start - starts[0], starts[-1] + width - stop
            with np.errstate(invalid="ignore", over="ignore"):
                samples = np.pad(samples, ((0, 0), lacking), "reflect", reflect_type="odd")
            yield from (samples[:, at : at + width] for at in starts - starts[0])

    def _resampled(self, wide: np.ndarray) -> np.ndarray:
        """Missing samples are bridged, so that they spoil no epoch but their own."""
        first = self._margin * self._up // self._down
        resampled = resample(bridged(wide), sfreq=self._down, new_sfreq=self._up)
        return resampled[..., first : first + self.n_times]
