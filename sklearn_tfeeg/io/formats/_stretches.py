"""The runs of samples without a break, in files of epochs and in annotated recordings."""

import math
import re
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any

import numpy as np

from .._source import Annotation, stretches_from, warn

# The duration of a seam is time that is not in the file.
_SEAM = re.compile(r"(comment/)?boundary|new segment(/|$)", re.IGNORECASE)
_BAD = re.compile(r"(comment/)?bad|edge", re.IGNORECASE)


def end_to_end(epochs: Any) -> tuple[np.ndarray, Callable[[Sequence[int], int, int], np.ndarray]]:
    """The stretches and `read` of epochs, each (n_signals, n_times), without copying them."""
    edges = np.cumsum([0, *(epoch.shape[1] for epoch in epochs)])

    def read(indices: Sequence[int], start: int, stop: int) -> np.ndarray:
        first, end = np.searchsorted(edges, start, "right") - 1, np.searchsorted(edges, stop)
        parts = [
            epochs[at][list(indices), max(start - edges[at], 0) : stop - edges[at]]
            for at in range(first, end)
        ]
        return np.concatenate(parts, axis=1, dtype=np.float64)

    return stretches_from(edges[:-1], edges[-1]), read


def between_breaks(
    file: Path, events: Sequence[Annotation], n_samples: int, sfreq: float
) -> tuple[np.ndarray, list[Annotation]]:
    """Split a recording at its seams and around its bad time; return the other events too."""
    cuts, others = [(n_samples, n_samples)], []
    for event in events:
        if _SEAM.match(event.label):  # EEGLAB puts one half-way between two samples
            seam = math.ceil(event.onset * sfreq - 0.25)
            cuts.append((seam, seam))
        elif _BAD.match(event.label):
            cuts.append((round(event.onset * sfreq), round((event.onset + event.duration) * sfreq)))
        else:
            others.append(event)
    rows, start = [], 0
    for first, stop in sorted(cuts):
        first = min(first, n_samples)
        if first > start:
            rows.append((start, start, first - start))
        start = max(start, stop)
    stretches = np.array(rows, np.int64).reshape(-1, 3)
    lost = n_samples - stretches[:, 2].sum()
    if lost:
        warn(file, f"left out {lost / sfreq:g} s that are annotated as bad.")
    return stretches, others
