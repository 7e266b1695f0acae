"""Lab Streaming Layer's XDF: one stream of signals, and the streams of markers beside it."""

from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np

from ..._core.channels import unique_names
from ..._core.inputs import default_names
from .._layout import as_text
from .._source import (
    CLOCK_ERROR,
    Annotation,
    Request,
    Source,
    is_near_rate,
    option,
    settle_rate,
    some,
    stretches_from,
    warn,
)
from ._line import fit_line, measured_tolerance
from ._types import typed
from ._xdf_streams import XdfStream, load_streams

_UNSPECIFIC = ("", "exg", "data", "signal", "signals")


def open_xdf(file: Path, request: Request) -> Source:
    streams = load_streams(file)
    eeg = _choose([stream for stream in streams if stream.is_signal], request.variable)
    sfreq, samples = settle_rate(None, eeg.sfreq), eeg.values
    channels = eeg.channels or [{}] * samples.shape[1]
    fallbacks = default_names(len(channels))
    names = [one.get("label") or name for one, name in zip(channels, fallbacks, strict=True)]
    signals = [
        typed(name, sfreq, channel.get("type", ""), channel.get("unit", ""))
        for name, channel in zip(unique_names(names), channels, strict=True)
    ]
    # Markers are placed by the stamps, so even a short loss counts where the jitter lets it show.
    line = fit_line(eeg.stamps, tolerance=measured_tolerance(eeg.stamps, sfreq))
    firsts = np.unique([0, *eeg.resets, *line.losses])
    clocks = [_steady(stamps, sfreq) for stamps in np.split(eeg.stamps, firsts[1:])]
    stretches = stretches_from(firsts, len(samples), _times(clocks, sfreq))
    _warn_of_drift(file, max(clocks, key=len), sfreq)

    def read(indices: Sequence[int], start: int, stop: int) -> np.ndarray:
        return samples[start:stop, list(indices)].T.astype(np.float64)

    source = Source("XDF", signals, sfreq, "the stream's header", stretches, read)
    markers = [stream for stream in streams if stream.is_markers]
    named = [stream for stream in markers if stream.name == request.label_column]
    if isinstance(request.label_column, str) and not named and request.label_column not in names:
        raise ValueError(
            f"it has no stream or channel {request.label_column!r} for {option('label_column')}. "
            f"Its streams of markers are: {some([stream.name for stream in markers]) or 'none'}"
        )
    for stream in named or markers:
        source.annotations += _events(file, stream, clocks, stretches[:, 0], sfreq)
    if named:
        source.labels, source.took_label_column = source.annotations, True
        source.labels_origin = f"stream {request.label_column!r}"
    source.left_out = {
        stream.name: f"another stream; {option('variable')} chooses it"
        for stream in streams
        if stream.is_signal and stream is not eeg
    }
    return source


def _warn_of_drift(file: Path, clock: np.ndarray, sfreq: float) -> None:
    """Warn if the stamps of a stretch belie the stated rate."""
    if len(clock) <= 10 * sfreq:
        return
    n_steps, seconds = len(clock) - 1, clock[-1] - clock[0]
    if seconds and not is_near_rate(n_steps / seconds, sfreq, CLOCK_ERROR):
        warn(
            file,
            f"it states {sfreq:g} Hz, which is used, but {n_steps / sfreq:.1f} s of samples took "
            f"{seconds:.1f} s to arrive. Samples may have been lost.",
        )


def _choose(streams: list[XdfStream], wanted: str | None) -> XdfStream:
    """The stream named `wanted`, or else the only one that can be EEG."""
    if not streams:
        raise ValueError(
            "none of its streams holds samples at a regular rate. Record it again with the "
            "amplifier's stream selected"
        )
    if wanted is not None:
        found = [stream for stream in streams if stream.name == wanted]
    else:
        found = [stream for stream in streams if stream.type.lower() == "eeg"]
        found = found or [stream for stream in streams if stream.type.lower() in _UNSPECIFIC]
    if len(found) != 1:
        listed = some([f"{stream.name!r} ({stream.type or 'no type'})" for stream in streams])
        raise ValueError(f"set {option('variable')} to the stream of EEG, one of: {listed}")
    return found[0]


def _steady(stamps: np.ndarray, sfreq: float) -> np.ndarray:
    """The stamps without their jitter: an amplifier samples evenly."""
    ticks = np.arange(len(stamps))
    slope, offset = np.polyfit(ticks, stamps - stamps[0], 1) if len(stamps) > 1 else (0, 0)
    return stamps[0] + (offset + slope * ticks if slope > 0 else ticks / sfreq)


def _times(clocks: list[np.ndarray], sfreq: float) -> list[int]:
    """When each stretch starts, in samples; never before the end of the one before it."""
    times = [0]
    for previous, clock in zip(clocks, clocks[1:], strict=False):
        pause = round(min((clock[0] - previous[-1]) * sfreq, 2**40))
        times.append(times[-1] + len(previous) + max(pause - 1, 0))
    return times


def _events(
    file: Path, stream: XdfStream, clocks: list[np.ndarray], times: Any, sfreq: float
) -> list[Annotation]:
    """Put each marker on the sample that was taken at its time."""
    stamps, values = stream.stamps, stream.values
    if stream.sfreq and isinstance(values, np.ndarray):  # a code for every sample
        changes = np.diff(values, axis=0, prepend=0).any(axis=1) & values.any(axis=1)
        stamps, values = stamps[changes], values[changes]
    onsets, places = np.zeros(len(stamps)), np.zeros(len(stamps), int)
    for clock, time in zip(clocks, times, strict=True):
        inside = (stamps >= clock[0] - 0.5 / sfreq) & (stamps <= clock[-1] + 0.5 / sfreq)
        onsets[inside] = time + np.interp(stamps[inside], clock, np.arange(len(clock))).round()
        places += inside
    lost = np.count_nonzero(places != 1)
    if lost:
        warn(file, f"left out {lost} marker(s) of {stream.name!r} that match no one sample.")
    labels = ["/".join(filter(None, map(as_text, row))) for row in values]
    return [
        Annotation(onset / sfreq, 0.0, label)
        for onset, label, count in zip(onsets.tolist(), labels, places, strict=True)
        if label and count == 1
    ]
