"""Detection chunk by chunk. `EventDetector.predict` feeds a whole recording the same way."""

import warnings
from array import array
from collections.abc import Callable, Iterable, Iterator, Sequence
from itertools import islice
from typing import Any

import numpy as np

from .._core.inputs import default_names
from .._core.params import check_real
from ..preprocessing._quality._faults import QUALITIES
from ._events import AlarmRule, AlarmTracker, Event, Events, Smoother
from ._features import WindowFeatures
from ._recordings import ContinuousRecording, as_samples
from ._windows import RowMaker, WindowRow, probabilities_of

_ROWS_AT_ONCE = 128


class Stream:
    """A fitted detector that is fed samples as they arrive.

    Get one from `EventDetector.stream`, which fills in the parameters. The events are those of
    the whole recording, however it is cut into chunks.

    Parameters
    ----------
    design : estimator
        The detector's ``features_``.
    learner : classifier
        The detector's ``classifier_``.
    rule : object
        The detector's thresholds and times for alarms.
    sfreq : float
        Sampling rate of the chunks in Hz.
    label : str
        The type of the events.
    ch_names : list of str, default=None
        The channels' names, for warnings.

    Attributes
    ----------
    ongoing : Event or None
        The event that has raised its alarm but is not over, as far as it is known.
    """

    # These parameters' names are public: `design` is the features, `learner` the classifier.
    def __init__(
        self,
        design: WindowFeatures,
        learner: Any,
        rule: AlarmRule,
        sfreq: float,
        label: str,
        ch_names: Sequence[str] | None = None,
    ) -> None:
        self._features, self._classifier = design, learner
        self._sfreq, self._label = sfreq, label
        self._ch_names = ch_names or default_names(design.n_channels_)
        self._rows = RowMaker(self._features, sfreq)
        self._smoother = Smoother(self._features.smoothing, self._features.step)
        self._alarms = AlarmTracker(rule)
        self._events: list[Event] = []
        self._flagged: list[tuple[float, float, str]] = []
        self._times, self._probabilities = array("d"), array("d")
        self._is_closed = False

    @property
    def ongoing(self) -> Event | None:
        """The event that has raised its alarm but is not over, as far as it is known."""
        return self._alarms.ongoing

    def feed(self, chunk: Any) -> list[Event]:
        """Take the next samples, and return the events that are now over.

        Parameters
        ----------
        chunk : array-like of shape (n_channels, n_samples)
            The samples, with NaN where they are missing.

        Returns
        -------
        list of Event
            Each event is returned once.
        """
        self._check_open()
        samples = as_samples(chunk)
        if len(samples) != self._features.n_channels_:
            raise ValueError(
                f"A chunk is (n_channels, n_samples) with {self._features.n_channels_} "
                f"channel(s); got shape {samples.shape}."
            )
        n_before = len(self._events)
        self._classify(self._rows_of([samples]))
        return self._events[n_before:]

    def skip(self, seconds: float) -> list[Event]:
        """Pass over a gap in the recording.

        Parameters
        ----------
        seconds : float
            The length of the gap.

        Returns
        -------
        list of Event
            The events that the gap ends.
        """
        n_samples = round(check_real("seconds", seconds, 0) * self._sfreq)
        return self._jump(self._rows.cutter.n_seen + n_samples)

    def close(self) -> list[Event]:
        """End the recording.

        Returns
        -------
        list of Event
            The last events.
        """
        last = self._end_stretch()
        self._is_closed = True
        self._rows.gain.warn_if_off(is_over=True)
        self._rows.wiring.warn_if_off(self._ch_names, is_over=True)
        return last

    def _run(self, recording: ContinuousRecording, advance: Callable[[Any], None]) -> Events:
        """Feed a whole recording, and tell `advance` the seconds of each chunk."""
        for position, first, n_samples in recording.stretches.tolist():
            self._jump(position)
            # The classifier is fastest on more rows than one chunk gives.
            self._classify(self._rows_of(recording.chunks(first, n_samples), advance))
        self.close()
        events = Events(
            self._events,
            self._label,
            self._seconds,
            recording.start,
            self._flagged,
            np.array(self._times),
            np.array(self._probabilities),
        )
        _warn_of_faults(recording, events, self._rows.n_left_out)
        return events

    @property
    def _seconds(self) -> float:
        return self._rows.cutter.n_seen / self._sfreq

    def _check_open(self) -> None:
        if self._is_closed:
            raise ValueError("The stream is closed. Call stream() for a new one.")

    def _rows_of(
        self, chunks: Iterable[np.ndarray], advance: Callable[[Any], None] | None = None
    ) -> Iterator[WindowRow]:
        """Yield the rows that these chunks complete, and warn of a gain or a wiring that is off."""
        for samples in chunks:
            yield from self._rows.feed(samples)
            self._rows.gain.warn_if_off(is_over=False)
            self._rows.wiring.warn_if_off(self._ch_names, is_over=False)
            if advance:
                advance(samples.shape[1] / self._sfreq)

    def _classify(self, rows: Iterable[WindowRow]) -> None:
        """Take rows through the classifier and the smoother to the alarms."""
        rows = iter(rows)
        while batch := list(islice(rows, _ROWS_AT_ONCE)):
            probabilities = probabilities_of(self._classifier, batch).tolist()
            for row, probability in zip(batch, probabilities, strict=True):
                if row.fault:
                    start = row.number * self._features.step
                    self._flag(start, start + self._features.duration, QUALITIES[row.fault])
                centre = self._features.centres(row.number)
                self._raise_alarms(self._smoother.push(centre, probability))

    def _raise_alarms(self, smoothed: Iterable[tuple[float, float]]) -> None:
        for centre, probability in smoothed:
            self._times.append(centre)
            self._probabilities.append(probability)
            self._events += self._alarms.push(centre, probability)

    def _jump(self, position: int) -> list[Event]:
        """Go on at the sample `position`. Return the events that a gap before it ends."""
        if position == self._rows.cutter.n_seen:
            return []
        last = self._end_stretch()
        if position > self._rows.cutter.n_seen:
            self._flag(self._seconds, position / self._sfreq, "missing")
        self._rows.cutter.jump(position)
        return last

    def _end_stretch(self) -> list[Event]:
        """Empty each stage into the next, and return the events that this ends."""
        self._check_open()
        n_before = len(self._events)
        self._classify(self._rows.flush())
        self._raise_alarms(self._smoother.flush())
        self._events += self._alarms.end_stretch(self._seconds)
        return self._events[n_before:]

    def _flag(self, start: float, stop: float, reason: str) -> None:
        """Note a stretch that can raise no alarm, joined to the last one if they are alike."""
        if self._flagged:
            onset, duration, last_reason = self._flagged[-1]
            if last_reason == reason and start <= onset + duration:
                self._flagged[-1] = (onset, stop - onset, reason)
                return
            start = max(start, onset + duration)
        self._flagged.append((start, stop - start, reason))


def _warn_of_faults(recording: ContinuousRecording, events: Events, n_left_out: np.ndarray) -> None:
    """Say if no window could be judged, or which channels a tenth of them did without."""
    if np.isnan(events.probabilities).all():
        faults = " or ".join(sorted({fault for *_, fault in events.flagged}))
        cause = f"{faults} throughout" if len(events.times) else "too short"
        warnings.warn(f"{recording.name} is {cause}, so no event could be found.", stacklevel=5)
        return
    names = recording.ch_names or [f"ch{index}" for index in range(recording.n_channels)]
    often_bad = [names[index] for index in np.flatnonzero(n_left_out > len(events.times) / 10)]
    if often_bad:
        warnings.warn(
            f"{recording.name}: {', '.join(often_bad)} is often flat, clipped, noisy or missing, "
            "and then left out.",
            stacklevel=5,
        )
