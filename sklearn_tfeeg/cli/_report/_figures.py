"""The report's pictures, as SVG, so that it needs no extra."""

import base64
import math
import struct
import zlib
from collections.abc import Sequence
from itertools import cycle

import numpy as np
from sklearn.metrics import auc, roc_curve

from ...evaluation import RegressionReport, Report
from ...timefreq import spectrogram
from ...timefreq._levels import decibels_below, to_levels
from ._markup import Markup, tag

_LEFT, _TOP, _WIDTH, _HEIGHT = 52, 8, 240, 200
_DECIBELS = 50
_MOST_DOTS = 3000
COLOURS = ("#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#000000")
_RAMP = ((20, 12, 60), (60, 80, 140), (30, 150, 140), (130, 210, 80), (255, 240, 90))


def round_ticks(end: float, start: float = 0) -> list[float]:
    """Round values from `start` to `end`, at most six."""
    span = end - start
    decade = 10 ** np.floor(np.log10(span / 5))
    step = next(decade * size for size in (1, 2, 5, 10) if span / (decade * size) < 5.999)
    first, last = int(np.ceil(start / step)), int(np.floor(end / step + 1e-9))
    return [step * number for number in range(first, last + 1)]


def _label(text: str, x: float, y: float, anchor: str = "middle") -> Markup:
    return tag("text", text, x=f"{x:.1f}", y=f"{y:.1f}", text_anchor=anchor)


def _upright(text: str, x: float) -> Markup:
    return tag("text", text, x=-_HEIGHT / 2, y=x, text_anchor="middle", transform="rotate(-90)")


def _stroke(path: str, colour: str = "#888", **style: object) -> Markup:
    return tag("path", d=path, stroke=colour, fill="none", **style)


def _chart(
    title: str,
    x_axis: tuple[str, float],
    y_axis: tuple[str, float],
    *marks: Markup,
    right: int = 18,
    start: float = 0,
) -> Markup:
    """Axes from `start` to the given ends, around marks placed in the plot's own pixels."""
    parts = [_label(x_axis[0], _WIDTH / 2, _HEIGHT + 36), _upright(y_axis[0], 14 - _LEFT)]
    for tick in round_ticks(x_axis[1], start):
        x = (tick - start) / (x_axis[1] - start) * _WIDTH
        parts += [_stroke(f"M{x:.1f} {_HEIGHT}v4"), _label(f"{tick:g}", x, _HEIGHT + 18)]
    for tick in round_ticks(y_axis[1], start):
        y = (y_axis[1] - tick) / (y_axis[1] - start) * _HEIGHT
        parts += [_stroke(f"M0 {y:.1f}h-4"), _label(f"{tick:g}", -7, y + 4, "end")]
    frame = _stroke(f"M0 0H{_WIDTH}V{_HEIGHT}H0z")
    plot = tag("g", frame, *marks, *parts, transform=f"translate({_LEFT} {_TOP})")
    width, height = _LEFT + _WIDTH + right, _TOP + _HEIGHT + 42
    return tag(
        "svg", plot, viewBox=f"0 0 {width} {height}", width=width, role="img", aria_label=title
    )


def _line(x: np.ndarray, y: np.ndarray, colour: str, **style: object) -> Markup:
    """A line through points whose coordinates run from 0 to 1."""
    pixels = np.rint(np.column_stack([x * _WIDTH, (1 - y) * _HEIGHT])).astype(int).tolist()
    points = " ".join(dict.fromkeys(f"{across},{down}" for across, down in pixels))
    return tag("polyline", points=points, fill="none", stroke=colour, **style)


def _legend_entry(colour: str, text: str) -> Markup:
    return tag("div", tag("span", "\N{BLACK SQUARE} ", style=f"color:{colour}"), text)


def roc_curves(report: Report, names: Sequence[str], positive: int | None) -> Markup:
    """Each class against the rest, from the pooled scores of all folds."""
    if report.scores is None:
        return tag("p", "No ROC curve: some fold gave no score for every class.")
    lines, keys = [_line(np.arange(2), np.arange(2), "#bbb", stroke_dasharray=4)], []
    for code, scores, colour in zip(report.classes, report.scores.T, cycle(COLOURS)):
        if positive in (None, code):
            false, true, _ = roc_curve(report.targets == code, scores)
            lines.append(_line(false, true, colour, stroke_width=2))
            keys.append(_legend_entry(colour, f"{names[code]}: area {auc(false, true):.3f}"))
    chart = _chart("ROC curves", ("1 \N{MINUS SIGN} specificity", 1), ("Sensitivity", 1), *lines)
    return tag("figure", chart, tag("figcaption", *keys))


def predicted_against_true(report: RegressionReport, noun: str = "test epoch") -> Markup:
    """A dot for each prediction, on equal scales, with the line of perfect prediction."""
    pairs = np.column_stack([report.targets, report.predictions])
    margin = 0.04 * np.ptp(pairs) or 1.0
    start, end = pairs.min() - margin, pairs.max() + margin
    shown = np.linspace(0, len(pairs) - 1, min(len(pairs), _MOST_DOTS)).round().astype(int)
    opacity = f"{np.clip(12 / np.sqrt(len(shown)), 0.2, 0.7):.2f}"
    dots = [
        tag("circle", cx=f"{x * _WIDTH:.1f}", cy=f"{(1 - y) * _HEIGHT:.1f}", r=2)
        for x, y in (pairs[shown] - start) / (end - start)
    ]
    marks = (
        tag("g", *dots, fill=COLOURS[0], fill_opacity=opacity),
        _line(np.arange(2), np.arange(2), "#555", stroke_dasharray=4),
    )
    chart = _chart("Predicted against true", ("True", end), ("Predicted", end), *marks, start=start)
    which = f"each {noun}" if len(shown) == len(pairs) else f"{len(shown)} of the {noun}s"
    return tag(
        "figure", chart, tag("figcaption", f"A dot for {which}; a perfect one lies on the line.")
    )


def example_image(signal: np.ndarray, sfreq: float, caption: str) -> Markup:
    """One signal's spectrogram in decibels, up to 64 Hz at most."""
    length = max(2, min(round(sfreq * 2), len(signal) // 6))
    n_freqs = 128 * int(np.ceil(sfreq / 128))
    step = math.ceil(len(signal) / 256)
    power = spectrogram(
        signal, window_length=length, scale="power", n_freqs=n_freqs, time_step=step
    )[:128]
    gray = to_levels(decibels_below(power, power.max(keepdims=True), _DECIBELS), -_DECIBELS, 0.0)
    link = png_link(gray[::-1])
    picture = tag("image", href=link, width=_WIDTH, height=_HEIGHT, preserveAspectRatio="none")
    axes = ("Time (s)", len(signal) / sfreq), ("Frequency (Hz)", 64 * sfreq / n_freqs)
    chart = _chart(caption, *axes, picture, *_colour_bar(), right=72)
    return tag("figure", chart, tag("figcaption", caption), class_="image")


def _colour_bar() -> list[Markup]:
    left, shades = _WIDTH + 10, _palette(np.linspace(255, 0, _HEIGHT // 4)).tolist()
    parts = [
        tag("rect", x=left, y=4 * row, width=12, height=4, fill=f"#{bytes(shade).hex()}")
        for row, shade in enumerate(shades)
    ]
    parts = [tag("g", *parts, shape_rendering="crispEdges", class_="colour-bar")]
    for drop in round_ticks(_DECIBELS):
        y, text = drop / _DECIBELS * _HEIGHT, f"\N{MINUS SIGN}{drop:g}" if drop else "0"
        parts += [_stroke(f"M{left + 12} {y:.1f}h3"), _label(text, left + 17, y + 4, "start")]
    return [*parts, _upright("Power (dB from the peak)", left + 56)]


def _palette(levels: np.ndarray) -> np.ndarray:
    stops = np.linspace(0, 255, len(_RAMP))
    parts = [np.interp(levels, stops, part) for part in zip(*_RAMP, strict=True)]
    return np.column_stack(parts).astype(np.uint8)


def png_link(levels: np.ndarray) -> str:
    """An image of uint8 levels, coloured and embedded in a URL."""
    return "data:image/png;base64," + base64.b64encode(_png(levels)).decode()


def _png(levels: np.ndarray) -> bytes:
    def chunk(kind: bytes, body: bytes) -> bytes:
        return (
            struct.pack(">I", len(body)) + kind + body + struct.pack(">I", zlib.crc32(kind + body))
        )

    return b"".join(
        [
            b"\x89PNG\r\n\x1a\n",
            chunk(b"IHDR", struct.pack(">IIBBBBB", *levels.shape[::-1], 8, 3, 0, 0, 0)),
            chunk(b"PLTE", _palette(np.arange(256)).tobytes()),
            chunk(b"IDAT", zlib.compress(np.pad(levels, ((0, 0), (1, 0))).tobytes())),
            chunk(b"IEND", b""),
        ]
    )
