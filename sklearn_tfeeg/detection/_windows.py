"""From chunks of samples to a row for each sliding window, in training and in use alike."""

import math
from collections import deque
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from .._core.inputs import LARGEST_SAMPLE
from ..features._relative import RunningBaseline
from ..preprocessing._quality._faults import GOOD, MISSING, NOISY, UNUSUAL, find_faults
from ._features import WindowFeatures, window_length
from ._gain import GainCheck, even_gain
from ._veto import event_probabilities
from ._wiring import WiringCheck

_CELLS_AT_ONCE = 2**18
_GAIN_STEP = 6  # the least factor; events grow more gradually, or in some bands only


class WindowRow(NamedTuple):
    """What the classifier sees of a window. With a `fault` (see `QUALITIES`) it has no values."""

    number: int
    fault: int
    values: np.ndarray | None


@dataclass(slots=True)
class Window:
    """A window on its way to a row. The arrays have an entry for each channel, or one for all."""

    number: int
    fault: int = 0
    features: Any = None
    is_good: Any = None
    change: Any = None  # of the features, from their baseline


class RowMaker:
    """Cuts, checks and describes the windows of one recording, as its samples arrive."""

    def __init__(self, features: WindowFeatures, sfreq: float) -> None:
        self.features, self.sfreq = features, sfreq
        self.cutter = WindowCutter(sfreq, features.duration, features.step, features.n_channels_)
        self.baseline: RunningBaseline | None = None
        self.neighbours = Neighbours(0)
        if features.baseline and not features.keeps_samples:
            self.baseline = RunningBaseline(features.baseline, features.step)
            self.neighbours = Neighbours(reach_of(features.smoothing, features.step))
        self.gain = GainCheck(features.plausible_ranges_, sfreq, features.step)
        self.wiring = WiringCheck(features.setup_, features.usual_range_, sfreq, features.step)
        self.unsettled_until = -1  # the last window that a step of the gain has spoilt
        self.n_left_out = np.zeros(features.n_channels_, int)  # rows made without each channel

    def feed(self, samples: np.ndarray) -> Iterator[WindowRow]:
        """Yield the rows that these samples complete."""
        n_windows = max(_CELLS_AT_ONCE // (len(samples) * self.cutter.length), 1)
        size = max(round(n_windows * self.cutter.hop), 1)
        for start in range(0, samples.shape[1], size):
            numbers, signals = self.cutter.feed(samples[:, start : start + size])
            for window in self._describe(numbers, signals):
                if self.baseline and not window.fault:
                    self._compare(window, self.baseline)
                for middle, around in self.neighbours.push(window):
                    yield self._row(middle, around)

    def flush(self) -> Iterator[WindowRow]:
        """Yield the rows that still wait for later neighbours, at a gap or at the end."""
        for middle, around in self.neighbours.flush():
            yield self._row(middle, around)

    def _describe(self, numbers: range, signals: np.ndarray) -> Iterator[Window]:
        """Give each window its features; or its commonest fault, if too few channels are good."""
        if not numbers:
            return
        per_channel = self.features.per_channel
        self.gain.look_at(numbers, signals)
        self.wiring.look_at(numbers, signals)
        faults, _ = find_faults(signals, self.sfreq, self.features.usual_range_)
        if (faults == MISSING).any():
            signals = np.where(np.abs(signals) <= LARGEST_SAMPLE, signals, 0)
        signals = self.features.at_own_rate(signals, self.sfreq)
        faults[(faults == GOOD) & self.features.is_noisy(signals, self.sfreq)] = NOISY
        is_good = faults == GOOD
        is_usable = is_good.mean(axis=1) >= (0.5 if per_channel else 1)
        # What shakes half of the electrodes has hardly spared the others.
        is_usable &= (faults == NOISY).mean(axis=1) < 0.5
        if not is_good.all():
            signals = signals[is_usable]
            self.n_left_out += np.count_nonzero(~is_good[is_usable], axis=0)
        described = iter(self.features.transform(signals) if len(signals) else ())
        for number, usable, fault, good in zip(numbers, is_usable, faults, is_good, strict=True):
            if usable:
                yield Window(number, 0, next(described), good if per_channel else good[:1])
            else:
                yield Window(number, int(np.bincount(fault[~good]).argmax()))

    def _compare(self, window: Window, baseline: RunningBaseline) -> None:
        """Give the window its change, which is 0 where a channel is bad or has no past."""
        known = window.features
        if not window.is_good.all():
            known = np.where(window.is_good[:, None], known, np.nan)
        median = baseline.update(window.number, known)
        window.change = known - median
        window.change[np.isnan(window.change)] = 0
        self._scale_down(window, median)

    def _scale_down(self, window: Window, baseline: np.ndarray) -> None:
        """A background that is larger than usual, as in sleep or by a gain, is no evidence."""
        if self.features.gain_slopes_ is None:
            return
        levels = self.features.level(baseline)
        known = levels[window.is_good & ~np.isnan(levels)]
        excess = known.sum() / len(known) - self.features.usual_level_ if len(known) else 0
        if excess > 0:
            window.features = window.features - np.float32(excess) * self.features.gain_slopes_

    def _gain_steps_up(self, around: list[Window]) -> bool:
        """Whether the last third of these windows is like the first, but for a far higher gain."""
        first, last, count = around[0], around[-1], len(around) // 3
        if not self.features.seeks_gain_steps_ or not count or first.fault or last.fault:
            return False
        if self.features.level(last.change - first.change).max() < math.log(_GAIN_STEP / 1.5):
            return False  # which spares most windows the rest
        before, after = around[:count], around[-count:]
        if any(window.fault for window in before + after):
            return False
        is_good = np.all([window.is_good for window in before + after], axis=0)
        if not is_good.any():
            return False
        rise = np.mean([b.change - a.change for a, b in zip(before, after, strict=True)], axis=0)
        return even_gain(rise[is_good], self.features.gain_slopes_) > _GAIN_STEP

    def _row(self, window: Window, around: list[Window]) -> WindowRow:
        """Join the features, their change and its mean nearby, and pool the channels."""
        if window.fault:
            return WindowRow(window.number, window.fault, None)
        if self.baseline and window.number > self.unsettled_until and self._gain_steps_up(around):
            self.baseline = RunningBaseline(self.baseline.span, self.baseline.step)
            self.unsettled_until = around[-1].number + self.neighbours.reach
        if window.number <= self.unsettled_until:
            return WindowRow(window.number, UNUSUAL, None)
        parts = [window.features]
        if self.baseline:
            parts += [window.change, _mean_change(around)]
        values = np.concatenate(parts, axis=1)
        if self.features.per_channel:  # an event may start in any channel
            good = values if window.is_good.all() else values[window.is_good]
            values = np.concatenate([good.mean(axis=0), good.max(axis=0), good.min(axis=0)])
        return WindowRow(window.number, 0, values)


def _mean_change(windows: list[Window]) -> np.ndarray:
    """Each channel's, over the windows in which it is good."""
    usable = [window for window in windows if not window.fault]
    n_good = np.array([window.is_good for window in usable]).sum(axis=0, dtype=np.float32)
    total = usable[0].change.copy()
    for window in usable[1:]:
        total += window.change
    total /= np.maximum(n_good, 1)[:, None]
    return total


def as_input(rows: Sequence[WindowRow]) -> np.ndarray:
    """The rows as a table, or as signals for a classifier without leading feature steps."""
    X = np.array([row.values for row in rows], np.float64)
    return X[:, 0] if X.ndim == 3 and X.shape[1] == 1 else X


def probabilities_of(classifier: Any, rows: Sequence[WindowRow]) -> np.ndarray:
    """NaN for the flagged rows."""
    probabilities = np.full(len(rows), np.nan)
    usable = [index for index, row in enumerate(rows) if not row.fault]
    if usable:
        X = as_input([rows[index] for index in usable])
        probabilities[usable] = event_probabilities(classifier, X)
    return probabilities


class WindowCutter:
    """Window k starts `k * step` seconds into the recording, however the samples arrive."""

    def __init__(self, sfreq: float, duration: float, step: float, n_channels: int) -> None:
        self.length, self.hop = window_length(duration, sfreq), step * sfreq
        self.buffer = np.empty((n_channels, 0))
        self.position = 0  # of the buffer's first sample in the recording
        self.next_number = 0

    @property
    def n_seen(self) -> int:
        """The samples so far, gaps included."""
        return self.position + self.buffer.shape[1]

    def jump(self, position: int) -> None:
        """Go on at a later sample, after a gap."""
        self.buffer, self.position = self.buffer[:, :0], position
        self.next_number = math.ceil(position / self.hop)

    def feed(self, samples: np.ndarray) -> tuple[range, np.ndarray]:
        """Return the numbers and the samples of the windows that are now whole."""
        buffer = np.concatenate([self.buffer, samples], axis=1)
        first_number, windows = self.next_number, []
        while True:
            start = round(self.next_number * self.hop) - self.position
            if start + self.length > buffer.shape[1]:
                break
            windows.append(buffer[:, start : start + self.length])
            self.next_number += 1
        n_done = min(start, buffer.shape[1])
        self.buffer, self.position = buffer[:, n_done:], self.position + n_done
        signals = np.array(windows).reshape(-1, len(buffer), self.length)
        return range(first_number, self.next_number), signals


class Neighbours:
    """Holds each item back until `reach` later ones have come, or the stretch ends."""

    def __init__(self, reach: int) -> None:
        self.reach = reach
        self.items: deque[Any] = deque([None] * 2 * reach, maxlen=2 * reach + 1)

    def push(self, item: Any) -> Iterator[tuple[Any, list[Any]]]:
        """Yield the item that is now in the middle, with all those around it and itself."""
        self.items.append(item)
        middle = self.items[self.reach]
        if middle is not None:
            yield middle, [other for other in self.items if other is not None]

    def flush(self) -> Iterator[tuple[Any, list[Any]]]:
        """Yield those still held back, and forget all."""
        for _ in range(2 * self.reach):
            yield from self.push(None)


def reach_of(seconds: float, step: float) -> int:
    """How many windows on each side make a centred mean over `seconds`."""
    return max(round((seconds / step - 1) / 2), 0)
