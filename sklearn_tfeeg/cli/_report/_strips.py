"""A long recording as a strip, and its traces around an event.

Across, all is placed in per cent, so a strip fills any screen and its text keeps its size.
"""

from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np
from scipy import fft

from ._figures import COLOURS, png_link, round_ticks
from ._markup import Markup, tag

Span = tuple[float, float]  # onset and duration

FOUND, TRUE, FLAGGED = COLOURS[1], COLOURS[2], "#8a8a8a"
_HIGHEST = 40  # Hz
_BLOCK = 2**20  # samples of all channels
_SPECTROGRAM, _PROBABILITY, _LANE, _ROW = 90, 56, 15, 19  # heights
_TRACE_COLUMNS = 400
MOST_CHANNELS = 24


def _text(text: str, x: object, y: float, anchor: str = "end", **style: object) -> Markup:
    return tag("text", text, x=x, y=f"{y:g}", text_anchor=anchor, **style)


def _stretched(top: float, height: float, width: float, *marks: Markup) -> Markup:
    """Marks drawn `width` across, stretched to the width of the strip."""
    size = {"viewBox": f"0 0 {width:g} {height:g}", "preserveAspectRatio": "none"}
    return tag("svg", *marks, y=top, width="100%", height=height, **size)


def _curve(x: np.ndarray, y: np.ndarray, **style: object) -> Markup:
    """Whole numbers, as short steps; NaN lifts the pen."""
    steps, last = [], None
    for point in zip(x.tolist(), np.rint(y).tolist(), strict=True):
        if np.isnan(point[1]):
            last = None
        elif point != last:
            across, down = np.subtract(point, last or 0)
            steps.append(f" {across:g} {down:g}" if last else f"M{across:g} {down:g}l0 0")
            last = point
    path = "".join(steps).replace(" -", "-")
    return tag("path", d=path, fill="none", vector_effect="non-scaling-stroke", **style)


def _lanes(lanes: dict[str, Iterable[Span]], view: Span, top: float) -> list[Markup]:
    """A row of bars for each kind of span: found, true or flagged."""
    parts = []
    for row, (name, spans) in enumerate(lanes.items()):
        y, taken = top + row * _LANE, np.zeros(1002, bool)  # spans that touch on screen are one
        for onset, duration in spans:
            first, last = (np.array([onset, onset + duration]) - view[0]) / view[1] * 1000
            if last >= 0 and first < 1000:
                taken[1 + int(max(first, 0)) : 2 + int(np.clip(last - 1e-6, first, 999))] = True
        colour = {"found": FOUND, "true": TRUE}.get(name, FLAGGED)
        bars = [
            tag("rect", x=f"{a / 10:g}%", width=f"{(b - a) / 10:g}%", y=y + 1, height=_LANE - 5)
            for a, b in np.flatnonzero(np.diff(taken)).reshape(-1, 2)
        ]
        parts += [
            tag("rect", y=y, width="100%", height=_LANE - 3, fill="#f1f1f1"),
            tag("g", *bars, fill=colour, stroke=colour, class_=name),
            _text(name, -6, y + 10),
        ]
    return parts


def _framed(title: str, view: Span, height: float, *marks: Markup, unit: str = "s") -> Markup:
    """Marks above a time axis."""
    seconds = {"s": 1, "min": 60, "h": 3600}[unit]
    parts = [_text(f"time ({unit})", -24, height + 17)]
    for tick in round_ticks((view[0] + view[1]) / seconds, view[0] / seconds):
        x = f"{(tick * seconds - view[0]) / view[1]:.2%}"
        line = tag("line", x1=x, x2=x, y1=height, y2=height + 4, stroke="#888")
        parts += [line, _text(f"{tick:.7g}", x, height + 17, "middle")]
    svg = tag("svg", *marks, *parts, width="100%", height=height + 22, role="img", aria_label=title)
    return tag("div", svg, class_="strip")


def mean_power(recording: Any, total: float, n_columns: int) -> tuple[np.ndarray, float]:
    """The channels' mean power (n_freqs, n_columns), NaN where none is known, and the bins' Hz."""
    sfreq = recording.sfreq
    length = max(round(sfreq), 2)
    hop = int(np.clip(total * sfreq / n_columns, 1, length))
    n_freqs = min(int(_HIGHEST * length / sfreq), length // 2) + 1
    sums, counts = np.zeros((n_columns, n_freqs)), np.zeros(n_columns)
    size = max(_BLOCK // (length * len(recording.ch_names)), 1)
    for time, first, n_samples in recording.stretches.tolist():
        for start in range(0, n_samples - length + 1, hop * size):
            stop = min(start + hop * (size - 1) + length, n_samples)
            samples = recording.samples(first + start, first + stop)
            samples = np.where(np.isfinite(samples), samples, np.nan)
            frames = np.lib.stride_tricks.sliding_window_view(samples, length, axis=1)[:, ::hop]
            frames = (frames - frames.mean(axis=-1, keepdims=True)) * np.hanning(length + 2)[1:-1]
            power = np.abs(fft.rfft(frames)[..., :n_freqs]) ** 2
            middles = (time + start + hop * np.arange(power.shape[1]) + length / 2) / sfreq
            columns = np.minimum((middles / total * n_columns).astype(int), n_columns - 1)
            np.add.at(sums, columns, np.nansum(power, axis=0))
            np.add.at(counts, columns, np.isfinite(power[..., 0]).sum(axis=0))
    return sums.T / np.where(counts, counts, np.nan), sfreq / length


def _spectrogram(recording: Any, total: float, n_columns: int) -> list[Markup]:
    power, spacing = mean_power(recording, total, n_columns)
    levels = np.zeros(power.shape, np.uint8)
    known = power > 0
    if known.any():
        decibels = 10 * np.log10(power[known])
        low, high = np.percentile(decibels, [10, 99.8])
        levels[known] = np.clip((decibels - low) / (high - low or 1) * 63, 0, 63).astype(int) * 4
    size = {"width": "100%", "height": _SPECTROGRAM, "preserveAspectRatio": "none"}
    parts = [tag("image", href=png_link(levels[::-1]), **size)]
    for tick in round_ticks((len(power) - 1) * spacing):
        y = _SPECTROGRAM * (1 - (tick / spacing + 0.5) / len(power))
        parts.append(_text(f"{tick:g} Hz", -6, round(y) + 3))
    return parts


def _probability(events: Any, threshold: float, n_columns: int, top: float) -> list[Markup]:
    """A column shows its highest value, so that no short alarm is averaged away."""
    columns = np.rint(np.asarray(events.times) / events.recording_duration * n_columns)
    x, which = np.unique(columns, return_inverse=True)
    highest = np.full(len(x), np.nan)
    np.fmax.at(highest, which, events.probabilities)
    if len(x) > 1:  # no line across a gap
        gaps = np.flatnonzero(np.diff(x) > 2 * np.median(np.diff(x)) + 1) + 1
        x, highest = np.insert(x, gaps, 0), np.insert(highest, gaps, np.nan)
    line = _curve(x, (1 - highest) * _PROBABILITY, stroke=COLOURS[0], stroke_width=1.4)
    y = f"{top + (1 - threshold) * _PROBABILITY:.1f}"
    return [
        tag("rect", y=top, width="100%", height=_PROBABILITY, fill="#f7f7f7"),
        tag("line", x2="100%", y1=y, y2=y, stroke=FOUND, stroke_dasharray=4),
        _stretched(top, _PROBABILITY, n_columns, line),
        _text("1", -6, top + 9),
        _text("probability", -6, top + _PROBABILITY / 2 + 4),
        _text("0", -6, top + _PROBABILITY),
    ]


def strip(
    recording: Any, events: Any, threshold: float, lanes: dict[str, Any], n_columns: int
) -> Markup:
    """A whole recording: its spectrogram, the detector's probability, and the lanes."""
    total, top = events.recording_duration, _SPECTROGRAM + _PROBABILITY + 16
    marks = [
        *_spectrogram(recording, total, n_columns),
        *_probability(events, threshold, n_columns, _SPECTROGRAM + 10),
        *_lanes(lanes, (0, total), top),
    ]
    unit = "h" if total > 3 * 3600 else "min" if total > 600 else "s"
    title = "Spectrogram, probability and events"
    return _framed(title, (0, total), top + _LANE * len(lanes), *marks, unit=unit)


def _samples_in(recording: Any, view: Span) -> np.ndarray:
    """NaN fills the gaps."""
    start, n_shown = (round(seconds * recording.sfreq) for seconds in view)
    shown = np.full((len(recording.ch_names), max(n_shown, 1)), np.nan)
    for time, first, length in recording.stretches.tolist():
        begin, end = max(start, time), min(start + n_shown, time + length)
        if begin < end:
            shift = first - time  # from the recording's clock to its stored samples
            shown[:, begin - start : end - start] = recording.samples(begin + shift, end + shift)
    return np.where(np.isfinite(shown), shown, np.nan)[:MOST_CHANNELS]


def traces(recording: Any, view: Span, lanes: dict[str, Any]) -> tuple[Markup, float]:
    """The picture, and the signals' value from one row to the next. Each column keeps its peaks."""
    rows = np.ma.masked_invalid(_samples_in(recording, view))
    rows = rows - np.ma.median(rows, axis=1)[:, None]
    sizes = np.abs(rows.compressed())
    spacing = float(f"{2.5 * np.percentile(sizes, 97) if sizes.size else 0:.1g}") or 1.0
    edges = np.unique(np.arange(_TRACE_COLUMNS) * rows.shape[1] // _TRACE_COLUMNS)
    pitch = max(_ROW, 150 // (len(rows) + 1))
    top, height = _LANE * len(lanes), pitch * (len(rows) + 1)
    names: Sequence[str] = recording.ch_names
    lines, labels = [], []
    for number, row in enumerate(rows.filled(np.nan), 1):
        low, high = np.fmin.reduceat(row, edges), np.fmax.reduceat(row, edges)
        is_rising = row[edges] < (low + high) / 2
        peaks = np.where(is_rising, [low, high], [high, low]).T.ravel()
        y = pitch * (number - np.clip(peaks / spacing, -3, 3))
        lines.append(_curve(np.arange(len(y)), 2 * y))
        name = names[number - 1]
        if len(name) > 9:
            name = name[:9] + "…"
        labels.append(_text(name, -6, top + pitch * number + 4))
    drawn = tag("g", *lines, stroke="#222", stroke_width=0.6, transform="scale(1 .5)")
    marks = [*_lanes(lanes, view, 0), _stretched(top, height, 2 * len(edges), drawn), *labels]
    return _framed("Traces", view, top + height, *marks), spacing
