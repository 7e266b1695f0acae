"""Where a recording's labels come from, and the classes that they make."""

import os
import re
import unicodedata
import warnings
from collections import Counter
from collections.abc import Collection, Iterable, Mapping, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any, NamedTuple

from ..._core.params import is_list, refuse
from .._files import as_path
from .._layout import as_text
from .._source import BACKGROUND, Annotation, Request, Source, option, some, warn
from ._label_files import (
    bids_stem,
    covers_several,
    is_label_file,
    is_mne_events,
    label_file_beside,
    read_events,
    summary_among,
)
from ._placing import place
from ._tables import UntypedError
from ._triggers import find_trigger, no_such_column, pulses_among, trigger_events

if TYPE_CHECKING:
    from .._find import Found
    from .._recording import OpenRecording

__all__ = ["is_label_file"]

_CLASS_FOLDER = "class folder"
# Not between digits, and no minus sign: 1_1 is not 11, nor -1 1.
_SPACING = re.compile(r"(?<!\d)[\s_]+|[\s_]+(?!\d)|(?<=[^\W\d])-(?=[^\W\d])")


class Labelling(NamedTuple):
    """No events means that all is background. `origin` is a phrase for the user."""

    events: list[Annotation]
    origin: str


def events_for_each(events: Any, files: Sequence[Path]) -> list[Any]:
    """Resolve `events` to None, False, "annotations" or a path, for each file."""
    if events is None or events is False or (isinstance(events, str) and events == "annotations"):
        return [events] * len(files)
    listed = list(events) if is_list(events) else [events]
    if not all(isinstance(one, str | os.PathLike) for one in listed):
        refuse("events", events, "None, False, 'annotations', or a table for each recording")
    tables = [as_path(one) for one in listed]
    missing = [table for table in tables if not table.is_file()]
    if missing:
        raise FileNotFoundError(
            f"The table of events {missing[0]} does not exist. To choose events by their "
            f"type, use {option('labels')}."
        )
    if tables and all(map(covers_several, tables)):  # one that fits none is refused on reading
        return [summary_among(file, tables) or tables[0] for file in files]
    if len(tables) != len(files):
        raise ValueError(
            f"There are {len(tables)} table(s) of events for {len(files)} recording(s). Give one "
            "for each, in order, or put name_events.tsv beside each name.edf and leave out events."
        )
    stems = {bids_stem(file) for file in files}
    for file, table in zip(files, tables, strict=True):
        stem = table.stem.removesuffix("_events")
        if stem in stems and stem != bids_stem(file):
            warn(file, f"it is given {table.name}. Tables are paired with recordings in order.")
    return tables


def find_events(
    found: "Found",
    recording: "OpenRecording",
    events: Any,
    request: Request,
    wanted: Collection[str],
) -> Labelling | None:
    """None means that the recording has no labels."""
    source = recording.source
    column = None if source.took_label_column else request.label_column
    trigger = None if column is None else find_trigger(source, column)
    heading = None
    if column is not None and trigger is None:  # then it must be a column of the table of events
        events = label_file_beside(found.file) if events is None else events
        if not (isinstance(column, str) and _is_table(events)):
            raise no_such_column(found.file, source, column)
        heading = column
    labelling: Labelling | None
    if events is False:
        return None
    if events == "annotations":
        labelling = _annotations(source)
    elif events is not None:
        labelling = _from_file(events, found.file, source, request, wanted, heading)
    elif trigger is not None:
        origin = f"signal {source.signals[trigger].name!r}"
        labelling = Labelling(trigger_events(found.file, source, trigger), origin)
    elif source.labels and not source.labels_are_guessed:
        labelling = _column(source, wanted)
    else:
        labelling = _beside(found, source, request, wanted) or _without_table(found, source, wanted)
    if labelling is None:
        return None
    # Many recorders give a cue the length of one sample.
    cue = 1.5 / source.sfreq
    listing = [e._replace(duration=0) if e.duration < cue else e for e in labelling.events]
    return labelling._replace(events=listing)


def _is_table(events: Any) -> bool:
    is_text = isinstance(events, Path) and events.suffix.lower() in (".tsv", ".csv", ".txt")
    return is_text and not covers_several(events)


def _annotations(source: Source) -> Labelling | None:
    return Labelling(source.annotations, "annotations") if source.annotations else None


def _column(source: Source, wanted: Collection[str]) -> Labelling:
    """The labels that the file stores for each sample or epoch."""
    pulses = None if "0" in wanted else pulses_among(source)
    return Labelling(pulses or source.labels, source.labels_origin or "stored labels")


def _from_file(
    table: Path,
    file: Path,
    source: Source,
    request: Request,
    wanted: Collection[str],
    heading: str | None = None,
) -> Labelling:
    listing = read_events(
        table,
        recording=file.name,
        sfreq=source.sfreq,
        encoding=request.encoding,
        decimal=request.decimal,
        label_column=heading,
    )
    return Labelling(place(listing, table, source, wanted), table.name)


def _beside(
    found: "Found", source: Source, request: Request, wanted: Collection[str]
) -> Labelling | None:
    """The labels in a file of events beside the recording, if it has a usable one."""
    table = label_file_beside(found.file)
    is_folder_wanted = (found.folder_label or found.fallback_label) in wanted
    if table is None or (is_folder_wanted and table.suffix != ".tsv"):
        return None
    if is_mne_events(table) and _outranks_codes(found, source, wanted):
        return None
    if not table.exists():
        warn(found.file, "unlike its neighbours it has no .seizures file, so it is background.")
        return Labelling([], f"the lack of {table.name}")
    try:
        return _from_file(table, found.file, source, request, wanted)
    except ValueError as error:
        if not isinstance(error.__cause__, UntypedError):
            raise
        if not found.folder_label:
            warn(table, f"it gives no event a type, so it is not used: {error.__cause__}.")
    return None


def _outranks_codes(found: "Found", source: Source, wanted: Collection[str]) -> bool:
    """Whether a class folder or annotations name the labels, which MNE's events only number."""
    named = {one.label for one in source.annotations if not one.label.lower().startswith("bad")}
    if wanted:
        return not named.isdisjoint(wanted)
    return bool(named or found.folder_label)


def _without_table(found: "Found", source: Source, wanted: Collection[str]) -> Labelling | None:
    """The class folder's name, else the file's annotations, else a guessed column."""

    def is_wanted(events: list[Annotation]) -> bool:
        return any(event.label in wanted for event in events)

    name = found.folder_label or found.fallback_label
    if name and name in wanted:
        return whole_file(source, name, _CLASS_FOLDER)
    if found.folder_label and not is_wanted(source.annotations + source.labels):
        return whole_file(source, found.folder_label, _CLASS_FOLDER)
    if source.labels and (not source.annotations or is_wanted(source.labels)):
        return _column(source, wanted)
    return _annotations(source)


def whole_file(source: Source, label: str, origin: str) -> Labelling:
    """One label for all of a recording."""
    events = [
        Annotation(time / source.sfreq, length / source.sfreq, label)
        for time, _, length in source.stretches.tolist()
    ]
    return Labelling(events, origin)


def label_by_fallback(
    recordings: Mapping["Found", "OpenRecording"],
) -> dict["Found", Labelling | None]:
    """Where nothing else gives labels, even the folders of people do."""
    labellings: dict[Found, Labelling | None] = dict.fromkeys(recordings)
    for entry, recording in recordings.items():
        if entry.fallback_label:
            labellings[entry] = whole_file(recording.source, entry.fallback_label, _CLASS_FOLDER)
    names = in_order(entry.fallback_label for entry in recordings if entry.fallback_label)
    if len(names) > 1:
        warnings.warn(
            f"The folders {some(names)} seem to be people or sessions, but are taken for classes "
            f"because the files have no annotations or other labels. Say what the classes are in "
            f"{option('file_labels')} or {option('events')}.",
            stacklevel=2,
        )
    return labellings


def warn_of_hidden_annotations(
    recordings: Mapping["Found", "OpenRecording"], labellings: Mapping["Found", Labelling | None]
) -> None:
    """Folders may be people of any name, if they hide the same lasting or recurring events."""
    hidden: dict[str | None, set[str]] = {}
    for entry, labelling in labellings.items():
        if labelling is not None and labelling.origin == _CLASS_FOLDER:
            annotations = recordings[entry].source.annotations
            counts = Counter(one.label for one in annotations)
            events = {one.label for one in annotations if one.duration > 1 or counts[one.label] > 1}
            hidden.setdefault(entry.folder_label, set()).update(events)
    n_folders = Counter(label for labels in hidden.values() for label in labels)
    shared = in_order(label for label, n in n_folders.items() if n >= min(len(hidden), 2))
    if shared:
        warnings.warn(
            f"The folders {some(list(hidden))} are taken for classes, in place of the files' "
            f"annotations {some(shared)}. Name the ones that you mean in {option('labels')}.",
            stacklevel=2,
        )


def warn_of_near_equal(labels: Iterable[str]) -> None:
    """Labels that differ only in case, spacing or a full stop are most likely one class."""
    spellings: dict[str, list[str]] = {}
    for label in in_order(labels):
        plain = unicodedata.normalize("NFKC", label).casefold().rstrip(".")
        key = _SPACING.sub("", plain)
        spellings.setdefault(key, []).append(label)
    alike = [group for group in spellings.values() if len(group) > 1]
    if alike:
        warnings.warn(
            f"The labels {some([' and '.join(map(repr, group)) for group in alike])} differ only "
            f"in case or spelling, and are different classes. Merge them in {option('labels')}.",
            stacklevel=2,
        )


def check_labels(labels: Any) -> dict[str, str] | None:
    """Return the class of each label that is wanted."""
    if labels is None:
        return None
    if not isinstance(labels, Mapping):
        listed = labels if is_list(labels) else [labels]
        labels = {as_text(label): label for label in listed}
    if not labels:
        refuse("labels", labels, "the labels to keep, or a dict from labels to class names")
    return {as_text(label): as_text(name) for label, name in labels.items()}


def check_present(classes: Mapping[str, str], seen: Sequence[str]) -> None:
    """Refuse a wanted label that no event has."""
    absent = [label for label in classes if label not in (*seen, BACKGROUND)]
    if absent:
        have = f"The labels are {some(in_order(seen))}" if seen else "The recordings have no labels"
        raise ValueError(f"No event has the label {absent[0]!r}. {have}.")


def is_number(label: str) -> bool:
    return label.removeprefix("-").replace(".", "", 1).isdecimal()


def in_order(labels: Iterable[str]) -> list[str]:
    """Background first, so that of two classes the event is 1; then numbers; then names."""

    def rank(label: str) -> tuple[Any, ...]:
        return (
            label != BACKGROUND,
            not is_number(label),
            float(label) if is_number(label) else 0,
            label.lower(),
            label,
        )

    return sorted(set(labels), key=rank)
