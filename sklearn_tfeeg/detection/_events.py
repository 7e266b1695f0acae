"""What a detector finds, and how each window's probability leads to it."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from datetime import datetime
from typing import Any, NamedTuple

import numpy as np

from .._core.extras import require
from ..io.labels._annotations import Crop
from ._confidence import confidence
from ._windows import Neighbours, reach_of


class Event(NamedTuple):
    """One event that a detector found.

    Attributes
    ----------
    onset : float
        Seconds from the start of the recording.
    duration : float
        Its length in seconds.
    confidence : float
        The chance that the event is real.
    """

    onset: float
    duration: float
    confidence: float


@dataclass(eq=False)
class Events(Sequence[Event]):
    """The events of one recording: a sequence of `Event`, in the order of time.

    Attributes
    ----------
    label : str
        Their type, such as "sz".
    recording_duration : float
        In seconds, gaps included.
    start : datetime or None
        When the first sample was taken.
    flagged : list of (onset, duration, reason)
        Stretches that were "unusual", "noisy", "flat", "clipped" or "missing", and so could
        raise no alarm.
    times, probabilities : ndarray of shape (n_windows,)
        Each window's centre and smoothed probability, which is NaN where it is flagged.
    events : list of Event
        The events themselves.
    """

    events: list[Event]
    label: str
    recording_duration: float
    start: datetime | None = field(default=None, repr=False)
    flagged: list[tuple[float, float, str]] = field(default_factory=list)
    times: np.ndarray = field(default_factory=lambda: np.zeros(0), repr=False)
    probabilities: np.ndarray = field(default_factory=lambda: np.zeros(0), repr=False)
    # Of a Raw, so that its annotations can be scored against these events.
    _crop: Crop | None = field(default=None, init=False, repr=False)

    def __len__(self) -> int:
        return len(self.events)

    def __getitem__(self, index: Any) -> Any:
        return self.events[index]

    def to_annotations(self, *, flagged: bool = False) -> Any:
        """Convert the events for ``raw.set_annotations``.

        Parameters
        ----------
        flagged : bool, default=False
            Add the flagged stretches, as ``BAD_noisy`` and so on.

        Returns
        -------
        mne.Annotations
            Each event under `label`.
        """
        rows = [(onset, duration, self.label) for onset, duration, _ in self]
        if flagged:
            rows += [(onset, duration, f"BAD_{why}") for onset, duration, why in self.flagged]
        columns = zip(*rows, strict=True) if rows else ([], [], [])
        return require("mne", "mne", "to_annotations").Annotations(*map(list, columns))


class Smoother:
    """A centred mean of probabilities. It leaves out flagged windows, whose probability is NaN."""

    def __init__(self, seconds: float, step: float) -> None:
        self.neighbours = Neighbours(reach_of(seconds, step))

    def push(self, time: float, probability: float) -> Iterator[tuple[float, float]]:
        """Yield the time and the mean of the window whose neighbours are now all known."""
        for middle, around in self.neighbours.push((time, probability)):
            yield self._mean(middle, around)

    def flush(self) -> Iterator[tuple[float, float]]:
        """Yield the last windows of a stretch."""
        for middle, around in self.neighbours.flush():
            yield self._mean(middle, around)

    @staticmethod
    def _mean(middle: tuple[float, float], around: list[Any]) -> tuple[float, float]:
        time, probability = middle
        if math.isnan(probability):
            return middle
        known = [value for _, value in around if not math.isnan(value)]
        return time, sum(known) / len(known)


@dataclass(frozen=True)
class AlarmRule:
    """An alarm starts at the probability `on` and ends below `off`.

    `calibration` has the weights of an event's `confidence`, which is otherwise its mean
    probability. The others are seconds, as in `EventDetector`.
    """

    on: float
    off: float
    min_duration: float
    merge: float
    duration: float
    step: float
    calibration: list[float] | None = None
    counts_last_seconds: bool = True  # of a stretch, towards `min_duration`


@dataclass
class _Alarm:
    start: float
    stop: float
    probability_sum: float = 0
    n_windows: int = 0


class AlarmTracker:
    """Raises alarms, and joins those that last long enough into events.

    Each window stands for the `step` seconds around its centre.
    """

    def __init__(self, rule: AlarmRule) -> None:
        self.rule = rule
        self.current: _Alarm | None = None  # the alarm that is on
        self.earlier: _Alarm | None = None  # those that it may still be merged with, as one

    @property
    def ongoing(self) -> Event | None:
        """The event so far."""
        alarm = self._merged()
        if alarm is None:
            return None
        seconds, chance = alarm.stop - alarm.start, alarm.probability_sum / alarm.n_windows
        if self.rule.calibration is not None:
            chance = confidence(self.rule.calibration, chance, seconds)
        return Event(alarm.start, seconds, chance)

    def push(self, centre: float, probability: float) -> list[Event]:
        """Take the next window's smoothed probability. Return the event that is over, if any."""
        if math.isnan(probability):
            return self._end_event()
        rule = self.rule
        start, stop = centre - rule.step / 2, centre + rule.step / 2
        if probability >= (rule.off if self.current else rule.on):
            self.current = self.current or _Alarm(start, stop)
            self.current.stop = stop
            self.current.probability_sum += probability
            self.current.n_windows += 1
            return []
        self.earlier, self.current = self._merged(), None
        if self.earlier and stop - self.earlier.stop >= rule.merge:
            return self._end_event()
        return []

    def end_stretch(self, end: float) -> list[Event]:
        """Return the last event before a gap, or before the recording's end, at `end` seconds."""
        rule, current = self.rule, self.current
        # No window is centred on the last seconds, so an alarm that is still on takes them in.
        if current is not None and end - current.stop <= rule.duration / 2 + rule.step:
            is_kept = rule.counts_last_seconds or self._has_lasted(current)
            current.stop = end if is_kept else current.stop
        return self._end_event()

    def _has_lasted(self, alarm: _Alarm) -> bool:
        return alarm.stop - alarm.start >= self.rule.min_duration - 1e-9

    def _merged(self) -> _Alarm | None:
        """The earlier alarms, and the current one if it has lasted long enough."""
        earlier, current = self.earlier, self.current
        if current is None or not self._has_lasted(current):
            return earlier
        if earlier is None:
            return current
        return _Alarm(
            earlier.start,
            current.stop,
            earlier.probability_sum + current.probability_sum,
            earlier.n_windows + current.n_windows,
        )

    def _end_event(self) -> list[Event]:
        event = self.ongoing
        self.current = self.earlier = None
        return [event] if event else []
