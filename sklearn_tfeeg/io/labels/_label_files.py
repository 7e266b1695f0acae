"""Files that hold events and no signals: telling, finding and reading them."""

import os
import re
import string
from collections.abc import Collection, Sequence
from pathlib import Path
from typing import Any

from ..._core.mute import MUTE_MNE
from .._bids import find_table
from .._files import PathLike, as_path, marked_encoding, reading, shared_by_recordings
from .._layout import SHORTEST_EPOCH
from .._source import Annotation, option, some
from ..formats._edf_records import Records
from ..formats._libraries import import_reader
from ..formats.text._text import read_lines
from ._chbmit import (
    is_summary,
    parse_if_summary,
    read_wfdb,
    seizures_in_summary,
    seizures_of,
    summary_of,
)
from ._headings import find_header
from ._listing import Listing
from ._siena import is_seizure_list, listed_recordings, read_seizure_list, seizure_list_of
from ._tables import as_naive, read_table

_EDF = (".edf", ".bdf", ".rec")
_BY_NAME = re.compile(r".*(-summary\.txt|\.csv_bi|\.seizures|[-_]annot\.fif(\.gz)?|_events\.tsv)")
_MNE_EVENTS = ("-eve.fif", "_eve.fif", "-eve.fif.gz", "_eve.fif.gz", ".eve")
_HYPNOGRAM = r"[-_. ](hypnogram|hyp|sleepscoring|annotations?)\.[eb]df"
_MAY_LABEL = re.compile(
    rf"[^.].*({_HYPNOGRAM}|-summary\.txt|\.seizures)|seizures-list.*", re.IGNORECASE
)
_PEEK = 4096


def read_events(
    file: PathLike,
    *,
    recording: str | None = None,
    sfreq: float | None = None,
    encoding: str | None = None,
    decimal: str | None = None,
    label_column: str | None = None,
) -> Listing:
    """Read one file of events.

    `recording` is the file name to look up in a CHB-MIT summary or a Siena list. `sfreq` is
    needed for times in samples. `label_column` is the heading of a table's types.
    """
    file = as_path(file, "events")
    name = file.name.lower()
    if is_seizure_list(file):
        return read_seizure_list(file, recording)
    with reading(file):
        if name.endswith(_EDF):
            records = Records(file)
            return Listing(records.times_and_annotations()[1], start=records.start)
        if is_mne_events(file):
            return _read_mne_events(file, sfreq)
        if name.endswith((".fif", ".fif.gz")):
            return _read_with_mne(file)
        if name.endswith(".seizures"):
            return Listing(read_wfdb(file, sfreq))
        summary = parse_if_summary(file, encoding)
        if summary is not None:
            return Listing(seizures_of(file, summary, recording))
        return read_table(file, read_lines(file, encoding), sfreq, decimal, label_column)


def _read_mne_events(file: Path, sfreq: float | None) -> Listing:
    """Each row is a sample, the code before it, and the event's code. 0 is no event."""
    if not sfreq:
        raise ValueError("its times are in samples. Give it with its recording's file")
    mne = import_reader("mne", "mne", file)
    with MUTE_MNE.this_thread():
        rows = mne.read_events(file).tolist()
    events = [Annotation(sample / sfreq, 0.0, str(code)) for sample, _, code in rows if code]
    return Listing(events, is_from_mne=True, counts_cropped_time=True)


def _read_with_mne(file: Path) -> Listing:
    mne = import_reader("mne", "mne", file)
    with MUTE_MNE.this_thread():
        return listing_from_mne(mne.read_annotations(file))


def listing_from_mne(annotations: Any) -> Listing:
    """The events of `mne.Annotations`, which count from their ``orig_time`` if they have one."""
    labels = map(str, annotations.description)
    events = map(Annotation, annotations.onset.tolist(), annotations.duration.tolist(), labels)
    start = annotations.orig_time and as_naive(annotations.orig_time)
    return Listing(list(events), start=start, is_from_mne=True)


def is_mne_events(path: Path) -> bool:
    return path.name.lower().endswith(_MNE_EVENTS)


def is_named_as_labels(path: Path) -> bool:
    name = path.name.lower()
    return bool(_BY_NAME.fullmatch(name)) or is_mne_events(path) or is_seizure_list(path)


def is_label_file(path: Path) -> bool:
    """Go by the name or the first few kilobytes. A damaged file is left for its reader."""
    suffix = path.suffix.lower()
    if is_named_as_labels(path):
        return True
    if suffix not in (*_EDF, ".csv", ".tsv", ".txt"):
        return False
    try:
        with path.open("rb") as stream:
            head = stream.read(_PEEK)
        if suffix in _EDF:
            names = [head[256 + 16 * i :][:16] for i in range(min(int(head[252:256]), 16))]
            return bool(names) and all(name[1:15] == b"DF Annotations" for name in names)
        header = find_header(head.decode(marked_encoding(head), "replace").splitlines()[:30])
    except (OSError, ValueError):
        return False
    if header is None:
        return False
    # A table of signals can have a time and a label too, and one of epochs a start and an end.
    n_others = len(header.keys) - len(header.times) - header.is_typed
    if len(header.times) == 1:
        return not n_others and header.keys[header.times["onset"].index].startswith("onset")
    has_clock = re.match("time|sample", header.keys[header.times["onset"].index])
    return not n_others or (header.is_typed and not has_clock and n_others < SHORTEST_EPOCH)


def bids_stem(file: Path) -> str:
    """The name that a recording shares with its table of events."""
    return re.sub(r"_(eeg|ieeg|meg)$", "", file.stem)


def label_file_beside(file: Path) -> Path | None:
    """The file of events that BIDS, MNE, TUSZ, Sleep-EDF, CHB-MIT or Siena would give it.

    A `.seizures` file is named even if it is missing, provided that other recordings have one.
    """
    table = file.with_name(f"{bids_stem(file)}_events.tsv")
    if table.is_file():
        return table
    inherited = find_table(file, "events") if bids_stem(file) != file.stem else None
    if inherited:
        return inherited
    if file.name.lower().endswith((".fif", ".fif.gz")):
        return _mne_events_beside(file)
    if file.suffix.lower() not in _EDF:
        return None
    table = file.with_suffix(".csv_bi")
    if table.is_file():
        return table
    table = file.with_suffix(".csv")
    if table.is_file() and is_label_file(table):
        return table
    hypnograms, texts, has_wfdb = _label_files_in(file.parent)
    hypnogram = _hypnogram(file, hypnograms)
    if hypnogram:
        return hypnogram
    summary = summary_among(file, texts)
    if summary:
        return summary
    return file.with_name(f"{file.name}.seizures") if has_wfdb else None


def covers_several(file: Path) -> bool:
    """Whether it is named as a patient's summary or list of seizures."""
    return is_summary(file) or is_seizure_list(file)


def listings_in(file: Path, skipped: Collection[str]) -> dict[str, Listing]:
    """The seizures in a file that `covers_several`, by their recording's name without a suffix.

    The recordings `skipped` are left out, so that slips in their times do no harm.
    """
    if is_seizure_list(file):
        names = [name for name in listed_recordings(file) if name not in skipped]
        return {name: read_seizure_list(file, name) for name in names}
    by_name = seizures_in_summary(file)
    return {name: Listing(seizures) for name, seizures in by_name.items() if name not in skipped}


def summary_among(recording: Path, files: Sequence[Path]) -> Path | None:
    """Of the `files` that cover several recordings, the one for this recording."""
    listed = seizure_list_of(recording, list(filter(is_seizure_list, files)))
    return listed or summary_of(recording, list(filter(is_summary, files)))


def _mne_events_beside(file: Path) -> Path | None:
    """For run_raw.fif, it is run_raw-eve.fif or run-eve.fif."""
    stem = re.sub(r"\.fif(\.gz)?$", "", file.name, flags=re.IGNORECASE)
    stems = (stem, re.sub(r"[-_](raw|eeg|ieeg|meg)$", "", stem))
    candidates = (file.with_name(one + ending) for one in stems for ending in _MNE_EVENTS)
    return next(filter(Path.is_file, candidates), None)


@shared_by_recordings
def _label_files_in(folder: Path) -> tuple[dict[str, list[str]], list[Path], bool]:
    """Hypnograms by their recording's stem, patients' summaries, and whether any is `.seizures`."""
    with os.scandir(folder) as entries:
        names = sorted(entry.name for entry in entries if _MAY_LABEL.fullmatch(entry.name))
    hypnograms: dict[str, list[str]] = {}
    for name in names:
        match = re.fullmatch(f"(.*){_HYPNOGRAM}", name.lower())
        if match:
            hypnograms.setdefault(match[1], []).append(name)
    summaries = [folder / name for name in names if name.lower().endswith(".txt")]
    return hypnograms, summaries, any(name.endswith(".seizures") for name in names)


def _hypnogram(file: Path, hypnograms: dict[str, list[str]]) -> Path | None:
    stem = re.sub(r"[-_]psg$", "", file.stem.lower())
    stems = [stem]
    if stem != file.stem.lower() and stem.endswith("0"):  # Sleep-EDF puts the scorer's letter there
        stems += [stem[:-1] + letter for letter in string.ascii_lowercase]
    fitting = [name for one in stems for name in hypnograms.get(one, ())]
    found = [name for name in fitting if is_label_file(file.with_name(name))]
    if len(found) > 1:
        raise ValueError(
            f"{file} has the hypnograms {some(found)}. Name one in {option('events')}."
        )
    return file.with_name(found[0]) if found else None
