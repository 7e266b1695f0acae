"""Tables of events in the layout of SzCORE (Dan et al. 2024)."""

import csv
from collections.abc import Iterable
from datetime import datetime
from typing import IO

from ._listing import SCORED_BACKGROUND

ENDING = "_events.tsv"
_COLUMNS = "onset duration eventType confidence channels dateTime recordingDuration"


def write_events(
    stream: IO[str],
    events: Iterable[tuple[float, float, float]],
    label: str,
    recording_duration: float,
    start: datetime | None,
) -> None:
    """Each event is an onset, a duration and a confidence. `dateTime` is the recording's start."""
    date = "n/a" if start is None else start.replace(tzinfo=None).isoformat(" ", "seconds")
    whole = f"{recording_duration:.2f}"
    # Rounding the end, not the duration, keeps an event within the recording.
    rows = [
        (f"{onset:.2f}", f"{round(onset + duration, 2) - round(onset, 2):.2f}", label, f"{p:.2f}")
        for onset, duration, p in events
    ]
    writer = csv.writer(stream, delimiter="\t", lineterminator="\n")
    writer.writerow(_COLUMNS.split())
    for row in rows or [("0.00", whole, SCORED_BACKGROUND, "n/a")]:
        writer.writerow([*row, "n/a", date, whole])
