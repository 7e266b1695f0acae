"""The length and place of epochs, from seconds to samples."""

from collections.abc import Sequence
from typing import Any

from .._core.params import check_positive, check_real, is_list, refuse
from ._cutting import Cut, Span, around_events, at_events, on_a_grid
from ._recording import OpenRecording
from ._source import BACKGROUND, Annotation, option, some, warn
from .labels._choice import in_order

_FARTHEST = 2**52  # in samples; floats count exactly up to here


def _in_samples(seconds: float, sfreq: float) -> int:
    return round(max(min(seconds * sfreq, _FARTHEST), -_FARTHEST))


class Window:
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
        spans = [
            Span(
                start := _in_samples(onset, recording.sfreq),
                start + _in_samples(duration, recording.sfreq),
                (classes or {}).get(label, label),
            )
            for onset, duration, label in events
            if classes is None or label in classes
        ]
        if self.offset is not None and self.length is not None:
            offset = self.offset - self._stored_offset(recording)
            cut = around_events(recording.stretches, spans, self.length, offset)
            if n_lost := len({(span.start, span.label) for span in spans}) - len(cut.times):
                warn(
                    recording.file,
                    f"{n_lost} event(s) lie too near an end or a break for an epoch.",
                )
            return cut
        if self.align == "grid":
            cut = on_a_grid(recording.stretches, spans, self.length, self.hop)
        else:
            with_rest = self.length is not None if classes is None else BACKGROUND in classes
            cut = at_events(recording.stretches, spans, self.length, self.hop, with_rest)
            short = [
                span.label for span in spans if 0 < span.stop - span.start < (self.length or 0)
            ]
            if short := [label for label in short if label != BACKGROUND]:
                warn(
                    recording.file,
                    f"{len(short)} event(s) are too short for an epoch: {some(in_order(short))}. "
                    f"With {option('offset')}, each event starts one.",
                )
        if classes is None:
            return cut
        kept = (cut.labels != BACKGROUND) | (BACKGROUND in (*classes, *classes.values()))
        cut.labels[cut.labels == BACKGROUND] = classes.get(BACKGROUND, BACKGROUND)
        return Cut(*(part[kept] for part in cut))

    def _stored_offset(self, recording: OpenRecording) -> int:
        """From its event to the start of an epoch that a file holds ready-cut."""
        source = recording.source
        return _in_samples(source.first_time, self.sfreq) if source.holds_epochs else 0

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
        start, stop = (
            edge
            if time is None
            else _in_samples(check_real("baseline", time, -_FARTHEST), self.sfreq) - first
            for time, edge in zip(times, (0, n_times), strict=True)
        )
        if not 0 <= start < stop <= n_times:
            refuse("baseline", times, takes)
        return slice(start, stop + 1)
