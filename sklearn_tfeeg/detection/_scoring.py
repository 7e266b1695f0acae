"""What counts as found: SzCORE's rule for seizures (Dan et al. 2024), and overlap for the rest.

The choice of a threshold, ``held_out_`` and `evaluation.score_events` all count here.
"""

import math
import re
import statistics
from collections.abc import Iterable, Sequence
from typing import Any, NamedTuple

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import maximum_bipartite_matching

from ..io._source import Annotation
from ..io.labels._annotations import UNLABELLED, Span, counts_as

EARLY = 10  # seconds before an event; SzCORE's tolerance can hide alarms that start even earlier
MIN_OVERLAP = 0.2
_SEIZURE = re.compile(r"(.*[^a-z])?(\w{0,2}sz(?![a-z])|seiz|ictal).*")  # with TUSZ's, such as fnsz
_NO_SEIZURE = re.compile(r"(.*[^a-z])?(no[nt]?|pre|post|inter)[-_ ]?(sz|seiz|ictal).*")
_SHORT = 3  # seconds; unnamed events that are mostly shorter are taken for no seizures,
_FEWEST_SHORT = 20  # if there are enough to tell


class Counts(NamedTuple):
    """Events and seconds, found or not. All of these add up over recordings."""

    recordings: int
    seconds: float
    found: int
    missed: int
    false_alarms: int
    delay_sum: float
    n_delays: int
    early: int
    found_seconds: float
    missed_seconds: float
    false_seconds: float
    quiet_seconds: float


def total(counts: Iterable[Counts]) -> Counts:
    return Counts(*map(sum, zip(*counts, strict=True)))


def rule_for(label: str, annotations: Iterable[Annotation]) -> str:
    """The rule for the true events: by their label, or by their lengths if they have none."""
    true = [event for event in annotations if counts_as(event.label, label)]
    is_stand_in = label in ("sz", "event")  # the defaults of `score_events` and of a detector
    if is_stand_in and all(event.label == UNLABELLED for event in true):
        lengths = [event.duration for event in true]
        are_seizures = len(lengths) < _FEWEST_SHORT or statistics.median(lengths) >= _SHORT
    else:
        name = label.strip().lower()
        are_seizures = bool(_SEIZURE.fullmatch(name)) and not _NO_SEIZURE.fullmatch(name)
    return "szcore" if are_seizures else "overlap"


def count(
    true: Sequence[Span],
    alarms: Sequence[Span],
    seconds: float,
    rule: str,
    min_overlap: float = MIN_OVERLAP,
) -> Counts:
    """Compare one recording's spans, which lie within it, in any order, and may overlap."""
    if rule == "szcore":
        return _count_as_szcore(true, alarms, seconds)
    return _count_by_overlap(true, alarms, seconds, min_overlap)


def are_real(true: Sequence[Span], alarms: Sequence[Span], rule: str) -> list[bool]:
    """Whether each alarm is matched by overlap; of seizures, whether it touches one."""
    if rule == "szcore":
        return [any(a < stop and start < b for a, b in true) for start, stop in alarms]
    matched = {alarm for _, alarm in _match(sorted(true), sorted(alarms), MIN_OVERLAP)}
    return [alarm in matched for alarm in alarms]


def _count_as_szcore(true: Sequence[Span], alarms: Sequence[Span], seconds: float) -> Counts:
    from timescoring.annotations import Annotation as Mask
    from timescoring.scoring import EventScoring, SampleScoring

    n_seconds = max(int(seconds), 1)
    true, alarms = _in_whole_seconds(true), _in_whole_seconds(alarms)
    reference, hypothesis = Mask(true, 1, n_seconds), Mask(alarms, 1, n_seconds)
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


def _count_by_overlap(
    true: Sequence[Span], alarms: Sequence[Span], seconds: float, min_overlap: float
) -> Counts:
    """An alarm finds at most one event, and nothing is rounded or merged."""
    true, alarms = sorted(true), sorted(alarms)
    pairs = _match(true, alarms, min_overlap)
    true_seconds, alarm_seconds = _seconds_covered(true), _seconds_covered(alarms)
    either_seconds = _seconds_covered([*true, *alarms])
    return Counts(
        recordings=1,
        seconds=seconds,
        found=len(pairs),
        missed=len(true) - len(pairs),
        false_alarms=len(alarms) - len(pairs),
        delay_sum=sum(alarm[0] - event[0] for event, alarm in pairs),
        n_delays=len(pairs),
        early=0,
        found_seconds=max(true_seconds + alarm_seconds - either_seconds, 0),
        missed_seconds=either_seconds - alarm_seconds,
        false_seconds=either_seconds - true_seconds,
        quiet_seconds=seconds - either_seconds,
    )


def _match(true: list[Span], alarms: list[Span], min_overlap: float) -> list[tuple[Span, Span]]:
    """As many pairs as can be made whose intersection over union is `min_overlap` or more."""
    if not (true and alarms):
        return []
    starts, stops = np.array(alarms, float).T
    candidates = []
    for onset, end in true:
        intersection = np.minimum(stops, end) - np.maximum(starts, onset)
        union = np.maximum(stops, end) - np.minimum(starts, onset)
        if onset == end:  # a mark without a length is found by an alarm that holds it
            fits = intersection >= 0
        else:  # rounding must not decide an overlap that is just enough
            fits = (intersection > 0) & (intersection >= min_overlap * union * (1 - 1e-9))
        candidates.append(np.flatnonzero(fits))
    columns = np.concatenate(candidates).astype(np.int32)
    row_starts = np.cumsum([0, *map(len, candidates)], dtype=np.int32)
    graph = csr_array((np.ones(len(columns)), columns, row_starts), (len(true), len(alarms)))
    partners = maximum_bipartite_matching(graph, perm_type="column")
    return [(event, alarms[i]) for event, i in zip(true, partners, strict=True) if i >= 0]


def _seconds_covered(spans: Sequence[Span]) -> float:
    return sum(stop - start for start, stop in _joined(spans, gap=0))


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


def _rates(found: float, missed: float, false: float, seconds: float) -> dict[str, float]:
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
