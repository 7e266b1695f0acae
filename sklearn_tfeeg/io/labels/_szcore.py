"""Tables of events in the layout of SzCORE (Dan et al. 2024)."""

import csv
from collections.abc import Iterable
from datetime import datetime
from typing import IO

from ._annotations import counts_as
from ._listing import SCORED_BACKGROUND

ENDING = "_events.tsv"
_COLUMNS = "onset duration eventType confidence channels dateTime recordingDuration"

# SzCORE's evaluation stops at any type of event but these, which follow the ILAE's of 2017.
_FOCAL = """m m_automatisms m_atonic m_clonic m_spasms m_hyperkinetic m_myoclonic m_tonic
    nm nm_autonomic nm_behavior nm_cognitive nm_emotional nm_sensory um"""
_OTHERS = """foc foc_a foc_ia foc_f2b gen gen_m gen_m_tonicClonic gen_m_clonic gen_m_tonic
    gen_m_myoTC gen_m_myoAtonic gen_m_atonic gen_m_spasms gen_nm gen_nm_typical gen_nm_atypical
    gen_nm_myoclonic gen_nm_eyelidMyio uo uo_m uo_m_tonicClonic uo_m_spasms uo_nm uo_nm_behavior"""
_SEIZURE_TYPES = {
    *(f"sz_foc_{aware}_{signs}" for aware in ("a", "ia", "ua") for signs in _FOCAL.split()),
    *(f"sz_{kind}" for kind in _OTHERS.split()),
}


def write_events(
    stream: IO[str],
    events: Iterable[tuple[float, float, float]],
    label: str,
    recording_duration: float,
    start: datetime | None,
) -> None:
    """Each event is an onset, a duration and a confidence. `dateTime` is the recording's start."""
    if counts_as(label, "sz") and label not in _SEIZURE_TYPES:
        label = "sz"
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
