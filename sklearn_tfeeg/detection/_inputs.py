"""Arrays, ``mne.io.Raw`` and files, all as one kind of continuous recording."""

import os
import sys
from collections.abc import Callable, Iterator, Sequence
from datetime import datetime
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from .._core.inputs import as_array
from .._core.mne import usable_channels
from ..io._files import reading
from ..io._groups import find_groups
from ..io._montage import match_channels, open_for_model
from ..io._plan import find_files, find_labellings, whole_recordings
from ..io._recording import open_recording, share_channels, warn_of_channels
from ..io._source import NoRateError, Request

_CELLS_AT_ONCE = 2**18


class Continuous(NamedTuple):
    """Each row of `stretches` is a run without a gap: its time, first sample and length."""

    name: str
    samples: Callable[[int, int], np.ndarray]
    n_channels: int
    ch_names: list[str] | None
    sfreq: float | None
    stretches: np.ndarray
    unit: str | None = None
    start: datetime | None = None

    def chunks(self) -> Iterator[tuple[int, np.ndarray]]:
        """Yield the time, in samples, and the samples of one piece after another."""
        size = max(_CELLS_AT_ONCE // self.n_channels, 1)
        for time, first, length in self.stretches.tolist():
            for at in range(0, length, size):
                yield time + at, self.samples(first + at, first + min(at + size, length))

    def with_channels(self, wanted: Sequence[str] | None, count: int) -> "Continuous":
        if wanted is None or self.ch_names is None or self.ch_names == list(wanted):
            if self.n_channels != count:
                raise ValueError(
                    f"{self.name} has {self.n_channels} channel(s), but the detector takes "
                    f"{count}. An array is (n_channels, n_times), with the channels as in fit."
                )
            return self
        try:
            montage = match_channels(wanted, self.ch_names)
        except ValueError as error:
            raise ValueError(f"{self.name}: {error}") from None
        return self._replace(
            samples=lambda start, stop: montage.apply(self.samples(start, stop)[montage.used]),
            n_channels=count,
            ch_names=list(wanted),
        )


def is_path(recording: Any) -> bool:
    return isinstance(recording, str | os.PathLike)


def is_raw(recording: Any) -> bool:
    return "mne" in sys.modules and isinstance(recording, sys.modules["mne"].io.BaseRaw)


def is_several(recordings: Any) -> bool:
    """A list of recordings, rather than one recording's list of channels."""
    if isinstance(recordings, np.ndarray):
        return recordings.ndim == 3
    if not isinstance(recordings, list | tuple):
        return is_path(recordings) and Path(recordings).is_dir()
    return any(
        not isinstance(one, list | tuple | np.ndarray | float | int) or np.ndim(one) > 1
        for one in recordings[:1]
    )


def list_files(path: Any) -> list[Path]:
    return [entry.file for entry in find_files(path)[0]]


def as_samples(chunk: Any) -> np.ndarray:
    samples = np.atleast_2d(as_array(chunk)[0])
    if samples.ndim != 2 or samples.dtype.names:
        raise ValueError(f"A recording is (n_channels, n_times); got shape {samples.shape}.")
    return samples


def as_continuous(recording: Any, wanted: Sequence[str] | None, sfreq: float | None) -> Continuous:
    """Without `wanted` channels, the good EEG. `sfreq` serves a file that states no rate."""
    if is_raw(recording):
        return _from_raw(recording, wanted)
    if is_path(recording):
        return _from_file(_open(Path(recording), wanted, sfreq))
    if hasattr(recording, "stretches"):
        return _from_file(recording)
    samples = as_samples(recording)
    if samples.shape[0] > max(samples.shape[1], 512):
        raise ValueError(f"A recording is (n_channels, n_times); transpose {samples.shape}.")
    whole = np.array([[0, 0, samples.shape[1]]])
    return Continuous("The array", lambda a, b: samples[:, a:b], len(samples), None, None, whole)


def _open(file: Path, wanted: Sequence[str] | None, sfreq: float | None) -> Any:
    def opened(request: Request) -> Any:
        return open_for_model(file, request, wanted) if wanted else open_recording(file, request)

    try:
        return opened(Request())
    except ValueError as error:
        if sfreq is None or not isinstance(error.__cause__ or error, NoRateError):
            raise
        return opened(Request(sfreq=sfreq))


def _from_file(opened: Any) -> Continuous:
    def samples(start: int, stop: int) -> np.ndarray:
        with reading(opened.file):
            return opened.samples(start, stop)

    names, start = list(opened.ch_names), opened.source.start
    return Continuous(
        str(opened.file),
        samples,
        len(names),
        names,
        opened.sfreq,
        opened.stretches,
        opened.unit,
        start,
    )


def _from_raw(raw: Any, wanted: Sequence[str] | None) -> Continuous:
    from mne.io.constants import FIFF

    names, bads = raw.ch_names, set(raw.info["bads"])
    if wanted is None:
        picks = usable_channels(names, raw.get_channel_types(), bads, ())
    else:
        picks = list(match_channels(wanted, names).used)
    in_volts = np.array([raw.info["chs"][i]["unit"] == FIFF.FIFF_UNIT_V for i in picks])
    gains = np.where([names[i] in bads for i in picks], np.nan, np.where(in_volts, 1e6, 1))

    def samples(start: int, stop: int) -> np.ndarray:
        values = raw.get_data(picks, start, stop, reject_by_annotation="NaN", verbose="error")
        return values * gains[:, None]

    whole, unit = np.array([[0, 0, raw.n_times]]), "uV" if in_volts.all() else None
    picked, sfreq = [names[i] for i in picks], float(raw.info["sfreq"])
    return Continuous(
        "The Raw", samples, len(picks), picked, sfreq, whole, unit, raw.info["meas_date"]
    )


def open_labelled(
    paths: Any, wanted: Sequence[str] | None, sfreq: float | None
) -> tuple[list[Any], list[Any], list[Any]]:
    """Open files and folders with the channels they share; also find their events and groups."""
    found = find_files(paths)[0]
    found, opened = whole_recordings(found, [_open(entry.file, wanted, sfreq) for entry in found])
    try:
        if wanted is None:
            share_channels(opened)
    except ValueError:  # they may still be the first one's under other names, or give them
        opened[1:] = [_open(one.file, opened[0].ch_names, sfreq) for one in opened[1:]]
    warn_of_channels(opened[:1])
    labellings = find_labellings(found, opened, Request(), [None] * len(found), None, None)
    events = [labelling and labelling.events for labelling in labellings]
    names = find_groups(None, found, opened, events).names
    return opened, events, [name if isinstance(name, str) else name[0] for name in names]


def annotated_events(raw: Any) -> list[tuple[float, float, str]]:
    notes = raw.annotations
    rows = zip(notes.onset - raw.first_time, notes.duration, notes.description, strict=True)
    return [row for row in rows if not row[2].lower().startswith(("bad", "edge"))]
