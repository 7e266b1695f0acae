"""Where the epochs of one recording lie, and which label each gets. Times are in samples."""

from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

import numpy as np

from .._core.params import check_positive, check_real, is_list, refuse
from ._recording import OpenRecording
from ._source import BACKGROUND, Annotation, option, some, warn
from .labels._choice import in_order

# Annotations are rounded, so that neighbours often overlap by a sample or two.
_TOLERATED_SHARE = 0.01
_FARTHEST = 2**52  # in samples; floats count exactly up to here


class Span(NamedTuple):
    """An annotation in samples."""

    start: int
    stop: int
    label: str


class Cut(NamedTuple):
    """For each epoch: its time, length, stretch, label, and the trial it belongs to."""

    times: np.ndarray
    lengths: np.ndarray
    stretches: np.ndarray
    labels: np.ndarray
    trials: np.ndarray

    def select(self, which: np.ndarray) -> "Cut":
        """The epochs that a mask or a list of indices picks."""
        return Cut(*(field[which] for field in self))

    @staticmethod
    def join(cuts: Sequence["Cut"]) -> "Cut":
        return Cut(*(np.concatenate(fields) for fields in zip(*cuts, strict=True)))


class Cutter:
    """The cutting options of `read_epochs`, checked and turned into samples.

    `length` is None if each stretch or event is one epoch. `hop` leads from one start to the next.
    """

    def __init__(
        self, sfreq: float, duration: float | None, overlap: float, offset: float | None, align: str
    ) -> None:
        self.sfreq, self.align = sfreq, align
        self.length: int | None = None
        self.hop: int | None = None
        self.offset: int | None = None
        overlap = check_real("overlap", overlap, 0)
        if offset is not None:
            self.offset = _in_samples(check_real("offset", offset, -_FARTHEST), sfreq)
            if duration is None or overlap or align == "grid":
                refuse("offset", offset, "given with duration, and without overlap or align='grid'")
        if duration is None:
            if overlap:
                refuse("overlap", overlap, "0 unless duration is given")
            return
        self.length = _in_samples(check_positive("duration", duration), sfreq)
        if self.length < 1:
            refuse("duration", duration, f"at least one sample, {1 / sfreq:g} s")
        self.hop = self.length - _in_samples(overlap, sfreq)
        if self.hop < 1:
            refuse("overlap", overlap, f"in seconds, and less than duration={duration:g}")

    def cut(
        self, recording: OpenRecording, events: Sequence[Annotation], classes: dict[str, str] | None
    ) -> Cut:
        """Place one recording's epochs. `classes` keeps only its labels, and renames them."""
        spans = _as_spans(events, classes, recording.event_rate)
        if self.offset is not None and self.length is not None:
            offset = self.offset - self._stored_offset(recording)
            cut = around_events(recording.stretches, spans, self.length, offset)
            _warn_of_lost_events(recording, spans, cut)
            return cut
        if self.align == "grid":
            cut = on_a_grid(recording.stretches, spans, self.length, self.hop)
        else:
            with_rest = self.length is not None if classes is None else BACKGROUND in classes
            cut = at_events(recording.stretches, spans, self.length, self.hop, with_rest)
            _warn_of_short_events(recording, spans, self.length or 0)
        if classes is None:
            return cut
        is_background = cut.labels == BACKGROUND
        if BACKGROUND not in classes and BACKGROUND not in classes.values():
            return cut.select(~is_background)
        cut.labels[is_background] = classes.get(BACKGROUND, BACKGROUND)
        return cut

    def _stored_offset(self, recording: OpenRecording) -> int:
        """From its event to the start of an epoch that a file holds ready-cut."""
        source = recording.source
        return _in_samples(source.first_time, self.sfreq) if source.holds_epochs else 0

    def tmin(self, recordings: Sequence[OpenRecording], starts_at_cues: bool) -> float | None:
        """Seconds from its event to each epoch's start, if that is known and one for all."""
        if self.offset is not None:
            return self.offset / self.sfreq
        first, *others = {self._stored_offset(recording) for recording in recordings}
        if others or (first and self.length is not None):  # stored epochs may be cut up further
            return None
        return first / self.sfreq if first or starts_at_cues else None

    def baseline(self, times: Any, recording: OpenRecording, n_times: int) -> slice | None:
        """The samples of an epoch between `times`, with both ends, as in MNE."""
        if times is None:
            return None
        first = self._stored_offset(recording) if self.offset is None else self.offset
        takes = (
            f"two times in order within the epoch, which runs from {first / self.sfreq:g} to "
            f"{(first + n_times) / self.sfreq:g} s after its event (see offset)"
        )
        if not is_list(times) or len(times) != 2:
            refuse("baseline", times, takes)

        def place(seconds: Any) -> int:
            return _in_samples(check_real("baseline", seconds, -_FARTHEST), self.sfreq) - first

        start = 0 if times[0] is None else place(times[0])
        stop = n_times if times[1] is None else place(times[1])
        if not 0 <= start < stop <= n_times:
            refuse("baseline", times, takes)
        return slice(start, stop + 1)


def _in_samples(seconds: float, sfreq: float) -> int:
    return round(max(min(seconds * sfreq, _FARTHEST), -_FARTHEST))


def _as_spans(
    events: Sequence[Annotation], classes: dict[str, str] | None, sfreq: float
) -> list[Span]:
    """The events that are wanted, in samples and under the names of their classes."""
    spans = []
    for onset, duration, label in events:
        if classes is None or label in classes:
            start = _in_samples(onset, sfreq)
            stop = start + _in_samples(duration, sfreq)
            spans.append(Span(start, stop, label if classes is None else classes[label]))
    return spans


def _warn_of_lost_events(recording: OpenRecording, spans: Sequence[Span], cut: Cut) -> None:
    n_lost = len({(span.start, span.label) for span in spans}) - len(cut.times)
    if n_lost:
        warn(recording.file, f"{n_lost} event(s) lie too near an end or a break for an epoch.")


def _warn_of_short_events(recording: OpenRecording, spans: Sequence[Span], length: int) -> None:
    short = [
        label for start, stop, label in spans if 0 < stop - start < length and label != BACKGROUND
    ]
    if short:
        warn(
            recording.file,
            f"{len(short)} event(s) are too short for an epoch: {some(in_order(short))}. "
            f"With {option('offset')}, each event starts one.",
        )


def on_a_grid(
    stretches: np.ndarray, spans: Sequence[Span], length: int | None, hop: int | None
) -> Cut:
    """Cut each stretch from its start; an epoch gets the label that covers most of it."""
    pieces = [(time, time + n, index) for index, (time, _, n) in enumerate(stretches.tolist())]
    times, lengths, indices = _tile(pieces, length, hop)
    labels = np.full(len(times), BACKGROUND, dtype=object)
    most = lengths - _covered(spans, times, lengths)
    for label, covered in _by_label(spans, times, lengths):
        wins = (covered >= most) & (covered > 0)
        labels[wins], most[wins] = label, covered[wins]
    changes = (labels[1:] != labels[:-1]) | (np.diff(indices) != 0)
    trials = np.append(0, np.cumsum(changes))[: len(times)]
    return Cut(times, lengths, indices, labels, trials)


def at_events(
    stretches: np.ndarray,
    spans: Sequence[Span],
    length: int | None,
    hop: int | None,
    with_rest: bool,
) -> Cut:
    """Cut each event from its onset, and `with_rest` the time between; none crosses a boundary."""
    begins, ends = stretches[:, 0], stretches[:, 0] + stretches[:, 2]
    lasting = [span for span in spans if span.stop > span.start]
    instants = [Span(at, at + (length or 0), label) for at, stop, label in spans if stop == at]
    listed = lasting + instants
    if with_rest and len(stretches):
        edges = [int(begins[0]), *_merge(listed).ravel().tolist(), int(ends[-1])]
        listed += [Span(a, b, BACKGROUND) for a, b in zip(edges[::2], edges[1::2], strict=True)]
    listed = sorted(set(listed))
    # A piece is the part of one span that lies in one stretch.
    pieces: list[tuple[int, int, int]] = []
    origins = []
    for number, (start, stop, _) in enumerate(listed):
        for index in range(np.searchsorted(ends, start, "right"), np.searchsorted(begins, stop)):
            pieces.append((max(start, begins[index]), min(stop, ends[index]), len(pieces)))
            origins.append((index, number))
    times, lengths, which = _tile(pieces, length, hop)
    indices, trials = np.array(origins, int).reshape(-1, 2)[which].T
    labels = np.array([listed[number].label for number in trials], dtype=object)
    pure = np.ones(len(times), bool)
    for label, covered in _by_label(lasting, times, lengths):
        pure &= (labels == label) | (covered <= _TOLERATED_SHARE * lengths)
    order = np.flatnonzero(pure)[np.argsort(times[pure], kind="stable")]
    return Cut(times, lengths, indices, labels, trials).select(order)


def around_events(stretches: np.ndarray, spans: Sequence[Span], length: int, offset: int) -> Cut:
    """One epoch `offset` after each onset, whatever else happens in it, unless a break does."""
    listed = sorted({(start + offset, label) for start, _, label in spans})
    times = np.array([time for time, _ in listed], np.int64)
    indices = np.searchsorted(stretches[:, 0], times, "right") - 1
    # A time before the first stretch has the index -1, and so an end that nothing fits before.
    ends = np.append(stretches[:, 0] + stretches[:, 2], np.iinfo(np.int64).min)
    fits = times + length <= ends[indices]
    labels = np.array([label for _, label in listed], dtype=object)
    lengths, trials = np.full(len(times), length), np.arange(len(times))
    return Cut(times, lengths, indices, labels, trials).select(fits)


def _tile(
    pieces: Sequence[tuple[int, int, int]], length: int | None, hop: int | None
) -> tuple[np.ndarray, ...]:
    """Return the time, length and tag of each epoch that fits in a (start, stop, tag)."""
    starts, stops, tags = np.array(pieces, np.int64).reshape(-1, 3).T
    if length is None or hop is None:
        kept = stops > starts
        return starts[kept], (stops - starts)[kept], tags[kept]
    counts = np.maximum((stops - starts - length) // hop + 1, 0)
    ranks = np.arange(counts.sum()) - np.repeat(counts.cumsum() - counts, counts)
    return starts.repeat(counts) + hop * ranks, np.full(len(ranks), length), tags.repeat(counts)


def _merge(spans: Sequence[Span]) -> np.ndarray:
    """The (start, stop) of each run of time that the spans cover, in order."""
    merged: list[list[int]] = []
    for start, stop, _ in sorted(span for span in spans if span.stop > span.start):
        if merged and start <= merged[-1][1]:
            merged[-1][1] = max(merged[-1][1], stop)
        else:
            merged.append([start, stop])
    return np.array(merged, np.int64).reshape(-1, 2)


def _covered(spans: Sequence[Span], times: np.ndarray, lengths: np.ndarray) -> np.ndarray:
    """The samples of each epoch that lie within any of `spans`."""
    merged = _merge(spans)
    if not len(merged):
        return np.zeros(len(times), np.int64)
    so_far = np.append(0, np.cumsum(merged[:, 1] - merged[:, 0])).repeat(2)[1:-1]
    before, until = (np.interp(t, merged.ravel(), so_far) for t in (times, times + lengths))
    return np.rint(until - before).astype(np.int64)


def _by_label(
    spans: Sequence[Span], times: np.ndarray, lengths: np.ndarray
) -> Iterator[tuple[str, np.ndarray]]:
    """Each label, and the samples of each epoch that it covers. Background leads, to lose ties."""
    groups: dict[str, list[Span]] = {}
    for span in sorted(spans, key=lambda span: (span.label != BACKGROUND, span.label)):
        groups.setdefault(span.label, []).append(span)
    for label, group in groups.items():
        yield label, _covered(group, times, lengths)


def mean_over(cut: Cut, starts: np.ndarray, stops: np.ndarray, values: np.ndarray) -> np.ndarray:
    """Each epoch's mean of the values that hold from `starts` to `stops`, if they cover half."""
    known = ~np.isnan(values)
    edges = np.concatenate([[0], starts[known], stops[known]])
    order = np.argsort(edges, kind="stable")

    def integral(heights: np.ndarray) -> np.ndarray:
        levels = np.concatenate([[0], heights, -heights])[order].cumsum()
        so_far = np.append(0, np.cumsum(levels[:-1] * np.diff(edges[order])))
        before, until = (
            np.interp(t, edges[order], so_far) for t in (cut.times, cut.times + cut.lengths)
        )
        return until - before

    covered = integral(np.ones(known.sum()))
    return integral(values[known]) / np.where(covered >= cut.lengths / 2, covered, np.nan)
