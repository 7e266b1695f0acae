"""The one way into a detector: arrays, ``mne.io.Raw`` and files, with their true events."""

import os
import sys
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from datetime import datetime, timedelta
from pathlib import Path
from typing import Any

import numpy as np

from .._core.inputs import as_array
from .._core.mne import usable_channels
from .._core.mute import MUTE_MNE
from ..io._files import folders_listed_once, reading
from ..io._find import Found
from ..io._groups import find_groups
from ..io._montage import match_channels, open_for_model
from ..io._plan import find_files, find_labellings, whole_recordings
from ..io._recording import OpenRecording, open_recording, share_channels, warn_of_channels
from ..io._source import Annotation, NoRateError, Request, warn
from ..io.labels._annotations import (
    Crop,
    Span,
    as_listing,
    choose_label,
    counts_as,
    from_first_sample,
    is_table,
    spans_of,
    without_crop,
)
from ..io.labels._choice import Labelling, events_for_each
from ..io.labels._label_files import listing_from_mne
from ._scoring import rule_for

_CELLS_AT_ONCE = 2**18
_MOST_CHANNELS = 512  # an array with more rows than this, and than columns, is transposed


@dataclass(frozen=True)
class ContinuousRecording:
    """A recording of any kind, whose samples are read when they are needed.

    ``samples(first, stop)`` gives (n_channels, n_times). Each row of `stretches` is a run without
    a gap: its position in time, its first stored sample and its length, all in samples. `start`
    is when the first sample was taken.
    """

    name: str
    samples: Callable[[int, int], np.ndarray]
    n_channels: int
    ch_names: list[str] | None
    sfreq: float
    stretches: np.ndarray
    unit: str | None = None
    start: datetime | None = None

    @property
    def seconds(self) -> float:
        """Its length, gaps included."""
        ends = self.stretches[:, 0] + self.stretches[:, 2]
        return float(ends.max(initial=0)) / self.sfreq

    def chunks(self, first: int, n_samples: int) -> Iterator[np.ndarray]:
        """Yield the samples of one stretch, a few megabytes at a time."""
        size = max(_CELLS_AT_ONCE // self.n_channels, 1)
        stop = first + n_samples
        for start in range(first, stop, size):
            yield self.samples(start, min(start + size, stop))

    def with_channels(self, wanted: Sequence[str] | None, count: int) -> "ContinuousRecording":
        """Make the `wanted` channels of its own; if either has no names, it must have `count`."""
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

        def samples(first: int, stop: int) -> np.ndarray:
            return montage.apply(self.samples(first, stop)[montage.used])

        return replace(self, samples=samples, n_channels=count, ch_names=list(wanted))


@dataclass(frozen=True)
class LabelledRecording:
    """A recording to learn from, with the spans of its true events and its subject's number."""

    recording: ContinuousRecording
    spans: list[Span]
    group: int


@dataclass(frozen=True)
class LabelledFiles:
    """Open files with the same channels. `annotations` and `groups` have an entry for each."""

    recordings: list[OpenRecording]
    annotations: list[list[Annotation]]
    groups: list[str]
    grouped_by: str


def is_within(times: np.ndarray, spans: Sequence[Span]) -> np.ndarray:
    """Whether each time lies in any of the spans, which may overlap."""
    starts, stops = np.reshape(spans, (-1, 2)).T
    n_started = np.searchsorted(np.sort(starts), times, "right")
    n_stopped = np.searchsorted(np.sort(stops), times, "right")
    return n_started > n_stopped


def is_path(given: Any) -> bool:
    return isinstance(given, str | os.PathLike)


def is_raw(given: Any) -> bool:
    return "mne" in sys.modules and isinstance(given, sys.modules["mne"].io.BaseRaw)


def is_several(recordings: Any) -> bool:
    """Whether it is a folder or a list of recordings, and not one recording's list of channels."""
    if isinstance(recordings, np.ndarray):
        return recordings.ndim == 3
    if not isinstance(recordings, list | tuple):
        return is_path(recordings) and Path(recordings).is_dir()
    if not recordings:
        return False
    first = recordings[0]
    return not isinstance(first, list | tuple | np.ndarray | float | int) or np.ndim(first) > 1


def list_files(folder: Any) -> list[Path]:
    found, _ = find_files(folder)
    return [entry.file for entry in found]


def as_samples(chunk: Any) -> np.ndarray:
    samples = np.atleast_2d(as_array(chunk)[0])
    if samples.ndim != 2 or samples.dtype.names:
        raise ValueError(f"A recording is (n_channels, n_times); got shape {samples.shape}.")
    return samples


# One recording


def as_continuous(
    given: Any, ch_names: Sequence[str] | None, sfreq: float | None
) -> ContinuousRecording:
    """Open one recording. Without `ch_names`, its good EEG. `sfreq` serves if it states none."""
    if is_raw(given):
        return _from_raw(given, ch_names)
    if is_path(given):
        return _from_file(_open(Path(given), Request(), ch_names, sfreq))
    if isinstance(given, OpenRecording):
        return _from_file(given)
    return _from_array(given, sfreq)


def _from_array(array: Any, sfreq: float | None) -> ContinuousRecording:
    samples = as_samples(array)
    n_channels, n_times = samples.shape
    if n_channels > max(n_times, _MOST_CHANNELS):
        raise ValueError(f"A recording is (n_channels, n_times); transpose {samples.shape}.")
    if sfreq is None:
        raise ValueError("An array has no sampling rate of its own. Set sfreq.")
    return ContinuousRecording(
        name="The array",
        samples=lambda first, stop: samples[:, first:stop],
        n_channels=n_channels,
        ch_names=None,
        sfreq=sfreq,
        stretches=np.array([[0, 0, n_times]]),
    )


def _open(
    file: Path, request: Request, ch_names: Sequence[str] | None, sfreq: float | None
) -> OpenRecording:
    try:
        if ch_names:
            return open_for_model(file, request, ch_names)
        return open_recording(file, request)
    except ValueError as error:
        if sfreq is None or not isinstance(error.__cause__ or error, NoRateError):
            raise
        return _open(file, request._replace(sfreq=sfreq), ch_names, None)


def _from_file(opened: OpenRecording) -> ContinuousRecording:
    def samples(first: int, stop: int) -> np.ndarray:
        with reading(opened.file):
            return opened.samples(first, stop)

    return ContinuousRecording(
        name=str(opened.file),
        samples=samples,
        n_channels=len(opened.ch_names),
        ch_names=list(opened.ch_names),
        sfreq=opened.sfreq,
        stretches=opened.stretches,
        unit=opened.unit,
        start=start_of(opened),
    )


def _from_raw(raw: Any, ch_names: Sequence[str] | None) -> ContinuousRecording:
    """In microvolts, with NaN for the channels and the stretches that are marked bad."""
    from mne.io.constants import FIFF

    names, bads = raw.ch_names, set(raw.info["bads"])
    if ch_names is None:
        picks = usable_channels(names, raw.get_channel_types(), bads, ())
    else:
        picks = list(match_channels(ch_names, names).used)
    in_volts = np.array([raw.info["chs"][pick]["unit"] == FIFF.FIFF_UNIT_V for pick in picks])
    gains = np.where(in_volts, 1e6, 1)
    gains[[names[pick] in bads for pick in picks]] = np.nan

    def samples(first: int, stop: int) -> np.ndarray:
        with MUTE_MNE.this_thread():
            values = raw.get_data(picks, first, stop, reject_by_annotation="NaN")
        return values * gains[:, None]

    return ContinuousRecording(
        name="The Raw",
        samples=samples,
        n_channels=len(picks),
        ch_names=[names[pick] for pick in picks],
        sfreq=float(raw.info["sfreq"]),
        stretches=np.array([[0, 0, raw.n_times]]),
        unit="uV" if in_volts.all() else None,
        start=start_of(raw),
    )


def start_of(given: Any) -> datetime | None:
    """When a recording's first sample was taken. MNE keeps the date from before any cropping."""
    if is_path(given):
        return start_of(_open(Path(given), Request(), None, sfreq=1))  # any rate will do
    if is_raw(given):
        date, cropped = given.info["meas_date"], given.first_time
    elif isinstance(given, OpenRecording):
        date = given.source.start
        cropped = 0 if given.source.holds_epochs else given.source.first_time
    else:
        return None
    return date and date + timedelta(seconds=cropped)


def crop_of(given: Any) -> Crop | None:
    """What was cropped from the start of a Raw; None for any other recording."""
    if not is_raw(given):
        return None
    own = listing_from_mne(given.annotations).events
    return Crop(given.first_time, frozenset((one.onset, one.duration) for one in own))


def annotations_of(recording: Any, events: Any) -> list[Annotation]:
    """The `events` given for a recording, in seconds from its first sample; or a Raw's own."""
    if events is None:
        if not is_raw(recording):
            raise ValueError(
                "Arrays need events: a list of (onset, duration) for each recording. So do files "
                "in a list that holds anything else."
            )
        own = annotations_of(recording, recording.annotations)
        return [one for one in own if not one.label.lower().startswith(("bad", "edge"))]
    listing = without_crop(as_listing(events, "events"), crop_of(recording))
    return from_first_sample(listing, start_of(recording) if listing.start else None)


# Recordings to learn from


@folders_listed_once()
def load_labelled(
    recordings: Any,
    events: Any,
    groups: Any,
    *,
    label: str | None,
    ch_names: Sequence[str] | None,
    sfreq: float | None,
) -> tuple[list[LabelledRecording], str, str]:
    """Pair what `EventDetector.fit` is given, and name the label and the rule of its scores."""
    if not is_several(recordings):
        recordings = [recordings]
        events = None if events is None else [events]
    elif is_path(recordings):
        recordings = [recordings] if events is None else list_files(recordings)
    if is_table(events):  # it is one recording's, and no list of its columns or rows
        events = [events]

    are_tables = events is None or (len(events) > 0 and all(map(is_path, events)))
    if are_tables and all(map(is_path, recordings)):
        files = open_labelled_files(
            recordings, label, events=events, ch_names=ch_names, sfreq=sfreq
        )
        recordings, events = files.recordings, files.annotations
        groups = files.groups if groups is None else groups

    events = [None] * len(recordings) if events is None else events
    groups = range(len(recordings)) if groups is None else groups
    if not len(recordings) == len(events) == len(groups):
        raise ValueError(
            f"There are {len(recordings)} recording(s), {len(events)} list(s) of events and "
            f"{len(groups)} group(s). Give one of each for each recording."
        )
    annotations = [annotations_of(*pair) for pair in zip(recordings, events, strict=True)]
    opened = _with_same_channels(recordings, ch_names, sfreq)
    label = choose_label(label, (one for own in annotations for one in own))
    numbers = np.unique(list(groups), return_inverse=True)[1].tolist()
    labelled = [
        LabelledRecording(recording, spans_of(own, label, recording.seconds, recording.name), group)
        for recording, own, group in zip(opened, annotations, numbers, strict=True)
    ]
    return labelled, label, rule_for(label, (one for own in annotations for one in own))


def _with_same_channels(
    recordings: Sequence[Any], ch_names: Sequence[str] | None, sfreq: float | None
) -> list[ContinuousRecording]:
    """Open each with `ch_names`, or else with the channels of the first."""
    first = as_continuous(recordings[0], ch_names, sfreq)
    names = ch_names or first.ch_names
    count = len(names) if names else first.n_channels
    others = [as_continuous(recording, names, sfreq) for recording in recordings[1:]]
    return [recording.with_channels(names, count) for recording in (first, *others)]


@folders_listed_once()
def open_labelled_files(
    paths: Sequence[Any],
    label: str | None,
    *,
    request: Request | None = None,
    events: Any = None,
    file_labels: Any = None,
    groups: Any = None,
    ch_names: Sequence[str] | None = None,
    sfreq: float | None = None,
) -> LabelledFiles:
    """Open files and folders with their annotations and groups, for Python and for the command.

    `events`, `file_labels` and `groups` are as in `io.read_epochs`.
    """
    request = request or Request()
    found, _ = find_files(list(paths), events, file_labels, groups)
    opened = [_open(entry.file, request, ch_names, sfreq) for entry in found]
    found, opened = whole_recordings(found, opened)

    labellings = find_annotations(found, opened, request, label, events, file_labels)
    if file_labels is not None:  # the participants without a value are left out
        kept = [index for index, own in enumerate(labellings) if own is not None]
        found, opened = [found[i] for i in kept], [opened[i] for i in kept]
        labellings = [labellings[i] for i in kept]
    bare = [entry.file for entry, own in zip(found, labellings, strict=True) if own is None]
    if 0 < len(bare) < len(found):
        more = f" The same holds for {len(bare) - 1} more file(s)." if len(bare) > 1 else ""
        warn(bare[0], f"it has no labels, so all of it counts as background.{more}")
    annotations = [[] if own is None else own.events for own in labellings]

    if ch_names is None:
        opened = _sharing_channels(opened, request, sfreq)
    grouping = find_groups(groups, found, opened, annotations)
    names = [_one_group(own, entry.file) for own, entry in zip(grouping.names, found, strict=True)]
    return LabelledFiles(opened, annotations, names, grouping.by)


def find_annotations(
    found: Sequence[Found],
    opened: Sequence[OpenRecording],
    request: Request,
    label: str | None,
    events: Any = None,
    file_labels: Any = None,
) -> list[Labelling | None]:
    """Each file's labels, or None. Annotations that count as `label` outrank a folder's name."""
    stored = [one for file in opened for one in file.source.annotations + file.source.labels]
    if label is None:
        wanted = {one.label for one in stored if one.duration}
    else:
        wanted = {label} | {one.label for one in stored if counts_as(one.label, label)}
    tables = events_for_each(events, [entry.file for entry in found])
    classes = {name: name for name in wanted}
    return find_labellings(found, opened, request, tables, file_labels, classes)


def _sharing_channels(
    opened: list[OpenRecording], request: Request, sfreq: float | None
) -> list[OpenRecording]:
    """So that a channel which is dead in one file is no missing one, in whichever fold."""
    try:
        share_channels(opened)
    except ValueError:  # they may still be the first one's under other names, or give them
        first, *others = opened
        warn_of_channels([first])
        return [first, *(_open(other.file, request, first.ch_names, sfreq) for other in others)]
    warn_of_channels(opened)
    return opened


def _one_group(names: str | list[str], file: Path) -> str:
    if isinstance(names, str):
        return names
    if len(set(names)) > 1:
        raise ValueError(f"{file} holds several subjects. Give each a file of their own.")
    return names[0]
