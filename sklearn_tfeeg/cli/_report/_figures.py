"""The report's pictures, as SVG, so that it needs no extra."""

import base64
import struct
import zlib
from collections.abc import Sequence
from itertools import cycle

import numpy as np
from sklearn.metrics import auc, roc_curve

from ...evaluation import Report
from ...timefreq import spectrogram
from ._markup import Markup, tag

_LEFT, _TOP, _WIDTH, _HEIGHT = 48, 8, 260, 200
_COLOURS = ("#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#000000")
_RAMP = ((20, 12, 60), (60, 80, 140), (30, 150, 140), (130, 210, 80), (255, 240, 90))


def _chart(
    title: str, x_axis: tuple[str, float], y_axis: tuple[str, float], *marks: Markup
) -> Markup:
    """Axes from 0 to the given ends, around marks placed in the plot's own pixels."""
    texts = [
        tag("text", x_axis[0], x=_WIDTH / 2, y=_HEIGHT + 34, text_anchor="middle"),
        tag(
            "text", y_axis[0], x=-_HEIGHT / 2, y=-36, text_anchor="middle", transform="rotate(-90)"
        ),
    ]
    for share in (0, 0.5, 1):
        across, up = (f"{share * end:.4g}" for _, end in (x_axis, y_axis))
        texts.append(tag("text", across, x=share * _WIDTH, y=_HEIGHT + 16, text_anchor="middle"))
        texts.append(tag("text", up, x=-5, y=(1 - share) * _HEIGHT + 4, text_anchor="end"))
    frame = tag("rect", width=_WIDTH, height=_HEIGHT, fill="none", stroke="#888")
    plot = tag("g", frame, *marks, *texts, transform=f"translate({_LEFT} {_TOP})")
    return tag(
        "svg",
        plot,
        width=_LEFT + _WIDTH + 18,
        height=_TOP + _HEIGHT + 40,
        role="img",
        aria_label=title,
    )


def _line(x: np.ndarray, y: np.ndarray, colour: str, **style: object) -> Markup:
    pixels = np.rint(np.column_stack([x * _WIDTH, (1 - y) * _HEIGHT])).astype(int).tolist()
    points = " ".join(dict.fromkeys(f"{across},{down}" for across, down in pixels))
    return tag("polyline", points=points, fill="none", stroke=colour, **style)


def roc_curves(
    report: Report, target: np.ndarray, names: Sequence[str], positive: int | None
) -> Markup:
    """Each class against the rest, from the pooled scores of all folds."""
    if report.scores is None:
        return tag("p", "No ROC curve: some fold gave no score for every class.")
    lines, keys = [_line(np.arange(2), np.arange(2), "#bbb", stroke_dasharray=4)], []
    for code, scores, colour in zip(report.classes, report.scores.T, cycle(_COLOURS)):
        if positive in (None, code):
            false, true, _ = roc_curve(target[report.indices] == code, scores)
            lines.append(_line(false, true, colour, stroke_width=2))
            swatch = tag("span", "\N{BLACK SQUARE} ", style=f"color:{colour}")
            keys.append(tag("div", swatch, f"{names[code]}: area {auc(false, true):.3f}"))
    chart = _chart("ROC curves", ("1 \N{MINUS SIGN} specificity", 1), ("Sensitivity", 1), *lines)
    return tag("figure", chart, tag("figcaption", *keys))


def example_image(signal: np.ndarray, sfreq: float, caption: str) -> Markup:
    length = max(2, min(round(sfreq * 2), len(signal) // 6))
    n_freqs = 128 * int(np.ceil(sfreq / 128))
    step = -(-len(signal) // 256)
    gray = spectrogram(
        signal, window_length=length, dynamic_range=50, n_freqs=n_freqs, time_step=step
    )[:128]
    link = "data:image/png;base64," + base64.b64encode(_png(gray[::-1])).decode()
    picture = tag("image", href=link, width=_WIDTH, height=_HEIGHT, preserveAspectRatio="none")
    axes = (
        ("Time (s)", round(len(signal) / sfreq, 1)),
        ("Frequency (Hz)", round(64 * sfreq / n_freqs, 1)),
    )
    return tag("figure", _chart(caption, *axes, picture), tag("figcaption", caption))


def _png(levels: np.ndarray) -> bytes:
    def chunk(kind: bytes, body: bytes) -> bytes:
        return (
            struct.pack(">I", len(body)) + kind + body + struct.pack(">I", zlib.crc32(kind + body))
        )

    stops = np.linspace(0, 255, len(_RAMP))
    palette = np.column_stack(
        [np.interp(range(256), stops, part) for part in zip(*_RAMP, strict=True)]
    )
    return b"".join(
        [
            b"\x89PNG\r\n\x1a\n",
            chunk(b"IHDR", struct.pack(">IIBBBBB", *levels.shape[::-1], 8, 3, 0, 0, 0)),
            chunk(b"PLTE", palette.astype(np.uint8).tobytes()),
            chunk(b"IDAT", zlib.compress(np.pad(levels, ((0, 0), (1, 0))).tobytes())),
            chunk(b"IEND", b""),
        ]
    )
