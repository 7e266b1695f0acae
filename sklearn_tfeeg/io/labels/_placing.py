"""Put the events of a separate file on a recording's clock."""

from collections.abc import Collection
from datetime import datetime, timedelta
from pathlib import Path

from .._source import BACKGROUND, Annotation, Source, warn
from ._listing import DAY, Listing
from ._tables import as_naive

_UNSET = datetime(1985, 1, 1)  # what an EDF header holds if nobody gave it a start
SLACK = 1.0  # seconds; times in tables are often rounded


def place(
    listing: Listing, table: Path, source: Source, wanted: Collection[str]
) -> list[Annotation]:
    """The events in seconds from the first sample, with a warning if they do not fit."""
    end = float((source.stretches[:, 0] + source.stretches[:, 2]).max(initial=0)) / source.sfreq
    listing = by_time_of_day(listing, table, source.start, end)
    shift = _shift(listing, table, source, end)
    events = [
        event._replace(onset=event.onset + shift)
        for event in listing.events + _background(listing, wanted)
    ]
    used = [event for event in events if not wanted or event.label in wanted]
    beyond = [e for e in used if e.onset >= end or e.onset + e.duration > end + SLACK]
    beyond += [e for e in used if e.onset + e.duration < 0]
    stated = listing.recording_duration
    if stated and abs(stated - end) > max(SLACK, 0.01 * end):
        warn(table, f"it is for a recording of {stated:g} s, but this one lasts {end:g} s.")
    elif beyond:
        onset, duration, label = beyond[0]
        mend = "If the times are not seconds, say so in the headings, as in 'onset (ms)'."
        if table.suffix.lower() not in (".csv", ".tsv", ".txt") or listing.is_from_mne:
            mend = "Check that the two files belong together."
        warn(
            table,
            f"{len(beyond)} of {len(used)} event(s) reach beyond the recording's {end:g} s, such "
            f"as {label[:40]!r} from {onset:g} to {onset + duration:g} s. {mend}",
        )
    return events


def _background(listing: Listing, wanted: Collection[str]) -> list[Annotation]:
    """Rows of bckg are a class only if asked for by name, and never hide an event."""

    def is_clear(row: Annotation) -> bool:
        stop = row.onset + row.duration
        return all(
            min(stop, onset + duration) - max(row.onset, onset) < 1e-6
            for onset, duration, _ in listing.events
        )

    return [
        row if row.label in wanted else row._replace(label=BACKGROUND)
        for row in listing.background
        if row.label in wanted or is_clear(row)
    ]


def by_time_of_day(listing: Listing, table: Path, start: datetime | None, end: float) -> Listing:
    """Count clock times from the recording's own `start`, since a typed one can be wrong.

    The listed start holds if the recording's is blanked to midnight, or misses the events.
    """
    listed = listing.time_of_day
    own = 3600 * start.hour + 60 * start.minute + start.second if start else 0
    if listed is None or own in (0, listed):
        return listing
    moved = [one._replace(onset=(one.onset + listed - own) % DAY) for one in listing.events]
    fits = all(one.onset < end for one in moved)
    warn(
        table,
        f"it has a recording start at {timedelta(seconds=listed)}, but the recording itself says "
        f"{timedelta(seconds=own)}. Times are counted from the {'latter' if fits else 'former'}.",
    )
    return listing._replace(events=moved) if fits else listing


def _shift(listing: Listing, table: Path, source: Source, end: float) -> float:
    """Seconds from the recording's first sample to the start of the listing."""
    first_time = 0 if source.holds_epochs else source.first_time
    if listing.counts_cropped_time:
        return -first_time
    if listing.start is None:
        if listing.is_from_mne and first_time:
            warn(
                table,
                "it has no date, so its onsets are counted from the recording's first sample, "
                f"which on MNE's clock is at {first_time:g} s.",
            )
        return 0.0
    if source.start is None:
        if table.suffix.lower() in (".edf", ".bdf") or listing.is_from_mne:
            if listing.start != _UNSET:
                warn(table, "the recording states no start, so both are taken to start together.")
            return 0.0
        raise ValueError(
            f"{table} gives dates, but the recording states no start. Give the onsets in seconds."
        )
    start = as_naive(source.start)
    # MNE's date is that of the recording before any cropping.
    exact = (listing.start - start).total_seconds() - first_time

    def overlaps(shift: float) -> bool:
        return any(-e.duration <= e.onset + shift < end for e in listing.events)

    if not exact or not listing.events:
        return 0.0
    if listing.start != _UNSET and overlaps(exact):
        return exact
    # Anonymising often changes the date of one file only.
    by_clock = (exact + DAY / 2) % DAY - DAY / 2
    if not by_clock:
        return 0.0
    said = f"it starts at {listing.start}, and the recording at {start}"
    if _UNSET not in (listing.start, start) and abs(exact) > DAY / 2 and overlaps(by_clock):
        warn(table, f"{said}. They are aligned by the time of day alone.")
        return by_clock
    if _UNSET in (listing.start, start):
        warn(table, f"{said}. As one of these is a placeholder, they are taken to start together.")
        return 0.0
    raise ValueError(
        f"Cannot use {table}: {said}, so no event falls within the recording. Check that the "
        "two belong together, or give a table with onsets in seconds."
    )
