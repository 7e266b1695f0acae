"""Which axis of an array is which: what the user states, what counts settle, or a habit."""

import math
from dataclasses import dataclass, replace
from itertools import groupby, permutations
from pathlib import Path

import numpy as np

from .._layout import SHORTEST_EPOCH
from .._source import AXES, option, parse_layout, warn
from ._variables import can_move_axes

Axes = tuple[str, ...]

_MOST_CHANNELS = 512
_FEWEST_SECONDS = 0.1
_BRIEF_SECONDS = 1.0
_SAMPLES_PER_CHANNEL = 3  # an axis that is this many times as long as another is not the channels
_CONTINUOUS = [("time", "channel"), ("channel", "time")]
_LAYOUTS: dict[int, list[Axes]] = {
    2: [*_CONTINUOUS, ("epoch", "time"), ("time", "epoch")],
    3: list(permutations(AXES)),
}


@dataclass
class Evidence:
    """What a file says of its array. The lists are empty where it says nothing."""

    shape: tuple[int, ...]
    sfreq: float
    labels: list[str]
    ch_names: list[str]
    subjects: list[str]
    is_continuous: bool
    is_matlab: bool

    def sizes(self, axes: Axes) -> tuple[int, ...]:
        """The numbers of epochs, channels and samples in that layout."""
        shape = self.shape
        if len(shape) > len(axes):
            shape = tuple(size for size in shape if size != 1) or (1,)
        if len(shape) != len(axes):
            raise ValueError(
                f"its signals have shape {self.shape}, but {option('layout')} names "
                f"{len(axes)} axes"
            )
        return tuple(shape[axes.index(axis)] if axis in axes else 1 for axis in AXES)

    def lists(self) -> dict[str, list[str]]:
        return {"labels": self.labels, "channel names": self.ch_names, "groups": self.subjects}

    def contradiction(self, axes: Axes) -> str | None:
        """The count that does not fit that layout, such as "20 labels"."""
        n_epochs, n_channels, n_times = self.sizes(axes)
        fitting = {
            "labels": (1, n_epochs, n_epochs * n_times),
            "channel names": (n_channels,),
            "groups": (1, n_epochs),
        }
        for what, found in self.lists().items():
            if found and len(found) not in fitting[what]:
                return f"{len(found)} {what}"
        return None

    def could_be_eeg(self, axes: Axes) -> bool:
        n_epochs, n_channels, n_times = self.sizes(axes)
        if len(self.labels) > n_epochs:  # the labels of samples last for a while
            n_runs = sum(1 for _ in groupby(self.labels))
            if len(self.labels) < SHORTEST_EPOCH * n_runs:
                return False
        shortest = max(SHORTEST_EPOCH, _FEWEST_SECONDS * self.sfreq)
        return n_channels <= _MOST_CHANNELS and n_times >= shortest

    def is_long(self, axes: Axes) -> bool:
        """Whether the samples far outnumber the channels."""
        _, n_channels, n_times = self.sizes(axes)
        return n_times >= _SAMPLES_PER_CHANNEL * n_channels

    def reading(self, axes: Axes) -> str:
        return "{} epoch(s) of {} channel(s) and {} samples".format(*self.sizes(axes))

    def fitting(self) -> list[Axes]:
        """The layouts that no count contradicts."""
        layouts = _CONTINUOUS if self.is_continuous else _LAYOUTS.get(len(self.shape), [])
        return [axes for axes in layouts if not self.contradiction(axes)]

    def advice(self, but: Axes = ()) -> str:
        """Every layout that fits the counts, the likeliest first."""
        layouts = [axes for axes in self.fitting() if axes != but] if len(self.shape) > 1 else []
        layouts.sort(key=lambda axes: (not self.could_be_eeg(axes), -self.sizes(axes)[2]))
        choices = "; ".join(f"{','.join(axes)!r} for {self.reading(axes)}" for axes in layouts)
        if not choices:
            return f"No other layout fits. Check {option('variable')} and {option('label_column')}"
        return f"Set {option('layout')} to {choices}"


def can_be_channel_names(variable: str, evidence: Evidence, layout: str | None) -> bool:
    """Whether the names, which come from a doubtful `variable`, agree with all else."""
    if layout:
        return evidence.sizes(parse_layout(layout))[1] == len(evidence.ch_names)
    if len(evidence.shape) == 1:
        return True
    is_habit_possible = _habit(evidence) in replace(evidence, ch_names=[]).fitting()
    if is_habit_possible and not can_move_axes(variable, evidence.ch_names):
        return _habit(evidence) in evidence.fitting()
    return bool(evidence.fitting())


def settle_axes(file: Path, evidence: Evidence, layout: str | None) -> Axes:
    """The axes of the array, in order. Raise if they are in doubt, or contradict a count."""
    axes = parse_layout(layout) if layout else _infer(file, evidence)
    contradiction = evidence.contradiction(axes)
    if contradiction:
        raise ValueError(
            f"it has {contradiction} for {evidence.reading(axes)}. {evidence.advice()}"
        )
    _, n_channels, n_times = evidence.sizes(axes)
    if n_channels > _MOST_CHANNELS or n_times < min(SHORTEST_EPOCH, max(evidence.shape)):
        doubt = f"EEG seldom has {evidence.reading(axes)}."
        if not layout and "epoch" in axes:
            raise ValueError(f"{doubt} {evidence.advice()}")
        warn(file, f"{doubt} {evidence.advice(but=axes)}.")
    return axes


def _infer(file: Path, evidence: Evidence) -> Axes:
    if math.prod(evidence.shape) == max(evidence.shape):
        return ("time",)
    shape = " x ".join(map(str, evidence.shape))
    fitting = evidence.fitting()
    if not fitting:
        counts = [f"{len(found)} {what}" for what, found in evidence.lists().items() if found]
        raise ValueError(
            f"its {' and '.join(counts)} fit no layout of its {shape} values. Check "
            f"{option('variable')} and {option('label_column')}"
        )
    possible = [axes for axes in fitting if evidence.could_be_eeg(axes)] or fitting
    habit = _habit(evidence)
    if habit in possible and _holds_against_time_first(file, evidence, habit, possible):
        return habit
    # With the epochs' axis known, only time and channels are left to tell apart.
    epoch_axes = {axes.index("epoch") if "epoch" in axes else None for axes in possible}
    if len(epoch_axes) == 1 and len(possible) > 1:
        possible = [axes for axes in possible if evidence.is_long(axes)]
    if len(possible) == 1 and (evidence.ch_names or not _may_name_channels(evidence.labels)):
        return possible[0]
    raise ValueError(
        f"it is not clear which axis of its {shape} values is which. {evidence.advice()}"
    )


def _may_name_channels(labels: list[str]) -> bool:
    """Whether the labels are words, and all differ."""
    return len(set(labels)) == len(labels) > 1 and not labels[0].lstrip("-").isdecimal()


def _holds_against_time_first(
    file: Path, evidence: Evidence, habit: Axes, possible: list[Axes]
) -> bool:
    """MATLAB users put time first. Warn if they may have, and give way if that is likely."""
    rival = ("time", "channel", "epoch")[: len(habit)]
    if rival == habit or rival not in possible or not evidence.is_long(rival):
        return True
    seconds = evidence.shape[-1] / evidence.sfreq
    is_rival_longer = evidence.shape[0] > evidence.shape[-1]
    if is_rival_longer and seconds < _BRIEF_SECONDS / 2:
        return False
    is_doubtful = seconds < _BRIEF_SECONDS or len(evidence.labels) < 2
    if evidence.is_matlab or (is_rival_longer and is_doubtful):
        warn(file, f"it is read as {evidence.reading(habit)}, a guess. {evidence.advice()}.")
    return True


def _habit(evidence: Evidence) -> Axes:
    """The layout that such an array usually has; empty if there is none."""
    shape, is_labelled = evidence.shape, len(evidence.labels) > 1
    if len(shape) == 2:
        if shape[1] < min(SHORTEST_EPOCH, shape[0]):
            return ("time", "channel")
        return ("epoch", "time") if is_labelled else ()
    has_few_channels = shape[1] < SHORTEST_EPOCH and shape[0] < shape[2]
    is_usual = is_labelled or has_few_channels or not evidence.is_matlab
    return AXES if is_usual and shape[2] >= shape[1] else ()


def arrange(array: np.ndarray, axes: Axes) -> np.ndarray:
    """Return a view as (n_epochs, n_channels, n_times)."""
    if array.ndim > len(axes):
        array = np.atleast_1d(array.squeeze())
    missing = [axis for axis in AXES if axis not in axes]
    array = array[(..., *[np.newaxis] * len(missing))]
    return array.transpose([[*axes, *missing].index(axis) for axis in AXES])
