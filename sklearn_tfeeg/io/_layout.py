"""What arrays and tables share: the names of labels and subjects, and doubts about axes."""

from collections.abc import Callable, Sequence
from itertools import groupby
from typing import Any

import numpy as np

from ._source import Annotation, option

SHORTEST_EPOCH = 16  # fewer values than this are taken for channels, not for samples
LABEL_NAMES = ("label", "labels", "class", "target", "y", "condition", "trial_type")
SUBJECT_NAMES = tuple(
    stem + ending
    for stem in ("subject", "patient", "participant", "group")
    for ending in ("", "s", "_id", "_ids")
)


def ambiguous(shape: Sequence[int]) -> ValueError:
    """The error for a table whose axes cannot be told, with the layouts to try."""
    return ValueError(
        f"it is not clear which axis of its {' x '.join(map(str, shape))} values is time. "
        f"Set {option('layout')} to 'time,channel' for a channel in each column, 'channel,time' "
        "for one in each row, or 'epoch,time' for an epoch in each row"
    )


def as_text(value: Any) -> str:
    """A label or name; the number 1.0 is the label "1"."""
    while isinstance(value, np.ndarray) and value.size == 1:
        value = value.item()
    if isinstance(value, bytes):
        value = value.decode(errors="replace")
    if isinstance(value, float | np.floating):
        if np.isnan(value):
            return ""
        if float(value).is_integer():
            value = int(value)
    return "" if isinstance(value, np.ndarray) and not value.size else str(value).strip()


def label_events(
    labels: Sequence[str],
    stretches: np.ndarray,
    sfreq: float,
    place: Callable[[int], str] = "epoch {}".format,
) -> list[Annotation]:
    """Turn a label for each stretch, or for each sample, into events; `place` names a stretch."""
    per_stretch = len(labels) == len(stretches)
    events = []
    for number, (time, first, length) in enumerate(stretches.tolist()):
        runs = [(labels[number], length)] if per_stretch else _runs(labels[first : first + length])
        for label, count in runs:
            if label:
                events.append(Annotation(time / sfreq, count / sfreq, label))
            elif per_stretch:
                raise ValueError(f"{place(number)} has no label. Add one, or remove it")
            time += count
    return events


def _runs(labels: Sequence[str]) -> list[tuple[str, int]]:
    return [(label, sum(1 for _ in run)) for label, run in groupby(labels)]
