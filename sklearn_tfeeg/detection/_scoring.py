"""The one rule for what counts as found: that of SzCORE (Dan et al. 2024).

The choice of a threshold, ``held_out_`` and `evaluation.score_events` all count with it.
"""

import math
from collections.abc import Iterable, Sequence
from typing import Any, NamedTuple

import numpy as np

from ..io.labels._annotations import Span

EARLY = 10  # seconds before an event; SzCORE's tolerance can hide alarms that start even earlier


class Counts(NamedTuple):
    """Events and seconds, found or not. All of these add up over recordings."""

    recordings: int
    seconds: int
    found: int
    missed: int
    false_alarms: int
    delay_sum: float
    n_delays: int
    early: int
    found_seconds: int
    missed_seconds: int
    false_seconds: int
    quiet_seconds: int


def total(counts: Iterable[Counts]) -> Counts:
    return Counts(*map(sum, zip(*counts, strict=True)))


def count(true: Sequence[Span], alarms: Sequence[Span], seconds: float) -> Counts:
    """Compare one recording's spans, which lie within it, in any order, and may overlap."""
    from timescoring.annotations import Annotation
    from timescoring.scoring import EventScoring, SampleScoring

    n_seconds = max(int(seconds), 1)
    true, alarms = _in_whole_seconds(true), _in_whole_seconds(alarms)
    reference, hypothesis = Annotation(true, 1, n_seconds), Annotation(alarms, 1, n_seconds)
    rules = EventScoring.Parameters()
    by_event = EventScoring(reference, hypothesis, rules)
    by_second = SampleScoring(reference, hypothesis)
    delays = _delays(true, alarms, rules)
    is_early = bool(true and alarms) and alarms[0][0] < true[0][0] - EARLY
    return Counts(
        recordings=1,
        seconds=n_seconds,
        found=by_event.tp,
        missed=by_event.refTrue - by_event.tp,
        false_alarms=by_event.fp,
        delay_sum=sum(delays),
        n_delays=len(delays),
        early=int(is_early),
        found_seconds=int(by_second.tp),
        missed_seconds=int(by_second.refTrue - by_second.tp),
        false_seconds=int(by_second.fp),
        quiet_seconds=int(n_seconds - by_second.refTrue - by_second.fp),
    )


def _in_whole_seconds(spans: Sequence[Span]) -> list[Span]:
    """Round down, as SzCORE does, and join the spans that then touch. Empty ones vanish."""
    floored = [(int(start), int(stop)) for start, stop in spans]
    return _joined([(start, stop) for start, stop in floored if start < stop], gap=1)


def _joined(spans: Sequence[Span], gap: float) -> list[Span]:
    """Sort the spans, and join those less than `gap` apart."""
    joined: list[Span] = []
    for start, stop in sorted(spans):
        if joined and start - joined[-1][1] < gap:
            joined[-1] = (joined[-1][0], max(joined[-1][1], stop))
        else:
            joined.append((start, stop))
    return joined


def _delays(true: list[Span], alarms: list[Span], rules: Any) -> list[float]:
    """From each onset to the first moment of alarm that counts for its event."""
    stops = np.array([stop for _, stop in alarms])
    delays = []
    for onset, end in _joined(true, rules.minDurationBetweenEvents):
        earliest, latest = onset - rules.toleranceStart, end + rules.toleranceEnd
        first = int(np.searchsorted(stops, earliest, "right"))
        if first < len(alarms) and alarms[first][0] < latest:
            delays.append(float(max(alarms[first][0], earliest) - onset))
    return delays


def scores_of(counts: Counts) -> dict[str, dict[str, float]]:
    """The scores by "event" and by second ("sample"). An undefined one is NaN."""
    event = _rates(counts.found, counts.missed, counts.false_alarms, counts.seconds)
    event["delay"] = _ratio(counts.delay_sum, counts.n_delays)
    sample = _rates(
        counts.found_seconds, counts.missed_seconds, counts.false_seconds, counts.seconds
    )
    background = counts.quiet_seconds + counts.false_seconds
    sample["specificity"] = _ratio(counts.quiet_seconds, background)
    sample["balanced_accuracy"] = (sample["sensitivity"] + sample["specificity"]) / 2
    return {"event": event, "sample": sample}


def _rates(found: int, missed: int, false: int, seconds: float) -> dict[str, float]:
    return {
        "found": found,
        "missed": missed,
        "false_alarms": false,
        "sensitivity": _ratio(found, found + missed),
        "precision": _ratio(found, found + false),
        "f1": _ratio(2 * found, 2 * found + missed + false),
        "false_alarms_per_day": false * 86_400 / seconds,
    }


def _ratio(part: float, whole: float) -> float:
    return part / whole if whole else math.nan
