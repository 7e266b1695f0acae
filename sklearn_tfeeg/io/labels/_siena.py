"""The seizures of the Siena Scalp EEG Database: a typed list for each patient, in clock times."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field
from pathlib import Path

from .._files import reading, shared_by_recordings
from .._source import Annotation, option, some, warn
from ..formats.text._text import read_lines
from ._listing import DAY, Listing

_HOUR = 3600
_EDGE = re.compile(r"(registration |seizure )?(start|end) time")
_CLOCK = re.compile(r"(?<!\d)(\d ?\d|\d)[.:](\d\d)[.:](\d\d)(?!\d)")  # also 1 6.49.25 and 16:13.23


@dataclass
class _Entry:
    """What a list says of one recording. Times are seconds from midnight."""

    registration: dict[str, int] = field(default_factory=dict)  # its "start" and "end"
    edges: list[int] = field(default_factory=list)  # each seizure's start and end in turn
    doubts: list[str] = field(default_factory=list)


def is_seizure_list(file: Path) -> bool:
    return re.fullmatch(r"seizures-list.*\.txt", file.name.lower()) is not None


def seizure_list_of(recording: Path, lists: Sequence[Path]) -> Path | None:
    """The list that names a recording."""
    return next((file for file in lists if _key(recording.name) in _entries(file)), None)


def listed_recordings(file: Path) -> list[str]:
    """The recordings of a list without their suffix, spelt as the files beside it are."""
    beside = {_key(path.name): path.stem for path in sorted(file.parent.glob("*.[eEbB][dD][fF]"))}
    return [beside.get(key, key) for key in _entries(file)]


def read_seizure_list(file: Path, recording: str | None) -> Listing:
    """One recording's seizures, in seconds from the start that the list gives it."""
    entries = _entries(file)
    with reading(file):
        return _seizures_of(file, entries, recording)


def _seizures_of(file: Path, entries: dict[str, _Entry], recording: str | None) -> Listing:
    if recording is None:
        raise ValueError(f"it covers several recordings: {some(list(entries))}")
    entry = entries.get(_key(recording))
    if entry is None:
        raise ValueError(
            f"it does not list {recording}, but {some(list(entries)) or 'no file'}. Give the "
            f"recording its name in the list, or another table in {option('events')}"
        )
    if "start" not in entry.registration or len(entry.edges) % 2:
        raise ValueError(f"it lacks the registration's start or a seizure's end for {recording}")
    for doubt in entry.doubts:
        warn(file, doubt)
    first = entry.registration["start"]
    length = (entry.registration.get("end", first) - first) % DAY or DAY
    seizures = []
    for start, end in zip(entry.edges[::2], entry.edges[1::2], strict=True):
        onset, duration = (start - first) % DAY, (end - start) % DAY
        if duration > DAY / 2:
            raise ValueError(f"a seizure of {recording} ends before it starts")
        if duration > _HOUR and onset + duration - _HOUR <= length < onset + duration:
            duration -= _HOUR
            warn(
                file,
                f"a seizure of {recording} ends after the recording does. Its hour is taken for "
                f"a slip, so that it lasts {duration} s.",
            )
        seizures.append(Annotation(float(onset), float(duration), "seizure"))
    return Listing(seizures, time_of_day=first)


def _key(name: str) -> str:
    """A recording's name without the lists' slips: PNO6-1.edf, PN11-.edf and PN01.edf."""
    stem = re.sub(r"\.[eb]df$", "", name.strip(), flags=re.IGNORECASE).upper()
    stem = re.sub(r"^PNO", "PN0", stem)
    return re.sub(r"^(PN\d+)-?$", r"\1-1", stem)


@shared_by_recordings
def _entries(file: Path) -> dict[str, _Entry]:
    with reading(file):
        return _parse(read_lines(file, None))


def _parse(lines: list[str]) -> dict[str, _Entry]:
    """A file's name and its registration hold for the seizures that follow."""
    entries: dict[str, _Entry] = {}
    entry = None
    for number, line in enumerate(lines, 1):
        key, _, value = " ".join(line.lower().split()).partition(":")
        edge = _EDGE.fullmatch(key.strip())
        if key.strip() == "file name":
            entry = entries.setdefault(_key(value), _Entry())
        if not edge:
            continue
        times = _clock_times(value)
        if entry is None or not times:
            raise ValueError(f"line {number} needs a file name above it and a time like 19.58.36")
        if len(times) > 1:
            entry.doubts.append(f"line {number} gives several times, of which the last is used.")
        if edge[1] == "registration ":
            entry.registration[edge[2]] = times[-1]
        elif (edge[2] == "end") == len(entry.edges) % 2:
            entry.edges.append(times[-1])
        else:
            raise ValueError(f"line {number} is not the next start or end of a seizure")
    return entries


def _clock_times(text: str) -> list[int]:
    """Each time of day in a text, in seconds from midnight."""
    clocks = [[int(part.replace(" ", "")) for part in parts] for parts in _CLOCK.findall(text)]
    return [_HOUR * h + 60 * m + s for h, m, s in clocks if h <= 24 and m < 60 and s < 60]
