"""Score found events against true ones: seizures as SzCORE does, and others by overlap."""

import math
import statistics
import warnings
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any

from .._core.params import check_choice, is_real, refuse
from ..detection._scoring import MIN_OVERLAP, Counts, count, rule_for, scores_of, total
from ..io._source import option, some
from ..io.labels._annotations import NO_EVENT, Span, counts_as, spans_of
from ._event_tables import Pair, pair_up

_TOTALS = ("found", "missed", "false_alarms")
_LEAST_BACKGROUND = 3600  # seconds for each subject
RULES = ("auto", "szcore", "overlap")


@dataclass(frozen=True)
class EventScores:
    """The scores of found events, from `score_events` or `evaluate_detector`.

    An undefined score is NaN.

    Attributes
    ----------
    event : dict
        ``found``, ``missed`` and ``false_alarms`` are totals. ``sensitivity``, ``precision``,
        ``f1``, ``false_alarms_per_day`` and ``delay`` (seconds) are means over the subjects
        for whom they are defined.
    sample : dict
        The same by second, with ``specificity`` and ``balanced_accuracy`` and no ``delay``.
    pooled : dict
        ``event`` and ``sample`` from the counts of all recordings together.
    subjects : dict
        Each subject's ``event``, ``sample``, ``n_recordings``, ``hours`` and ``n_early``.
    n_recordings : int
        The number of recordings that were scored.
    hours : float
        Their total length.
    n_early : int
        Recordings with an alarm that starts over 10 s before their first event.
    notes : list of str
        What to know before quoting the scores.
    detections : list of Events
        From `evaluate_detector`, what was found in each recording while it was held out.
    rule : {"szcore", "overlap"}
        What counted as found.
    min_overlap : float or None
        That of the rule "overlap".
    """

    event: dict[str, float]
    sample: dict[str, float]
    pooled: dict[str, dict[str, float]] = field(repr=False)
    subjects: dict[str, dict[str, Any]] = field(repr=False)
    n_recordings: int
    hours: float
    n_early: int
    notes: list[str]
    detections: list[Any] = field(default_factory=list, repr=False, compare=False)
    rule: str = "szcore"
    min_overlap: float | None = None

    def to_dict(self) -> dict[str, Any]:
        """Return all but `detections`, ready for JSON: an undefined score is None."""
        return _without_nan({k: v for k, v in vars(self).items() if k != "detections"})


def score_events(
    reference: Any,
    found: Any,
    *,
    label: str = "sz",
    recording_duration: float | Sequence[float] | None = None,
    groups: Sequence[Any] | None = None,
    rule: str = "auto",
    min_overlap: float = MIN_OVERLAP,
) -> EventScores:
    """Score found events against true ones, by event and by second.

    Counts are summed over a subject's recordings, and the subjects' scores are averaged.

    Parameters
    ----------
    reference, found : path, list or Events
        Two folders, whose ``NAME_events.tsv`` are matched by relative path, or else by name. Or
        one recording's events: a table as a file or a data frame, a list of (onset, duration) in
        seconds or of (onset, duration, label), `mne.Annotations`, an annotated `mne.io.Raw`, or
        what `EventDetector` returns. Or a list of those, matched in order.
    label : str, default="sz"
        The type of the events that count, with its subtypes. "sz" also takes "seizure".
        Events without a label always count.
    recording_duration : float or list of float, default=None
        Seconds, for recordings whose length neither side states.
    groups : list, default=None
        Each recording's subject; of a folder, in the sorted order of the names. The default
        is the subject in a table's name or folder. Recordings without one are one subject's.
    rule : {"auto", "szcore", "overlap"}, default="auto"
        By "szcore" (Dan et al. 2024), times are rounded down to seconds, and an event is found
        if an alarm lies between 30 s before it and 60 s after it. Events under 90 s apart are
        merged, and those over 300 s are split. By "overlap", events and alarms are matched one
        to one. "auto" takes the first for seizures and the second for any other `label`. Events
        without a label are seizures, unless there are 20 or more and most last under 3 s.
    min_overlap : float, default=0.2
        The intersection over union that a match by "overlap" needs.

    Returns
    -------
    EventScores
        The scores over all subjects, and of each.

    See Also
    --------
    evaluate_detector : Fit, detect and score by cross-validation.

    Examples
    --------
    >>> from sklearn_tfeeg.evaluation import score_events
    >>> true, alarms = [(100, 40), (2000, 60)], [(108, 30), (900, 10)]
    >>> event = score_events(true, alarms, recording_duration=3600).event
    >>> event["found"], event["missed"], event["false_alarms_per_day"], event["delay"]
    (1, 1, 24.0, 8.0)
    """
    if not (isinstance(label, str) and label):
        refuse("label", label, "a type of event, such as 'sz'")
    check_rule(rule, min_overlap)
    pairs = pair_up(reference, found, recording_duration, groups)
    notes = _check_labels(pairs, label)
    if rule == "auto":
        rule = rule_for(label, (event for pair in pairs for event in pair.true))
    counts: dict[str, list[Counts]] = {}
    n_vanished = 0
    for pair in pairs:
        true = spans_of(pair.true, label, pair.seconds, pair.name, "true")
        alarms = spans_of(pair.found, label, pair.seconds, pair.name, "found")
        if rule == "szcore":
            n_vanished += _count_within_a_second(true + alarms)
        own = count(true, alarms, pair.seconds, rule, min_overlap)
        counts.setdefault(pair.subject, []).append(own)
    if n_vanished:
        warnings.warn(
            f"{n_vanished} event(s) start and end within one second of the clock. SzCORE rounds "
            "times down to seconds, so they are not scored. If they are no seizures, set "
            f"{option('rule')} to 'overlap'.",
            stacklevel=2,
        )
    totals = {subject: total(counts[subject]) for subject in sorted(counts)}
    subjects = {name: scores_of(own) | _extent(own) for name, own in totals.items()}
    overall = total(list(totals.values()))
    pooled = scores_of(overall)
    background = (overall.quiet_seconds + overall.false_seconds) / len(subjects)
    if rule == "szcore" and background < _LEAST_BACKGROUND:
        notes.append(
            f"With {background / 60:.1f} minutes of background for each subject, false alarms a "
            "day and the F1 by event mean nothing. They need hours of it."
        )
    event, sample = (_over_subjects(kind, pooled, subjects) for kind in ("event", "sample"))
    return EventScores(
        event,
        sample,
        pooled,
        subjects,
        notes=notes,
        rule=rule,
        min_overlap=float(min_overlap) if rule == "overlap" else None,
        **_extent(overall),
    )


def check_rule(rule: str, min_overlap: float) -> None:
    check_choice("rule", rule, RULES)
    if not (is_real(min_overlap) and 0 <= min_overlap <= 1):
        refuse("min_overlap", min_overlap, "a share from 0 to 1")


def _count_within_a_second(spans: list[Span]) -> int:
    return sum(int(start) == int(stop) for start, stop in spans)


def _over_subjects(kind: str, pooled: dict[str, Any], subjects: dict[str, Any]) -> dict[str, float]:
    """The totals of the counts, and the means of the scores where they are defined."""
    overall = dict(pooled[kind])
    for name in overall.keys() - _TOTALS:
        values = [own[kind][name] for own in subjects.values()]
        defined = [value for value in values if not math.isnan(value)]
        overall[name] = statistics.fmean(defined) if defined else math.nan
    return overall


def _extent(counts: Counts) -> dict[str, Any]:
    hours = counts.seconds / 3600
    return {"n_recordings": counts.recordings, "hours": hours, "n_early": counts.early}


def _without_nan(value: Any) -> Any:
    if isinstance(value, dict):
        return {key: _without_nan(inner) for key, inner in value.items()}
    return None if isinstance(value, float) and math.isnan(value) else value


def _check_labels(pairs: list[Pair], label: str) -> list[str]:
    """Make sure that a wrong label is noticed, and return a note on the types left out."""
    true = {name for pair in pairs for *_, name in pair.true}
    found = {name for pair in pairs for *_, name in pair.found}
    others = {str(name) for name in true | found if not counts_as(name, label)}
    mend = f"The types are {some(sorted(others))}. Choose one in {option('label')}."
    if true | found == others and others - NO_EVENT:
        raise ValueError(f"No event has the label {label!r}. {mend}")
    if true <= others and (true - NO_EVENT or found <= others):
        said = f"The reference has no event {label!r}, so only false alarms are scored."
        warnings.warn(f"{said} {mend}" if true - NO_EVENT else said, stacklevel=3)
    elif found <= others and found - NO_EVENT:
        warnings.warn(f"No found event is {label!r}, so all are missed. {mend}", stacklevel=3)
    return [f"Events of type {some(sorted(others))} count as background."] if others else []
