"""The epochs of several recordings: known in full, but read only a block at a time."""

import os
from collections.abc import Callable, Iterator, Sequence
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from .._core.params import check_choice, is_list
from .._core.resources import check_fits
from ._cutting import Cut, Cutter, mean_over
from ._file_rules import apply_rule
from ._files import PathLike, reading
from ._find import Found, find_recordings
from ._groups import find_groups
from ._recording import OpenRecording, open_recording, share_channels, share_rate, warn_of_channels
from ._source import Annotation, Request, option, some, warn
from .labels._choice import (
    Labelling,
    check_labels,
    check_present,
    events_for_each,
    find_events,
    in_order,
    is_label_file,
    warn_of_near_equal,
)

_BYTES_PER_EPOCH = 200  # its time, label, file and so on
OnBadFile = Callable[[Path, Exception], None] | None


class _Part(NamedTuple):
    file: Path
    recording: OpenRecording
    cut: Cut


def find_files(path: Any, *options: Any) -> tuple[list[Found], list[Path]]:
    """The recordings, and the tables among `options`, which are no recordings."""
    listed = [one for given in options for one in (given if is_list(given) else [given])]
    tables = [Path(one) for one in listed if isinstance(one, str | os.PathLike)]
    tables = [table for table in tables if os.path.isfile(table)]  # noqa: PTH113 (never raises)
    taken = {table.resolve() for table in tables}
    return find_recordings(path, lambda f: f.resolve() in taken or is_label_file(f)), tables


def whole_recordings(
    found: Sequence[Found], recordings: Sequence[OpenRecording]
) -> tuple[list[Found], list[OpenRecording]]:
    """Drop the files that another one reads as its continuation."""
    parts = {
        part.resolve()
        for recording in recordings
        for part in recording.source.parts
        if part.resolve() != recording.file.resolve()
    }
    kept = [i for i, entry in enumerate(found) if entry.file.resolve() not in parts]
    return [found[i] for i in kept], [recordings[i] for i in kept]


def find_labellings(
    found: Sequence[Found],
    recordings: Sequence[OpenRecording],
    request: Request,
    tables: Sequence[Any],
    file_labels: Any,
    classes: dict[str, str] | None,
) -> list[Labelling | None]:
    if file_labels is None:
        return [
            find_events(*each, request, classes or {})
            for each in zip(found, recordings, tables, strict=True)
        ]
    if any(table is not None for table in tables) or request.label_column is not None:
        raise ValueError(
            f"{option('file_labels')} labels whole files. Leave out {option('events')} and "
            f"{option('label_column')}."
        )
    labels, origin = apply_rule("file_labels", file_labels, found)
    return [
        Labelling(
            [Annotation(time / r.sfreq, n / r.sfreq, label) for time, _, n in r.stretches.tolist()],
            f"the {origin}",
        )
        for r, label in zip(recordings, labels, strict=True)
    ]


def _for_each(
    found: Sequence[Found], work: Callable[[Found], Any], on_bad_file: OnBadFile
) -> dict[Found, Any]:
    results = {}
    for entry in found:
        try:
            results[entry] = work(entry)
        except (ValueError, OSError, ImportError) as error:
            if on_bad_file is None or (not results and entry is found[-1]):
                raise
            on_bad_file(entry.file, error)
    return results


class EpochPlan:
    """Takes the parameters of `read_epochs`, and has the fields of its result but `data`.

    With `on_bad_file`, a file that cannot be read is left out, as long as another remains.
    """

    def __init__(
        self,
        path: PathLike | Sequence[PathLike],
        *,
        duration: float | None = None,
        overlap: float = 0,
        offset: float | None = None,
        baseline: Any = None,
        events: Any = None,
        labels: Any = None,
        file_labels: Any = None,
        groups: Any = None,
        align: str = "auto",
        on_bad_file: OnBadFile = None,
        **how: Any,
    ) -> None:
        request, classes = Request(**how).checked(), check_labels(labels)
        check_choice("align", align, ("auto", "grid", "events"))
        found, tables = find_files(path, events, file_labels, groups)
        self.inputs = [entry.file for entry in found] + tables
        opened = _for_each(found, lambda entry: open_recording(entry.file, request), on_bad_file)
        whole, _ = whole_recordings(list(opened), list(opened.values()))
        parts = set(opened) - set(whole)
        found = [entry for entry in found if entry not in parts]
        table_of = dict(zip(found, events_for_each(events, [e.file for e in found]), strict=True))

        def label(entries: list[Found]) -> list[Labelling | None]:
            own = [opened[entry] for entry in entries]
            tables = [table_of[entry] for entry in entries]
            return find_labellings(entries, own, request, tables, file_labels, classes)

        if file_labels is None:
            labelled = _for_each(whole, lambda entry: label([entry])[0], on_bad_file)
            found, labellings = list(labelled), list(labelled.values())
        else:
            found, labellings = whole, label(whole)
        recordings = [opened[entry] for entry in found]
        self._request, self.sfreq = request, share_rate(recordings)
        share_channels(recordings)
        self.ch_names = recordings[0].ch_names
        listings = [None if each is None else each.events for each in labellings]
        if align == "auto":
            is_plain = classes is None and offset is None and (events is None or events is False)
            marks = [event for each in listings for event in each or ()]
            are_cues = request.label_column is not None and not any(e.duration for e in marks)
            align = "grid" if is_plain and not (marks and are_cues) else "events"
        window = Cutter(self.sfreq, duration, overlap, offset, align)
        self._on_grid = (listings, classes or {}) if align == "grid" else None
        self.unit = "uV" if all(recording.unit for recording in recordings) else None
        cues = [e for each in listings for e in each or () if classes is None or e.label in classes]
        is_cued = align == "events" and not any(cue.duration for cue in cues)
        # Seconds from an event to the start of its epoch, if each event gives one.
        self.offset = 0.0 if offset is None and is_cued else offset
        if classes is not None:
            check_present(classes, [event.label for each in listings for event in each or ()])
        # Marks without a duration, such as "recording starts", cover nothing of a grid.
        is_labelled = any(
            each is not None and (align == "events" or not each or any(e.duration for e in each))
            for each in listings
        )
        if align == "events" and not is_labelled:
            raise ValueError(
                f"{found[0].file} has no events to cut at. Give a table in {option('events')}."
            )
        n_samples = sum(int(recording.stretches[:, 2].sum()) for recording in recordings)
        mend = f"Raise {option('duration')} or lower {option('overlap')}."
        n_epochs = n_samples // (window.hop or n_samples + 1)
        check_fits(_BYTES_PER_EPOCH * n_epochs, "Listing the epochs", mend)
        self._parts = []
        for recording, listing in zip(recordings, listings, strict=True):
            file = recording.file
            if is_labelled and listing is None:
                warn(file, "it has no labels, as the others do, so all of it counts as background.")
            self._parts.append(
                _Part(file, recording, window.cut(recording, listing or [], classes))
            )
        self._describe(classes, is_labelled, duration)
        self._baselines = [window.baseline(baseline, r, self.shape[2]) for r in recordings]
        warn_of_channels(recordings)
        grouping = find_groups(groups, found, recordings, listings)
        self.groups, self.group_names = grouping.codes([part.cut.stretches for part in self._parts])
        self.grouped_by = grouping.by

    def _describe(
        self, classes: dict[str, str] | None, is_labelled: bool, duration: float | None
    ) -> None:
        joined = Cut(*map(np.concatenate, zip(*(part.cut for part in self._parts), strict=True)))
        lengths = np.unique(joined.lengths)
        if not len(lengths):
            raise ValueError(
                f"No epoch{f' of {duration:g} s' if duration else ''} fits in the recordings or "
                f"their events ({some([part.file for part in self._parts])}). Lower "
                f"{option('duration')}; events without a duration of their own need it."
            )
        if len(lengths) > 1:
            raise ValueError(
                f"The recordings or events differ in length, from {lengths[0] / self.sfreq:g} to "
                f"{lengths[-1] / self.sfreq:g} s. Set {option('duration')} to cut equal epochs."
            )
        counts = [len(part.cut.times) for part in self._parts]
        for part in self._parts:
            if not len(part.cut.times):
                warn(part.file, "it gives no epoch: it is too short, or lacks the labels wanted.")
        self.shape = (len(joined.times), len(self.ch_names), int(lengths[0]))
        mend = f"Set {option('duration')} to cut shorter ones."
        check_fits(4 * 8 * self.shape[1] * self.shape[2], "Reading one epoch", mend)
        self.onsets = joined.times / self.sfreq
        self.files = np.array([str(part.file) for part in self._parts], dtype=object).repeat(counts)
        numbers = np.arange(len(counts)).repeat(counts)
        self.trials = np.unique([numbers, joined.trials], axis=1, return_inverse=True)[1].ravel()
        self.target: np.ndarray | None = None
        self.target_names: list[str] = []
        if is_labelled:
            self.target_names = [
                *dict.fromkeys(classes.values() if classes else in_order(joined.labels))
            ]
            warn_of_near_equal(self.target_names)
            codes = {name: code for code, name in enumerate(self.target_names)}
            self.target = np.array([codes[label] for label in joined.labels])

    def by_file(self) -> dict[Path, "FileEpochs"]:
        return {
            file: FileEpochs(recording, self._request, cut, baseline, self.sfreq, self.shape[2])
            for (file, recording, cut), baseline in zip(self._parts, self._baselines, strict=True)
        }

    def mean_values(self, value_of: Callable[[str], float]) -> np.ndarray | None:
        """On a grid, the mean of the numbers that label each epoch; NaN if under half has one."""
        if self._on_grid is None:
            return None
        (listings, classes), means = self._on_grid, []
        for part, listing in zip(self._parts, listings, strict=True):
            rows = [
                (*event[:2], value_of(classes.get(event.label, event.label)))
                for event in listing or ()
            ]
            onsets, durations, values = np.reshape(rows, (-1, 3)).T
            starts, stops = np.rint(np.array([onsets, onsets + durations]) * part.recording.sfreq)
            means.append(mean_over(part.cut, starts, np.maximum(stops, starts + 1), values))
        return np.concatenate(means)

    def blocks(self) -> Iterator[np.ndarray]:
        """Yield the epochs in order, a few megabytes at a time."""
        for file, epochs in self.by_file().items():
            yield from epochs.blocks(file)


_BLOCK_BYTES = 2**23


class FileEpochs:
    """It pickles without the open file and its samples."""

    def __init__(
        self,
        recording: OpenRecording,
        request: Request,
        cut: Cut,
        baseline: Any,
        sfreq: float,
        n_times: int,
    ) -> None:
        self._recording: OpenRecording | None = recording
        self._request, self._picks, self._ch_names = request, recording.picks, recording.ch_names
        self._baseline, self._sfreq, self._n_times = baseline, sfreq, n_times
        stretches = recording.stretches[cut.stretches]
        self.times, self._starts = cut.times, cut.times - stretches[:, 0] + stretches[:, 1]

    def __getstate__(self) -> dict[str, Any]:
        return vars(self) | {"_recording": None}

    def blocks(self, file: Path) -> Iterator[np.ndarray]:
        """Yield the epochs in order, a few megabytes at a time."""
        if (recording := self._recording) is None:
            recording = open_recording(file, self._request)
            recording.picks = self._picks
        starts, n_times, first = self._starts, self._n_times, 0
        size = max(_BLOCK_BYTES // (8 * len(self._picks) * n_times), 1)
        while first < len(starts):
            near = starts[first : first + size] - starts[first]
            near = near[: np.argmin(np.append((near >= 0) & (near < size * n_times), False))]
            with reading(file):
                samples = recording.samples(starts[first], starts[first] + near.max() + n_times)
                block = np.array([samples[:, offset : offset + n_times] for offset in near])
                self._check_finite(block, self.times[first:])
            if self._baseline is not None:
                block -= block[..., self._baseline].mean(axis=-1, keepdims=True)
            yield block
            first += len(near)

    def _check_finite(self, block: np.ndarray, times: np.ndarray) -> None:
        if not np.isfinite(block).all():
            epoch, channel, sample = np.argwhere(~np.isfinite(block))[0]
            raise ValueError(
                f"it holds NaN or infinity in channel {self._ch_names[channel]!r} at "
                f"{(times[epoch] + sample) / self._sfreq:g} s. Interpolate the missing samples, "
                f"or leave the channel out with {option('channels')}"
            )
