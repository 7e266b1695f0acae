"""Choose the threshold from the probabilities of held-out recordings.

Here a `rule` raises alarms, and `scoring` is the rule that counts them: "szcore" or "overlap".
"""

import math
import warnings
from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np
from scipy.ndimage import maximum_filter1d
from scipy.special import expit, logit

from ..io.labels._annotations import Span
from ._confidence import fit_confidence
from ._events import AlarmRule, AlarmTracker, Event
from ._recordings import is_within
from ._scoring import EARLY, Counts, are_real, count, scores_of, total

_N_CANDIDATES = 40
_MOST_IN_ALARM = 0.05  # of the background; one endless alarm would meet any budget of alarms


class Trace(NamedTuple):
    """The smoothed probabilities of a stretch without a gap, which ends at `end` seconds."""

    times: np.ndarray
    probabilities: np.ndarray
    end: float


class HeldOut(NamedTuple):
    """A recording as a classifier saw it that was fitted without it."""

    traces: list[Trace]
    spans: list[Span]  # of its true events
    seconds: float


def background_probability(held_out: Sequence[HeldOut]) -> float:
    """The median probability outside the true events."""
    outside = [
        trace.probabilities[~is_within(trace.times, recording.spans)]
        for recording in held_out
        for trace in recording.traces
    ]
    return float(np.clip(np.nanmedian(np.concatenate(outside)), 1e-6, 1 - 1e-6))


def events_of(trace: Trace, rule: AlarmRule) -> list[Event]:
    """The events that a stream would find in a stretch with these probabilities."""
    # Only windows near the high ones can matter, which spares the loop most of a long recording.
    reach = round(rule.merge / rule.step) + 2
    is_near = maximum_filter1d(trace.probabilities >= rule.off, 2 * reach + 1)
    times, probabilities = trace.times[is_near].tolist(), trace.probabilities[is_near].tolist()
    tracker, events = AlarmTracker(rule), []
    for time, probability in zip(times, probabilities, strict=True):
        events += tracker.push(time, probability)
    events += tracker.end_stretch(trace.end)
    return events


def alarm_spans(trace: Trace, rule: AlarmRule) -> list[Span]:
    return [(onset, onset + duration) for onset, duration, _ in events_of(trace, rule)]


def calibrate(held_out: Sequence[HeldOut], rule: AlarmRule, scoring: str) -> list[float] | None:
    """`AlarmRule.calibration` for a rule without one."""
    probabilities, seconds, is_real = [], [], []
    for traces, spans, _ in held_out:
        alarms = []
        for trace in traces:
            for onset, duration, probability in events_of(trace, rule):
                probabilities.append(probability)
                seconds.append(duration)
                alarms.append((onset, onset + duration))
        is_real += are_real(spans, alarms, scoring)
    return fit_confidence(probabilities, seconds, is_real)


class Outcome(NamedTuple):
    """What one threshold gives on all held-out recordings together."""

    counts: Counts
    share_in_alarm: float  # of the background that is not next to an event
    n_stray: int  # false alarms; of seizures, all that start neither in one nor just before it

    @property
    def scores(self) -> dict[str, float]:
        """`EventDetector.held_out_`."""
        counts, by_event = self.counts, scores_of(self.counts)["event"]
        return {
            "sensitivity": by_event["sensitivity"],
            "false_alarms_per_day": by_event["false_alarms_per_day"],
            "f1": by_event["f1"],
            "correlation": self.correlation,
            "background_hours": (counts.quiet_seconds + counts.false_seconds) / 3600,
        }

    @property
    def correlation(self) -> float:
        """Matthews' correlation by second."""
        hit, missed = self.counts.found_seconds, self.counts.missed_seconds
        false, quiet = self.counts.false_seconds, self.counts.quiet_seconds
        margins = (hit + false) * (hit + missed) * (quiet + false) * (quiet + missed)
        return (hit * quiet - false * missed) / math.sqrt(margins) if margins else 0.0

    @property
    def merit(self) -> float:
        """What the default threshold maximises: the correlation plus an F1 by event.

        That F1 is charged for each stray alarm. SzCORE forgives those near an event and merges
        the others, so around clips of seizures its own F1 would favour a threshold that is too low.
        """
        found, missed = self.counts.found, self.counts.missed
        return self.correlation + 2 * found / max(2 * found + missed + self.n_stray, 1)


def try_rule(held_out: Sequence[HeldOut], rule: AlarmRule, scoring: str) -> Outcome:
    """Raise the alarms of `rule` in the held-out recordings, and count them."""
    margin = EARLY if scoring == "szcore" else 0
    counts = []
    n_background = n_in_alarm = n_stray = 0
    for traces, spans, seconds in held_out:
        widened = [(start - margin, stop + margin) for start, stop in spans]
        alarms = []
        for trace in traces:
            own = alarm_spans(trace, rule)
            is_background = ~np.isnan(trace.probabilities) & ~is_within(trace.times, widened)
            n_background += int(is_background.sum())
            n_in_alarm += int(is_within(trace.times[is_background], own).sum())
            alarms += own
        counts.append(count(spans, alarms, seconds, scoring))
        if scoring == "szcore":
            onsets = np.array([start for start, _ in alarms])
            timely = [(start - EARLY, stop) for start, stop in spans]
            n_stray += int(np.count_nonzero(~is_within(onsets, timely)))
        else:
            n_stray += counts[-1].false_alarms
    return Outcome(total(counts), n_in_alarm / max(n_background, 1), n_stray)


def choose_threshold(
    held_out: Sequence[HeldOut],
    rule_at: Callable[[float], AlarmRule],
    scoring: str,
    sensitivity: float | None = None,
    false_alarms_per_day: float | None = None,
) -> float:
    """Try thresholds from below the usual probability to above the highest, and take the best."""
    values = np.concatenate([trace.probabilities for one in held_out for trace in one.traces])
    low, high = logit(np.clip([np.nanmedian(values) / 2, np.nanmax(values)], 1e-3, 1 - 1e-6))
    candidates = expit(np.linspace(low, high + 0.01, _N_CANDIDATES))
    outcomes = [try_rule(held_out, rule_at(candidate), scoring) for candidate in candidates]
    if sensitivity is not None:
        index = _for_sensitivity(outcomes, sensitivity)
    elif false_alarms_per_day is not None:
        index = _for_false_alarms(outcomes, false_alarms_per_day)
    else:
        index = _of_most_merit(outcomes, np.arange(len(outcomes)))
    return float(candidates[index])


def _of_most_merit(outcomes: list[Outcome], allowed: np.ndarray) -> int:
    merits = [outcome.merit for outcome in outcomes]
    # Averaged with their neighbours, so that the middle of a plateau wins, not a lucky edge.
    smoothed = np.convolve(np.pad(merits, 3, "edge"), [1, 2, 3, 4, 3, 2, 1], "valid")[allowed]
    best = allowed[smoothed >= smoothed.max() - 1e-9]
    return int(best[len(best) // 2])


def _for_sensitivity(outcomes: list[Outcome], wanted: float) -> int:
    """The highest threshold that finds this share of the events."""
    shares = np.nan_to_num([outcome.scores["sensitivity"] for outcome in outcomes])
    if shares.max() < wanted:
        _warn(f"The held-out sensitivity is at most {shares.max():.0%}, not {wanted:.0%}.")
    index = int(np.flatnonzero(shares >= min(wanted, shares.max()))[-1])
    if outcomes[index].share_in_alarm > 0.5:
        _warn(
            f"To find {shares[index]:.0%} of the events, the detector is in alarm for "
            f"{outcomes[index].share_in_alarm:.0%} of the background. Lower sensitivity."
        )
    return index


def _for_false_alarms(outcomes: list[Outcome], budget: float) -> int:
    """Of the thresholds within the budget that find the most events, the one of most merit."""
    hours = outcomes[0].scores["background_hours"]
    if 0 < budget * hours / 24 < 3:
        _warn(
            f"{hours:.2g} hours of background are too few to measure {budget:g} false alarms a "
            "day, so expect more. Add long recordings."
        )
    # From the top down, because alarms that run into each other become fewer again.
    lowest = len(outcomes)
    for outcome in reversed(outcomes):
        is_over = outcome.scores["false_alarms_per_day"] > budget
        if is_over or outcome.share_in_alarm > _MOST_IN_ALARM:
            break
        lowest -= 1
    if lowest == len(outcomes):
        _warn(f"No threshold keeps to {budget:g} false alarms a day, so the highest is taken.")
        return lowest - 1
    n_found = np.array([outcome.counts.found for outcome in outcomes[lowest:]])
    if not n_found.any():
        _warn(f"Within {budget:g} false alarms a day, no held-out event is found.")
    return _of_most_merit(outcomes, lowest + np.flatnonzero(n_found == n_found.max()))


def _warn(message: str) -> None:
    warnings.warn(message, stacklevel=5)
