"""Fit the classifier, and judge each training recording with a copy that has not seen it."""

import warnings
from collections.abc import Callable, Iterator, Sequence
from itertools import islice
from typing import Any

import numpy as np
from sklearn import get_config
from sklearn.base import clone
from sklearn.pipeline import Pipeline
from sklearn.utils.validation import has_fit_parameter

from .._core.inputs import LARGEST_SAMPLE
from .._core.recording import Recording, attach
from ._artefacts import with_artefact
from ._events import Smoother
from ._features import WindowFeatures
from ._recordings import ContinuousRecording, LabelledRecording, is_within
from ._threshold import HeldOut, Trace
from ._veto import ArtefactVeto
from ._windows import RowMaker, WindowRow, as_input, probabilities_of

_N_FOLDS = 3
_MOST_OF_A_CLASS = 2000  # windows to learn from
_KEPT_BYTES = 2**28
_BYTES_PER_ROW = 200  # besides its values
_ROWS_AT_ONCE = 256
_N_ARTEFACTS, _MOST_IN_A_RECORDING = 160, 12  # simulated
_CLEAN_SECONDS, _SPOILT_SECONDS = 20, 16  # of each: a baseline, and then the artefact
_ROWS_OF_AN_ARTEFACT = 8


def train(
    classifier: Any,
    features: WindowFeatures,
    labelled: Sequence[LabelledRecording],
    advance: Callable[[int], None],
    *,
    with_veto: bool = True,
) -> tuple[Any, list[HeldOut]]:
    """Return the classifier fitted to all recordings, and their out-of-fold probabilities.

    It passes over the recordings twice, and tells `advance` of each.
    """
    # For each recording: its windows' numbers, whether they lie in an event, and their folds.
    numbers = [_window_numbers(one.recording, features) for one in labelled]
    for own, one in zip(numbers, labelled, strict=True):
        if not len(own):
            warnings.warn(
                f"{one.recording.name} has no stretch of {features.duration:g} s, a window's "
                "length, so nothing is learned from it.",
                stacklevel=3,
            )
    targets = [
        is_within(features.centres(own), one.spans)
        for own, one in zip(numbers, labelled, strict=True)
    ]
    folds = _assign_folds(targets, [one.group for one in labelled])

    cache = _RowCache(features, [one.recording for one in labelled])
    rows, facts = [], []
    for index, places in enumerate(_sample_windows(targets)):
        place_of = {numbers[index][place]: place for place in places}
        for row in cache.rows(index):
            if row.number in place_of and not row.fault:
                place = place_of[row.number]
                rows.append(row)
                facts.append((targets[index][place], labelled[index].group, folds[index][place]))
        advance(1)
    y, groups, fold_of_row = np.reshape(facts, (-1, 3)).astype(int).T
    if not _has_both_classes(y):
        raise ValueError(
            f"Of {len(y)} good window(s), {y.sum()} lie within events: too few of one kind to "
            "learn from. Check the events' times, or lower duration."
        )

    X = as_input(rows)
    if features.keeps_samples:
        X = attach(X, Recording(sfreq=features.sfreq_))
    artefacts, fold_of_artefact = [], []
    if with_veto and not features.keeps_samples:
        for index, number, row in _artefact_rows(labelled, features):
            artefacts.append(row)
            fold_of_artefact.append(folds[index][np.searchsorted(numbers[index], number)])

    def fit_without(fold: int | None) -> Any:
        is_train = fold_of_row != fold
        model = _fit(classifier, X[is_train], y[is_train], groups[is_train])
        kept = [row for row, own in zip(artefacts, fold_of_artefact, strict=True) if own != fold]
        if not artefacts:
            return model
        # If one fold holds them all, each fold's probabilities must still be on the same scale.
        return ArtefactVeto(model).fit(X[is_train & (y == 1)], as_input(kept or artefacts))

    fitted = fit_without(None)
    without_fold = {}
    for fold in np.unique(np.concatenate(folds)):
        if _has_both_classes(y[fold_of_row != fold]):
            without_fold[fold] = fit_without(fold)
        else:
            warnings.warn(
                "There are too few events to hold any out, so the threshold is set on the "
                "training windows themselves. Add recordings, or set the threshold.",
                stacklevel=3,
            )
            without_fold[fold] = fitted

    held_out = []
    for index, one in enumerate(labelled):
        seen, probabilities = _out_of_fold(
            cache.rows(index), numbers[index], folds[index], without_fold
        )
        traces = _smoothed(features.centres(seen), probabilities, one.recording, features)
        held_out.append(HeldOut(traces, one.spans, one.recording.seconds))
        advance(1)
    return fitted, held_out


class _RowCache:
    """Keeps each recording's rows for the second pass while there is room."""

    def __init__(self, features: WindowFeatures, recordings: list[ContinuousRecording]) -> None:
        self.features, self.recordings = features, recordings
        self.kept: dict[int, list[WindowRow]] = {}
        self.room = _KEPT_BYTES

    def rows(self, index: int) -> Iterator[WindowRow]:
        if index in self.kept:
            yield from self.kept[index]
            return
        kept, room = [], self.room
        for row in rows_of(self.recordings[index], self.features):
            room -= _BYTES_PER_ROW + (0 if row.values is None else row.values.nbytes)
            if room > 0:
                kept.append(row)
            yield row
        if room > 0:
            self.kept[index], self.room = kept, room


def rows_of(recording: ContinuousRecording, features: WindowFeatures) -> Iterator[WindowRow]:
    """The rows that a stream would make of this recording."""
    maker = RowMaker(features, recording.sfreq)
    for position, first, n_samples in recording.stretches.tolist():
        if position != maker.cutter.n_seen:
            yield from maker.flush()
            maker.cutter.jump(position)
        for samples in recording.chunks(first, n_samples):
            yield from maker.feed(samples)
    yield from maker.flush()


def _artefact_rows(
    labelled: Sequence[LabelledRecording], features: WindowFeatures
) -> Iterator[tuple[int, int, WindowRow]]:
    """Rows of background with simulated artefacts, each with its recording and first window."""
    rng = np.random.RandomState(0)
    spoilt_seconds = max(_SPOILT_SECONDS, 2 * features.duration)
    clean_seconds = max(_CLEAN_SECONDS, features.duration)
    seconds = clean_seconds + spoilt_seconds
    places = _background_places(labelled, features, seconds)
    for kind, (index, number, first) in enumerate(places):
        recording = labelled[index].recording
        samples = recording.samples(first, first + int(seconds * recording.sfreq))
        if not (np.abs(samples) <= LARGEST_SAMPLE).all():
            continue
        start = round(clean_seconds * recording.sfreq)
        maker = RowMaker(features, recording.sfreq)
        made = [*maker.feed(with_artefact(samples, recording.sfreq, start, kind, rng))]
        made += maker.flush()
        spoilt = [r for r in made if features.centres(r.number) > clean_seconds and not r.fault]
        for row in spoilt[:: max(round(len(spoilt) / _ROWS_OF_AN_ARTEFACT), 1)]:
            yield index, number, row


def _background_places(
    labelled: Sequence[LabelledRecording], features: WindowFeatures, seconds: float
) -> list[tuple[int, int, int]]:
    """Where `seconds` without an event start: the recording, the window and the stored sample."""
    n_each = min(_N_ARTEFACTS // len(labelled) + 1, _MOST_IN_A_RECORDING)
    places = []
    for index, one in enumerate(labelled):
        sfreq, own = one.recording.sfreq, []
        too_near = [(start - seconds, stop) for start, stop in one.spans]
        for position, first, n_samples in one.recording.stretches.tolist():
            offsets = np.arange(0, n_samples - seconds * sfreq, 2 * sfreq).astype(int)
            for offset in offsets[~is_within((position + offsets) / sfreq, too_near)].tolist():
                number = int((position + offset) / sfreq / features.step)
                own.append((index, number, first + offset))
        places += _evenly(own, n_each)
    return _evenly(places, min(_N_ARTEFACTS, len(places)))


def _evenly(items: list[Any], count: int) -> list[Any]:
    return [items[place] for place in np.linspace(0, len(items) - 1, count).astype(int) if items]


def _window_numbers(recording: ContinuousRecording, features: WindowFeatures) -> np.ndarray:
    """The number of each window that lies within a stretch."""
    numbers = [np.zeros(0)]
    for position, _, n_samples in recording.stretches.tolist():
        start, length = position / recording.sfreq, n_samples / recording.sfreq
        last = (start + length - features.duration) // features.step
        numbers.append(np.arange(np.ceil(start / features.step), last + 1))
    return np.concatenate(numbers).astype(int)


def _sample_windows(targets: list[np.ndarray]) -> list[set[int]]:
    """The places of the windows to learn from in each recording, spread evenly over each class.

    A recording's share is the root of its size, so that a long one does not drown the others.
    """
    chosen: list[set[int]] = [set() for _ in targets]
    for is_event in (False, True):
        members = [np.flatnonzero(target == is_event) for target in targets]
        roots = np.sqrt([len(places) for places in members])
        quotas = np.ceil(_MOST_OF_A_CLASS * roots / max(roots.sum(), 1)).astype(int)
        for own, places, quota in zip(chosen, members, quotas, strict=True):
            evenly = np.linspace(0, len(places) - 1, quota).astype(int)
            own.update(places[evenly].tolist())
    return chosen


def _assign_folds(targets: list[np.ndarray], groups: list[int]) -> list[np.ndarray]:
    """Each window's fold: by group or else by recording, if two have events; else by time."""
    has_events = [target.any() for target in targets]
    for units in (np.array(groups), np.arange(len(groups))):
        with_events = np.unique(units[has_events])
        if len(with_events) > 1:
            order = [*with_events, *np.setdiff1d(units, with_events)]
            fold_of = {unit: rank % _N_FOLDS for rank, unit in enumerate(order)}
            pairs = zip(targets, units, strict=True)
            return [np.full(len(target), fold_of[unit]) for target, unit in pairs]
    folds = []
    for target in targets:  # each event with the background before it
        n_ended = np.cumsum(np.diff(target.astype(int), prepend=0) < 0)
        folds.append(n_ended % _N_FOLDS)
    return folds


def _has_both_classes(y: np.ndarray) -> bool:
    return bool(np.bincount(y, minlength=2).min() >= 2)


def _fit(classifier: Any, X: np.ndarray, y: np.ndarray, groups: np.ndarray) -> Any:
    """Fit a copy, with the groups if its last step takes them."""
    name, last = classifier.steps[-1] if isinstance(classifier, Pipeline) else ("", classifier)
    if not has_fit_parameter(last, "groups"):
        return clone(classifier).fit(X, y)
    is_routed = get_config()["enable_metadata_routing"] or not name
    keyword = "groups" if is_routed else f"{name}__groups"
    return clone(classifier).fit(X, y, **{keyword: groups})


def _out_of_fold(
    rows: Iterator[WindowRow], numbers: np.ndarray, folds: np.ndarray, without_fold: dict[int, Any]
) -> tuple[np.ndarray, np.ndarray]:
    """Each row's number, and its probability from the classifier that has not seen its fold."""
    seen: list[int] = []
    probabilities: list[float] = []
    while len(numbers) and (batch := list(islice(rows, _ROWS_AT_ONCE))):
        own_numbers = [row.number for row in batch]
        # Rounding to samples can fit in one more window than `numbers` has.
        places = np.minimum(np.searchsorted(numbers, own_numbers), len(numbers) - 1)
        own = np.empty(len(batch))
        for fold in np.unique(folds[places]):
            members = np.flatnonzero(folds[places] == fold)
            own[members] = probabilities_of(without_fold[fold], [batch[i] for i in members])
        seen += own_numbers
        probabilities += own.tolist()
    return np.array(seen, int), np.array(probabilities)


def _smoothed(
    times: np.ndarray,
    probabilities: np.ndarray,
    recording: ContinuousRecording,
    features: WindowFeatures,
) -> list[Trace]:
    """Smooth the probabilities as a stream does, which starts anew after each gap."""
    starts = recording.stretches[:, 0]
    stops = starts + recording.stretches[:, 2]
    precedes_gap = np.append(stops[:-1] != starts[1:], True)
    traces, first = [], 0
    for end in (stops[precedes_gap] / recording.sfreq).tolist():
        stop = int(np.searchsorted(times, end))
        smoother = Smoother(features.smoothing, features.step)
        smoothed: list[tuple[float, float]] = []
        for index in range(first, stop):
            smoothed += smoother.push(float(times[index]), float(probabilities[index]))
        smoothed += smoother.flush()
        if smoothed:
            traces.append(Trace(times[first:stop], np.array(smoothed)[:, 1], end))
        first = stop
    return traces
