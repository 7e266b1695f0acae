"""What a file of events holds, whatever its format."""

from collections.abc import Sequence
from datetime import datetime
from typing import NamedTuple

from .._source import Annotation

SCORED_BACKGROUND = "bckg"  # in SzCORE's and TUSZ's tables
DAY = 86_400  # seconds


class Listing(NamedTuple):
    """Times are in seconds from `start`, or without one from the recording's first sample.

    `confidences` has a value for each event, NaN where none is stated, or is None if the file
    has no such column. Rows of `bckg` are no events, and are kept apart in `background`.
    `time_of_day` is the start in seconds from midnight, where a file gives no date. With
    `counts_cropped_time`, times also count what MNE has cropped from the recording's start.
    `recording_start` is what SzCORE's tables say of their recording.
    """

    events: list[Annotation]
    confidences: list[float] | None = None
    recording_duration: float | None = None
    start: datetime | None = None
    background: Sequence[Annotation] = ()
    is_from_mne: bool = False
    time_of_day: int | None = None
    counts_cropped_time: bool = False
    recording_start: datetime | None = None
