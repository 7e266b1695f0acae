"""True and found events, paired by recording, from tables or from lists."""

import re
import warnings
from collections.abc import Sequence
from contextlib import suppress
from datetime import datetime
from numbers import Real
from pathlib import Path
from typing import Any, NamedTuple

from .._core.params import is_list, is_real, refuse
from ..detection import Events
from ..detection._recordings import annotations_of, crop_of, is_path, is_raw, start_of
from ..io import formats
from ..io._files import folders_listed_once, shared_by_recordings
from ..io._people import person_in
from ..io._source import Annotation, NoRateError, Request, option, warn
from ..io.labels._annotations import Crop, as_listing, from_first_sample, is_table, without_crop
from ..io.labels._label_files import bids_stem, covers_several, is_label_file, listings_in
from ..io.labels._listing import Listing
from ..io.labels._placing import SLACK, by_time_of_day

_TABLE = re.compile(r"(.+?)(?:(?:_i?eeg)?_events\.tsv|\.csv_bi|\.edf\.seizures)", re.IGNORECASE)
_NOT_SEARCHED = re.compile(r"\..*|__MACOSX|derivatives|sourcedata")

Key = tuple[str, ...]  # a table's folders below the one that was given, then its recording's name


class EventTable(NamedTuple):
    """The true or the found events of one recording, and what is known of where they are from."""

    listing: Listing
    file: Path | None = None
    recording_start: datetime | None = None
    crop: Crop | None = None


class Pair(NamedTuple):
    """Both sides of one recording, in seconds from its first sample."""

    name: str
    subject: str
    true: list[Annotation]
    found: list[Annotation]
    seconds: float


@folders_listed_once()
def pair_up(reference: Any, found: Any, durations: Any, groups: Any) -> list[Pair]:
    """Read the arguments of `score_events`. Folders are matched by path, and lists in order."""
    true, detected = _read(reference, "reference"), _read(found, "found")
    if is_path(reference) and is_path(found):
        are_files = Path(reference).is_file() and Path(found).is_file()
        if are_files and not covers_several(Path(reference)) and len(detected) == 1:
            detected = dict(zip(true, detected.values(), strict=True))
        elif are_files and detected.keys() <= true.keys():  # look one table up in a summary
            true = {key: true[key] for key in detected}
        partners = _by_path(true, detected, reference, found)
    elif (is_path(reference) and len(true) > 1) or (is_path(found) and len(detected) > 1):
        raise ValueError(
            "A folder's tables are matched by name, and a list has no names. Give two folders, "
            "or list the tables in the order of the other side's recordings."
        )
    elif len(true) != len(detected):
        raise ValueError(
            f"reference has {len(true)} recording(s) and found has {len(detected)}. Give the "
            "events of each recording in both, in the same order."
        )
    else:
        partners = list(detected.values())

    lengths = _for_each("recording_duration", durations, len(true))
    subjects = _for_each("groups", groups, len(true))
    pairs = []
    for key, partner, length, subject in zip(true, partners, lengths, subjects, strict=True):
        own = true[key]
        seconds, start = _extent(key, own, partner, length)
        crop = own.crop or partner.crop
        pairs.append(
            Pair(
                name="/".join(key),
                subject=_subject(key, own.file) if subject is None else str(subject),
                true=_placed(own, crop, start, seconds),
                found=_placed(partner, crop, start, seconds),
                seconds=seconds,
            )
        )
    return pairs


def _placed(
    table: EventTable, crop: Crop | None, start: datetime | None, seconds: float
) -> list[Annotation]:
    """A table's events, counted from the first sample of a recording of `seconds`."""
    listing = without_crop(table.listing, crop)
    if table.file is not None:
        listing = by_time_of_day(listing, table.file, start, seconds)
    return from_first_sample(listing, start)


def _for_each(name: str, given: Any, n: int) -> list[Any]:
    values = list(given) if is_list(given) else [given] * n
    if len(values) != n:
        raise ValueError(f"{name} has {len(values)} value(s) for {n} recording(s).")
    return values


def _read(given: Any, side: str) -> dict[Key, EventTable]:
    if is_path(given):
        return _tables_in(Path(given))
    if is_table(given) or is_raw(given) or hasattr(given, "recording_duration"):
        each = [given]
    elif hasattr(given, "__iter__"):
        items = list(given)
        each = [items] if not items or _is_one_event(items[0]) else items
    else:
        refuse(side, given, "a folder, a table, a list of (onset, duration), or one for each")
    return {(f"recording {number}",): _table(one, side) for number, one in enumerate(each, 1)}


def _is_one_event(item: Any) -> bool:
    return is_list(item) and not is_table(item) and len(item) > 0 and isinstance(item[0], Real)


def _table(given: Any, side: str) -> EventTable:
    if is_raw(given):
        seconds = given.n_times / given.info["sfreq"]
        listing = Listing(annotations_of(given, None), recording_duration=seconds)
        return EventTable(listing, recording_start=start_of(given), crop=crop_of(given))
    if is_path(given):
        return EventTable(as_listing(given, side), Path(given))
    is_result = hasattr(given, "recording_duration") and not is_table(given)
    start = getattr(given, "start", None) if is_result else None
    crop = given._crop if isinstance(given, Events) else None
    return EventTable(as_listing(given, side), recording_start=start, crop=crop)


def _tables_in(path: Path) -> dict[Key, EventTable]:
    """One table, the recordings of one summary, or all of those below a folder."""
    if not path.exists():
        raise FileNotFoundError(f"{path} does not exist. Check the path.")
    root, files = path.parent, [path]
    if path.is_dir():
        root = path
        files = [
            file
            for file in sorted(path.rglob("*"))
            if (covers_several(file) or _TABLE.fullmatch(file.name))
            and not any(map(_NOT_SEARCHED.fullmatch, file.relative_to(path).parts))
        ]
    tables: dict[Key, EventTable] = {}
    for file in files:
        if covers_several(file):
            continue
        match = _TABLE.fullmatch(file.name)
        key = (*file.parent.relative_to(root).parts, match[1] if match else file.stem)
        if key in tables:
            raise ValueError(f"{tables[key].file} and {file} are both for {key[-1]}. Move one.")
        tables[key] = _table(file, "events")
    with_table = {key[-1] for key in tables}
    for file in filter(covers_several, files):
        for name, listing in listings_in(file, skipped=with_table).items():
            key = (*file.parent.relative_to(root).parts, name)
            tables[key] = EventTable(listing, file)
    if not tables:
        raise ValueError(f"{path} holds no table of events. They are named NAME_events.tsv.")
    return {key: tables[key] for key in sorted(tables, key=lambda key: (key[-1], key))}


def _by_path(
    true: dict[Key, EventTable], detected: dict[Key, EventTable], reference: Any, found: Any
) -> list[EventTable]:
    """The found table for each true one; an empty one, with a warning, if it has none."""
    partner_of = _match_keys(list(true), list(detected))
    if not partner_of:
        raise ValueError(
            f"No table in {found} has the name of one in {reference}: {_names([*detected])} "
            f"against {_names([*true])}. Name both NAME_events.tsv, and put namesakes in the "
            "same sub-folders on both sides."
        )
    missing = [key for key in true if key not in partner_of]
    if missing:
        warn(
            found,
            f"it has no table for {len(missing)} recording(s), whose events all count as missed: "
            f"{_names(missing)}.",
        )
    extra = sorted(detected.keys() - partner_of.values())
    if extra:
        warn(
            reference,
            f"it has no table for {len(extra)} recording(s), whose alarms are therefore not "
            f"scored: {_names(extra)}. If they hold no event, give each a table with a bckg row.",
        )
    empty = EventTable(Listing([]))
    return [detected[partner_of[key]] if key in partner_of else empty for key in true]


def _match_keys(true: list[Key], detected: list[Key]) -> dict[Key, Key]:
    """Pair equal relative paths, and then the paths whose ending no other table shares."""
    partner_of = {key: key for key in set(true) & set(detected)}
    taken = set(partner_of)
    true_folders = {key[:-1] for key in true if len(key) > 1}
    for n_parts in range(max(map(len, true)), 0, -1):
        found_by_ending = _by_unique_ending(detected, n_parts)
        for ending, key in _by_unique_ending(true, n_parts).items():
            partner = found_by_ending.get(ending)
            if partner is None or partner in taken or key in partner_of:
                continue
            # In a folder that the reference has too, it belongs to that folder's recording.
            if partner[:-1] not in true_folders:
                partner_of[key] = partner
                taken.add(partner)
    return partner_of


def _by_unique_ending(keys: list[Key], n_parts: int) -> dict[Key, Key]:
    sharing: dict[Key, list[Key]] = {}
    for key in keys:
        sharing.setdefault(key[-n_parts:], []).append(key)
    return {ending: own[0] for ending, own in sharing.items() if len(own) == 1}


def _names(keys: Sequence[Key]) -> str:
    shown = [f"{key[-1]} in {'/'.join(key[:-1])}" if key[:-1] else key[-1] for key in keys[:5]]
    return ", ".join(shown) + (f" and {len(keys) - 5} more" if len(keys) > 5 else "")


def _subject(key: Key, file: Path | None) -> str:
    """As in SzCORE, a top folder ``sub-*`` decides. Recordings that name nobody are one's."""
    if len(key) > 1 and key[0].startswith("sub-"):
        return key[0]
    places = [key[-1]]
    if file is not None:
        places += [file.name, *reversed(file.absolute().parts[-4:-1])]
    people = [person for person in map(person_in, places) if person]
    return min(people, key=lambda person: not person.startswith("sub-"), default="unnamed")


def _extent(
    key: Key, true: EventTable, found: EventTable, given: Any
) -> tuple[float, datetime | None]:
    """A recording's seconds and start: from either table, the file beside one, or the user."""
    if given is not None and not (is_real(given) and given > 0):
        refuse("recording_duration", given, "a positive number of seconds")
    name = "/".join(key)
    stated, other = true.listing.recording_duration, found.listing.recording_duration
    if stated and other:
        fails_in_szcore = true.file and found.file and int(stated) != int(other)
        if fails_in_szcore or abs(stated - other) > max(SLACK, 0.01 * stated):
            warnings.warn(
                f"{name} lasts {stated:g} s by the reference, which is taken, but {other:g} s by "
                "the found events. Check that the two belong together. SzCORE's own evaluation "
                "would ignore these alarms.",
                stacklevel=4,
            )
    seconds, start = stated or other, true.recording_start or found.recording_start
    listings = (true.listing, found.listing)
    lacks_start = start is None and any(x.start or x.time_of_day is not None for x in listings)
    if not seconds or lacks_start:
        file = _recording_beside(key[-1], [true.file, found.file])
        if file is not None:
            start = start or start_of(file)
            with suppress(NoRateError):
                source = formats.open_source(file, Request())
                n_samples = (source.stretches[:, 0] + source.stretches[:, 2]).max()
                seconds = seconds or n_samples / source.sfreq
    if start is None and true.listing.time_of_day is not None:
        start = found.listing.recording_start
    if not (seconds or given):
        raise ValueError(
            f"The length of {name} is unknown. Give its table a column recordingDuration, put "
            f"the recording beside it, or set {option('recording_duration')}."
        )
    return float(seconds or given), start


def _recording_beside(name: str, tables: list[Path | None]) -> Path | None:
    for table in filter(None, tables):
        for stem in (name.lower(), table.stem.lower().removesuffix("_events")):
            for file in _recordings_in(table.parent).get(stem, []):
                if file != table and not is_label_file(file):
                    return file
    return None


@shared_by_recordings
def _recordings_in(folder: Path) -> dict[str, list[Path]]:
    """The files that may be recordings, by their name in lower case."""
    by_name: dict[str, list[Path]] = {}
    for file in sorted(folder.iterdir()):
        if file.suffix.lower() in formats.READERS:
            by_name.setdefault(bids_stem(file).lower(), []).append(file)
    return by_name
