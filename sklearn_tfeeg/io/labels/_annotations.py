"""Annotations as a user hands them to a detector or to its scores, and those that count."""

import csv
import io
import math
import os
import re
import warnings
from collections.abc import Iterable
from datetime import datetime
from pathlib import Path
from typing import Any, NamedTuple

from ..._core.params import is_list, is_real, refuse
from .._files import reading
from .._source import BACKGROUND, Annotation, some
from ._headings import find_header
from ._label_files import listing_from_mne, read_events
from ._listing import SCORED_BACKGROUND, Listing
from ._placing import SLACK
from ._tables import as_naive, read_table

Span = tuple[float, float]  # start and stop, in seconds

UNLABELLED = ""  # the label of an (onset, duration) that comes without one
NO_EVENT = frozenset({BACKGROUND, SCORED_BACKGROUND, "impd"})  # SeizeIT2 marks impedance checks
_SEIZURE = re.compile(r"^(seizures?$|seiz$|seizure(?=_(?!free)))")  # SzCORE spells these "sz"
_TAKES = "(onset, duration) or (onset, duration, label) in seconds, a table, or mne.Annotations"


def counts_as(label: str, wanted: str) -> bool:
    """Whether `label` is `wanted` or a subtype, as "sz_foc_ia" is of "sz". No label always is."""
    if label == UNLABELLED:
        return True
    label, wanted = (_SEIZURE.sub("sz", name.strip().casefold()) for name in (label, wanted))
    return label == wanted or label.startswith((f"{wanted}_", f"{wanted}/"))


def choose_label(label: str | None, annotations: Iterable[Annotation]) -> str:
    """Check that events with `label` exist and last; without one, take the only kind there is."""
    annotations = list(annotations)
    lasting = {one.label for one in annotations if one.duration}
    kinds = sorted(lasting - NO_EVENT - {UNLABELLED})
    if label is None and not kinds and UNLABELLED not in lasting:
        raise ValueError("There is no event to learn. The recordings have none that lasts.")
    if label is None:
        for kind in kinds or ["event"]:
            if all(counts_as(other, kind) for other in kinds):
                return kind
        raise ValueError(f"The events are of several kinds: {some(kinds)}. Set label to one.")
    if any(counts_as(name, label) for name in lasting):
        return label
    seen = sorted({one.label for one in annotations})
    if any(counts_as(name, label) for name in seen):
        raise ValueError(
            f"The events {label!r} have no duration. Give a table with onset and duration in "
            "events= (--events)."
        )
    have = f"The labels are {some(seen)}" if seen else "The recordings have no labels"
    raise ValueError(f"There is no event {label!r} to learn. {have}.")


def spans_of(
    annotations: Iterable[Annotation], label: str, seconds: float, name: str, side: str = "true"
) -> list[Span]:
    """The annotations that count as `label`, cut to the `seconds` of the recording `name`."""
    counted = [one for one in annotations if counts_as(one.label, label)]
    spans = [(one.onset, one.onset + one.duration) for one in counted]
    for start, stop in spans:
        if not -math.inf < start <= stop < math.inf:
            raise ValueError(
                f"A {side} event of {name} runs from {start:g} to {stop:g} s. All events must be "
                "given a finite onset, and a duration of 0 or more."
            )
    inside = [(start, stop) for start, stop in spans if start < seconds and (stop > 0 or not start)]
    n_outside = len(spans) - len(inside)
    n_cut = sum(start < -SLACK or stop > seconds + SLACK for start, stop in inside)
    if n_outside or n_cut:
        warnings.warn(
            f"{name} lasts {seconds:g} s, so {n_outside} {side} event(s) outside it are left out "
            f"and {n_cut} cut short. Check that the times of events beyond its end are seconds "
            "from its start.",
            stacklevel=3,
        )
    return [(max(start, 0), min(stop, seconds)) for start, stop in inside]


def is_table(given: Any) -> bool:
    """Whether it is a data frame or `mne.Annotations`, which hold one recording's events."""
    return hasattr(given, "columns") or hasattr(given, "orig_time")


def as_listing(given: Any, parameter: str) -> Listing:
    """One recording's events, from a file, a data frame, `mne.Annotations` or a list of rows."""
    if isinstance(given, str | os.PathLike):
        return read_events(given)
    if hasattr(given, "orig_time"):
        return listing_from_mne(given)
    if hasattr(given, "columns"):
        return _from_frame(given, parameter)
    if not hasattr(given, "__iter__"):
        refuse(parameter, given, _TAKES)
    annotations = [_from_row(row, parameter) for row in given]
    return Listing(annotations, recording_duration=getattr(given, "recording_duration", None))


class Crop(NamedTuple):
    """The seconds before a Raw's first sample, and each (onset, duration) of its annotations."""

    seconds: float
    own_times: frozenset[tuple[float, float]]


def without_crop(listing: Listing, crop: Crop | None) -> Listing:
    """Make a Raw's own annotations, or some of them, count from its first sample.

    MNE counts them from before any cropping, but undated ones of the user's from the first
    sample. Only their times tell the two apart.
    """
    if crop is None or not listing.is_from_mne:
        return listing
    if not all((one.onset, one.duration) in crop.own_times for one in listing.events):
        return listing
    events = [one._replace(onset=one.onset - crop.seconds) for one in listing.events]
    return listing._replace(events=events, start=None)


def from_first_sample(listing: Listing, start: datetime | None) -> list[Annotation]:
    """The events in seconds from `start`, which is when the recording's first sample was taken."""
    if listing.start is None:
        return listing.events
    if start is None:
        if listing.is_from_mne:
            return listing.events
        raise ValueError(
            "The events have dates, but their recording states no start. Give the onsets in "
            "seconds."
        )
    shift = (listing.start - as_naive(start)).total_seconds()
    return [event._replace(onset=event.onset + shift) for event in listing.events]


def _from_row(row: Any, parameter: str) -> Annotation:
    is_number = [is_real(cell) or isinstance(cell, float) for cell in row] if is_list(row) else []
    if is_number[:2] != [True, True]:
        refuse(parameter, row, _TAKES)
    has_label = len(row) > 2 and isinstance(row[2], str)
    return Annotation(float(row[0]), float(row[1]), str(row[2]) if has_label else UNLABELLED)


def _from_frame(frame: Any, parameter: str) -> Listing:
    """Read it as the same table would be read from a file; without known headings, by position."""
    headings = [str(column) for column in frame.columns]
    rows = list(zip(*(frame[column] for column in frame.columns), strict=True))
    header = find_header(["\t".join(headings)])
    if header is None or len(header.times) < 2:
        return Listing([_from_row(row, parameter) for row in rows])
    is_unlabelled = False
    if not header.is_typed:
        timed = {column.index for column in header.times.values()}
        if rows and len(headings) > 2 and 2 not in timed and isinstance(rows[0][2], str):
            headings[2] = "trial_type"
        else:
            is_unlabelled = True
            headings.append("trial_type")
            rows = [(*row, "event") for row in rows]
    text = io.StringIO()
    csv.writer(text, delimiter="\t", lineterminator="\n").writerows([headings, *rows])
    name = Path(f"the table in {parameter}")
    with reading(name):
        listing = read_table(name, text.getvalue().splitlines(), None, ".")
    if is_unlabelled:
        return listing._replace(events=[one._replace(label=UNLABELLED) for one in listing.events])
    return listing
