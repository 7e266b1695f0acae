"""Events from a signal of codes, such as BioSemi's Status or a FIF file's STI 014."""

from contextlib import suppress
from pathlib import Path

import numpy as np

from ..._core.channels import resolve
from .._files import reading
from .._source import Annotation, Source, option, some

_BLOCK = 2**18
_SHORTEST_STATE = 2.0  # seconds; codes that are held this long mark periods, not moments
_LONGEST_PULSE = 0.1  # seconds, in a column that could also hold a label for each sample
_ROUNDING = 0.1  # EDF's scaling leaves codes a little off
_BIOSEMI_CODES = 0xFFFF  # the higher bits report on the amplifier


def find_trigger(source: Source, label_column: str | int) -> int | None:
    """The index of the signal that `label_column` names, if any."""
    with suppress(ValueError):
        index, reference = resolve([label_column], [signal.name for signal in source.signals])[0]
        if reference is None:
            return index
    return None


def no_such_column(file: Path, source: Source, label_column: str | int) -> ValueError:
    names = [signal.name for signal in source.signals]
    triggers = [signal.name for signal in source.signals if signal.kind == "trigger"]
    have = f"triggers are {some(triggers)}" if triggers else f"signals are {some(names)}"
    return ValueError(
        f"{file} has no column or signal {label_column!r}. Its {have}. Name one in "
        f"{option('label_column')}, or leave that out."
    )


def trigger_events(file: Path, source: Source, index: int) -> list[Annotation]:
    """Each step to a code other than 0 is an event."""
    signal = source.signals[index]
    is_biosemi = file.suffix.lower() == ".bdf" and signal.name.lower() == "status"
    ratio, runs = signal.sfreq / source.sfreq, []
    with reading(file):
        if signal.fault:
            raise ValueError(f"signal {signal.name!r} cannot be used: {signal.fault}")
        for time, first, length in source.stretches.tolist():
            start, stop = round(first * ratio), round((first + length) * ratio)
            steps, codes = _steps(source, index, start, stop, is_biosemi)
            onsets = time / source.sfreq + (steps - start) / signal.sfreq
            held = np.diff(steps, append=stop) / signal.sfreq
            runs.append(np.column_stack([onsets, held, codes, steps == start]))
        onsets, held, codes, is_first = np.concatenate(runs).T
    is_event = codes != 0
    if is_event.any() and np.median(held[is_event]) < _SHORTEST_STATE:
        # A line that rests at a code when the recording begins has made no step.
        is_resting = held[codes == codes[0]].sum() > held.sum() / 2
        is_event &= ~(is_resting & (codes == codes[0]) & (is_first > 0))
        held = np.zeros_like(held)
    kept = np.column_stack([onsets, held, codes])[is_event].tolist()
    return [Annotation(onset, duration, str(int(code))) for onset, duration, code in kept]


def _steps(
    source: Source, index: int, start: int, stop: int, is_biosemi: bool
) -> tuple[np.ndarray, np.ndarray]:
    """The samples at which a run of one code begins, and the codes."""
    steps, codes, last = [np.empty(0, int)], [np.empty(0)], np.nan
    for at in range(start, stop, _BLOCK):
        values = source.read([index], at, min(at + _BLOCK, stop))[0]
        values = np.where(np.isfinite(values), values, 0)
        block = np.rint(values)
        is_whole = np.abs(values - block).max() <= _ROUNDING
        if is_biosemi:
            block %= _BIOSEMI_CODES + 1
        changes = np.flatnonzero(np.diff(block, prepend=last) != 0)
        is_restless = len(changes) > len(block) / 2 and len(np.unique(block)) > 20
        if is_restless or not is_whole:
            raise ValueError(
                f"signal {source.signals[index].name!r} holds no event codes, which are whole "
                f"numbers that seldom change. Name a trigger signal in {option('label_column')}"
            )
        steps.append(at + changes)
        codes.append(block[changes])
        last = block[-1]
    return np.concatenate(steps), np.concatenate(codes)


def pulses_among(source: Source) -> list[Annotation] | None:
    """The cues of a label column that is 0 or empty but for brief marks."""
    marks = [event for event in source.labels if event.label != "0"]
    lengths = np.array([event.duration for event in marks])
    if source.holds_epochs or not marks or np.median(lengths) > _LONGEST_PULSE:
        return None
    if lengths.sum() * source.sfreq > source.stretches[:, 2].sum() / 2:
        return None
    return [event._replace(duration=0) for event in marks]
