"""The epochs of several recordings: known in full, but read only a block at a time."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from pathlib import Path
from typing import Any

import numpy as np

from .._core.params import check_choice, is_list
from .._core.resources import check_fits
from ._cutting import Cut, Cutter, mean_over
from ._file_rules import apply_rule, table_in
from ._files import PathLike, folders_listed_once, reading
from ._find import Found, find_recordings
from ._groups import find_groups, find_places, groups_without_epochs
from ._losses import Losses, lost_classes, warn_of_losses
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
    label_by_fallback,
    warn_of_hidden_annotations,
    warn_of_near_equal,
    whole_file,
)

_BYTES_PER_EPOCH = 200  # its time, label, file and so on
_BLOCK_BYTES = 2**23
_NO_LABELS = "it has no labels, as the others do, so all of it counts as background."

OnBadFile = Callable[[Path, Exception], None] | None
# One recording's labelled spans. None if it has no labels; empty if all of it is background.
Annotations = list[Annotation] | None


class EpochPlan:
    """Takes the parameters of `read_epochs`, and has the fields of its result but `data`.

    It also has `shape`; `unit`; `inputs`, the recordings and tables given; and `offset`, the
    seconds from an event to the start of its epoch if each event gives one. With
    `on_bad_file`, a file that cannot be read is left out, as long as another remains.
    """

    @folders_listed_once()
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
        request = Request(**how).checked()
        classes = check_labels(labels)
        check_choice("align", align, ("auto", "grid", "events"))

        # Find the files, open them and look up their labels.
        found, tables = find_files(path, events, file_labels, groups)
        self.inputs = [entry.file for entry in found] + tables
        found, recordings, annotations, without_value = _open_and_label(
            found, request, events, file_labels, classes, on_bad_file
        )

        # Give all of them one rate and the same channels.
        self.sfreq = share_rate(recordings)
        share_channels(recordings)
        self.ch_names = recordings[0].ch_names
        self.unit = "uV" if all(recording.unit for recording in recordings) else None

        # Place the epochs.
        is_automatic = align == "auto"
        if is_automatic:
            names_events = events is not None and events is not False
            asks_for_events = names_events or classes is not None or offset is not None
            has_cue_column = request.label_column is not None and _are_all_cues(annotations)
            align = "events" if asks_for_events or has_cue_column else "grid"
        cutter = Cutter(self.sfreq, duration, overlap, offset, align)
        is_labelled = _check_labelled(found, annotations, classes, align)
        if is_automatic and duration is not None and not is_labelled:
            _warn_of_unused_cues(recordings, annotations)
        cuts = _cut_each(cutter, recordings, annotations, classes, is_labelled)
        starts_at_cues = align == "events" and not _any_lasts(annotations, classes)
        self.offset = 0.0 if offset is None and starts_at_cues else offset
        self.tmin = cutter.tmin(recordings, starts_at_cues)
        self._request, self._classes, self._align = request, classes, align
        self._recordings, self._annotations, self._cuts = recordings, annotations, cuts

        # Describe each epoch.
        joined = Cut.join(cuts)
        n_times = _common_length(joined, recordings, self.sfreq, duration)
        self.shape = (len(joined.times), len(self.ch_names), n_times)
        mend = f"Set {option('duration')} to cut shorter ones."
        check_fits(4 * 8 * len(self.ch_names) * n_times, "Reading one epoch", mend)
        self.onsets = joined.times / self.sfreq
        self.files, self.trials = _files_and_trials(recordings, cuts)
        self.target: np.ndarray | None = None
        self.target_names: list[str] = []
        if is_labelled:
            self.target, self.target_names = _encode_labels(joined.labels, classes)
        self._baselines = [cutter.baseline(baseline, one, n_times) for one in recordings]
        warn_of_channels(recordings)
        grouping = find_groups(groups, found, recordings, annotations)
        places = [find_places(*pair, cutter) for pair in zip(recordings, cuts, strict=True)]
        self.groups, self.group_names = grouping.codes(
            found, [cut.stretches for cut in cuts], np.concatenate(places)
        )
        self.grouped_by = grouping.by

        # Name whatever gives no epoch.
        listed = [one for own in annotations for one in own or ()] if is_labelled else []
        empty = [entry for entry, cut in zip(found, cuts, strict=True) if not len(cut.times)]
        files = {str(entry.file) for entry in found}
        lost_groups = groups_without_epochs(grouping, set(self.group_names), without_value)
        self.without_epochs: Losses = {
            "classes": lost_classes(listed, classes, align, set(joined.labels)),
            "files": [str(entry.file) for entry in empty],
            "groups": [name for name in lost_groups if name not in files],
        }
        warn_of_losses(self.without_epochs, grouping.by)
        self.without_epochs["files"] += [str(entry.file) for entry in without_value]

    def blocks(self) -> Iterator[np.ndarray]:
        """Yield the epochs in order, a few megabytes at a time."""
        for file, epochs in self.by_file().items():
            yield from epochs.blocks(file)

    def by_file(self) -> dict[Path, "FileEpochs"]:
        """Each file's share of the epochs."""
        parts = zip(self._recordings, self._cuts, self._baselines, strict=True)
        return {
            one.file: FileEpochs(one, self._request, cut, baseline, self.sfreq, self.shape[2])
            for one, cut, baseline in parts
        }

    def mean_values(self, value_of: Callable[[str], float]) -> np.ndarray | None:
        """On a grid, the mean of the numbers that label each epoch; NaN if under half has one."""
        if self._align != "grid":
            return None
        classes = self._classes or {}
        means = []
        for recording, own, cut in zip(
            self._recordings, self._annotations, self._cuts, strict=True
        ):
            onsets = np.array([one.onset for one in own or ()])
            durations = np.array([one.duration for one in own or ()])
            values = np.array([value_of(classes.get(one.label, one.label)) for one in own or ()])
            starts = np.rint(onsets * recording.event_rate)
            stops = np.rint((onsets + durations) * recording.event_rate)
            means.append(mean_over(cut, starts, np.maximum(stops, starts + 1), values))
        return np.concatenate(means)


class FileEpochs:
    """One file's share of a plan. It pickles without samples, for another process to read."""

    def __init__(
        self,
        recording: OpenRecording,
        request: Request,
        cut: Cut,
        baseline: slice | None,
        sfreq: float,
        n_times: int,
    ) -> None:
        self._recording: OpenRecording | None = recording
        self._request, self._picks, self._ch_names = request, recording.picks, recording.ch_names
        self._baseline, self._sfreq, self._n_times = baseline, sfreq, n_times
        self.times = cut.times
        # A time counts the samples lost in gaps too; a start counts only those in the file.
        stretch_times, stretch_starts, _ = recording.stretches[cut.stretches].T
        self._starts = cut.times - stretch_times + stretch_starts

    def __getstate__(self) -> dict[str, Any]:
        return vars(self) | {"_recording": None}

    def blocks(self, file: Path) -> Iterator[np.ndarray]:
        """Yield the epochs in order, a few megabytes at a time."""
        recording = self._recording
        if recording is None:
            recording = open_recording(file, self._request)
            recording.picks = self._picks
        first = 0
        while first < len(self._starts):
            start, offsets = self._starts[first], self._offsets_of_block(first)
            with reading(file):
                samples = recording.samples(start, start + offsets.max() + self._n_times)
                block = np.array([samples[:, at : at + self._n_times] for at in offsets])
                self._check_finite(block, self.times[first:])
            if self._baseline is not None:
                block -= block[..., self._baseline].mean(axis=-1, keepdims=True)
            yield block
            first += len(offsets)

    def _offsets_of_block(self, first: int) -> np.ndarray:
        """Samples from epoch `first` to each of those that lie near enough to be read with it."""
        most = max(_BLOCK_BYTES // (8 * len(self._picks) * self._n_times), 1)
        offsets = self._starts[first : first + most] - self._starts[first]
        is_far = (offsets < 0) | (offsets >= most * self._n_times)
        return offsets[: is_far.argmax()] if is_far.any() else offsets

    def _check_finite(self, block: np.ndarray, times: np.ndarray) -> None:
        if not np.isfinite(block).all():
            epoch, channel, sample = np.argwhere(~np.isfinite(block))[0]
            raise ValueError(
                f"it holds NaN or infinity in channel {self._ch_names[channel]!r} at "
                f"{(times[epoch] + sample) / self._sfreq:g} s. Interpolate the missing samples, "
                f"or leave the channel out with {option('channels')}"
            )


def find_files(path: Any, *options: Any) -> tuple[list[Found], list[Path]]:
    """The recordings, and the tables among `options`, which are no recordings."""
    tables = []
    for given in options:
        for one in given if is_list(given) else [given]:
            table = table_in(one)
            if table is not None:
                tables.append(table[0])
    taken = {table.resolve() for table in tables}

    def is_table(file: Path) -> bool:
        return file.resolve() in taken or is_label_file(file)

    return find_recordings(path, is_table), tables


def _open_and_label(
    found: Sequence[Found],
    request: Request,
    events: Any,
    file_labels: Any,
    classes: dict[str, str] | None,
    on_bad_file: OnBadFile,
) -> tuple[list[Found], list[OpenRecording], list[Annotations], list[Found]]:
    """The files that can be used, with their recordings and annotations.

    Last come the files that are left out because `file_labels` has no value for them.
    """
    opened = _for_each(found, lambda entry: open_recording(entry.file, request), on_bad_file)
    whole, recordings = whole_recordings(list(opened), list(opened.values()))
    # Tables pair with recordings in order, so an unreadable file must keep its place.
    continuations = set(opened) - set(whole)
    paired = [entry for entry in found if entry not in continuations]
    tables = events_for_each(events, [entry.file for entry in paired])
    table_of = dict(zip(paired, tables, strict=True))

    def label(entry: Found) -> Labelling | None:
        return find_events(entry, opened[entry], table_of[entry], request, classes or {})

    without_value = []
    if file_labels is None:
        labellings = _for_each(whole, label, on_bad_file)
        if classes is None:
            warn_of_hidden_annotations(opened, labellings)
        has_fallback = classes is None and any(entry.fallback_label for entry in labellings)
        is_stray = has_fallback and _is_one_stray_mark(labellings.values())
        if events is None and (is_stray or not any(labellings.values())):
            labellings = label_by_fallback({entry: opened[entry] for entry in labellings})
    else:
        by_rule = _label_whole_files(whole, recordings, request, tables, file_labels)
        pairs = zip(whole, by_rule, strict=True)
        labellings = {entry: labelling for entry, labelling in pairs if labelling is not None}
        without_value = [entry for entry in whole if entry not in labellings]
        if not labellings:
            raise ValueError(
                f"{file_labels} has no value for any of the recordings. Fill it in, or choose "
                f"another column in {option('file_labels')}."
            )
    annotations = [None if one is None else one.events for one in labellings.values()]
    return list(labellings), [opened[entry] for entry in labellings], annotations, without_value


def _is_one_stray_mark(labellings: Iterable[Labelling | None]) -> bool:
    """Whether the files hold only a mark such as "Recording starts", which labels nothing."""
    listings = [one.events for one in labellings if one is not None]
    marks = {(event.label, event.duration > 0) for events in listings for event in events}
    are_lone = all(len(events) <= 1 for events in listings)
    return are_lone and len(marks) == 1 and not any(lasts for _, lasts in marks)


def _for_each(
    found: Sequence[Found], work: Callable[[Found], Any], on_bad_file: OnBadFile
) -> dict[Found, Any]:
    """The result of `work` for each file. Failures go to `on_bad_file`, unless all fail."""
    results = {}
    for entry in found:
        try:
            results[entry] = work(entry)
        except (ValueError, OSError, ImportError) as error:
            if on_bad_file is None or (not results and entry is found[-1]):
                raise
            on_bad_file(entry.file, error)
    return results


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


@folders_listed_once()
def find_labellings(
    found: Sequence[Found],
    recordings: Sequence[OpenRecording],
    request: Request,
    tables: Sequence[Any],
    file_labels: Any,
    classes: dict[str, str] | None,
) -> list[Labelling | None]:
    """Each recording's labels: by the rule `file_labels`, or else from its own events."""
    if file_labels is not None:
        return _label_whole_files(found, recordings, request, tables, file_labels)
    return [
        find_events(entry, recording, table, request, classes or {})
        for entry, recording, table in zip(found, recordings, tables, strict=True)
    ]


def _label_whole_files(
    found: Sequence[Found],
    recordings: Sequence[OpenRecording],
    request: Request,
    tables: Sequence[Any],
    rule: Any,
) -> list[Labelling | None]:
    if any(table is not None for table in tables) or request.label_column is not None:
        raise ValueError(
            f"{option('file_labels')} labels whole files. Leave out {option('events')} and "
            f"{option('label_column')}. A table's column follows its name: participants.tsv:age."
        )
    labels, origin = apply_rule("file_labels", rule, found)
    return [
        whole_file(recording.source, label, f"the {origin}") if label else None
        for recording, label in zip(recordings, labels, strict=True)
    ]


def _any_lasts(annotations: Sequence[Annotations], classes: dict[str, str] | None = None) -> bool:
    """Whether any annotation, among the `classes` if given, has a duration."""
    return any(
        one.duration
        for own in annotations
        for one in own or ()
        if classes is None or one.label in classes
    )


def _are_all_cues(annotations: Sequence[Annotations]) -> bool:
    return any(annotations) and not _any_lasts(annotations)


def _check_labelled(
    found: Sequence[Found],
    annotations: Sequence[Annotations],
    classes: dict[str, str] | None,
    align: str,
) -> bool:
    """Return whether the epochs get labels. Raise if those that are asked for do not exist."""
    if classes is not None:
        check_present(classes, [one.label for own in annotations for one in own or ()])
    if align == "grid":
        # Marks without a duration, such as "recording starts", cover nothing of a grid.
        return _any_lasts(annotations) or [] in annotations
    if all(own is None for own in annotations):
        raise ValueError(
            f"{found[0].file} has no events to cut at. Give a table in {option('events')}."
        )
    return True


def _warn_of_unused_cues(
    recordings: Sequence[OpenRecording], annotations: Sequence[Annotations]
) -> None:
    """Beside an array, cues are the trials' classes, and not stray marks as they may be in EDF."""
    for recording, cues in zip(recordings, annotations, strict=True):
        has_classes = len({cue.label for cue in cues or ()}) > 1
        if has_classes and recording.source.format in ("MATLAB", "NumPy"):
            warn(
                recording.file,
                "its cues are not used, so the epochs have no labels. To cut at the cues, set "
                f"{option('offset')} or {option('labels')}.",
            )
            return


def _cut_each(
    cutter: Cutter,
    recordings: Sequence[OpenRecording],
    annotations: Sequence[Annotations],
    classes: dict[str, str] | None,
    is_labelled: bool,
) -> list[Cut]:
    """Place each recording's epochs, once it is clear that their list fits in memory."""
    if cutter.hop is not None:
        n_samples = sum(int(recording.stretches[:, 2].sum()) for recording in recordings)
        mend = f"Raise {option('duration')} or lower {option('overlap')}."
        check_fits(_BYTES_PER_EPOCH * (n_samples // cutter.hop), "Listing the epochs", mend)
    cuts = []
    for recording, own in zip(recordings, annotations, strict=True):
        if is_labelled and own is None:
            warn(recording.file, _NO_LABELS)
        cuts.append(cutter.cut(recording, own or [], classes))
    return cuts


def _common_length(
    joined: Cut, recordings: Sequence[OpenRecording], sfreq: float, duration: float | None
) -> int:
    """The samples in an epoch. Raise if there is no epoch, or if they differ."""
    lengths = np.unique(joined.lengths)
    if not len(lengths):
        names = [recording.file.name for recording in recordings]
        raise ValueError(
            f"No epoch{f' of {duration:g} s' if duration else ''} fits in the recordings or "
            f"their events ({some(names, width=255)}). Lower "
            f"{option('duration')}; events without a duration of their own need it."
        )
    if len(lengths) > 1:
        raise ValueError(
            f"The recordings or events differ in length, from {lengths[0] / sfreq:g} to "
            f"{lengths[-1] / sfreq:g} s. Set {option('duration')} to cut equal epochs."
        )
    return int(lengths[0])


def _files_and_trials(
    recordings: Sequence[OpenRecording], cuts: Sequence[Cut]
) -> tuple[np.ndarray, np.ndarray]:
    """Each epoch's file, and its trial's number, counted through all the files."""
    file_numbers = np.arange(len(cuts)).repeat([len(cut.times) for cut in cuts])
    own_trials = np.concatenate([cut.trials for cut in cuts])
    _, trials = np.unique([file_numbers, own_trials], axis=1, return_inverse=True)
    names = np.array([str(recording.file) for recording in recordings], dtype=object)
    return names[file_numbers], trials.ravel()


def _encode_labels(
    labels: np.ndarray, classes: dict[str, str] | None
) -> tuple[np.ndarray, list[str]]:
    """Each epoch's code, and each code's name. Classes keep the order that the user gave."""
    names = list(dict.fromkeys(classes.values())) if classes else in_order(labels)
    warn_of_near_equal(names)
    codes = {name: code for code, name in enumerate(names)}
    return np.array([codes[label] for label in labels]), names
