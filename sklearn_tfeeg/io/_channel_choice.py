"""Which of a file's signals are its channels, when the user names none."""

import re
from collections import Counter
from collections.abc import Sequence

import numpy as np

from .._core.kinds import is_electrode, kind_from_name
from .._core.recording import is_same_rate
from ._source import Request, Signal, Source, option, some
from ._units import microvolts_in

BODY = ("ecg", "eog", "emg")
CLOCK_UNITS = (1, 1e-3, 1e-6, 1e-9)  # in seconds
OTHER_RATE = "another rate"
FLAT = "never changes"
_SELDOM = "seldom changes, as a marker does"
_FEWEST_VALUES = 32
_OTHER_UNITS = ("%", "bpm", "g", "m/s2", "m/s^2", "deg/s", "degc", "°c", "mmhg", "ohm", "kohm")
_MOST_VALUES, _MOST_SAMPLES, _N_EXCERPTS = 2**21, 2**16, 16


def with_kinds(signals: Sequence[Signal]) -> list[Signal]:
    """Give each signal the kind that its name or unit shows."""
    named = _with_eye_leads([_with_kind(signal) for signal in signals])
    # Beside electrodes, three signals such as ax, ay and az are the axes of a sensor.
    unknown = {signal.name.lower() for signal in named if signal.kind is None}
    stems = {name[:-1] for name in unknown if name.endswith("x") and f"{name[:-1]}y" in unknown}
    stems &= {signal.name.lower()[:-1] for signal in named if signal.name.endswith(("z", "Z"))}
    axes = {stem + axis for stem in stems for axis in "xyz"}
    if not any(signal.kind == "eeg" and signal.name.lower() not in axes for signal in named):
        return named
    return [
        s._replace(kind="other", reason="a sensor's axis") if s.name.lower() in axes else s
        for s in named
    ]


def _with_eye_leads(signals: list[Signal]) -> list[Signal]:
    """Beside electrodes such as C3, and with no E3, E1 and E2 are the AASM's eye leads."""
    numbered = {s.name.upper() for s in signals if re.fullmatch(r"[Ee]\d+", s.name)}
    if not numbered <= {"E1", "E2"} or not any(is_electrode(s.name) for s in signals):
        return signals
    return [
        s._replace(kind="eog", reason="EOG, by name") if s.name.upper() in numbered else s
        for s in signals
    ]


def _with_kind(signal: Signal) -> Signal:
    """A name outranks the type EEG, which many programs give to every signal."""
    if signal.kind not in (None, "eeg"):
        return signal
    kind = kind_from_name(signal.name)
    if kind:
        what = kind.upper() if kind in BODY else "not EEG"
        return signal._replace(kind=kind, reason=f"{what}, by name")
    if signal.kind is None and is_electrode(signal.name):
        return signal._replace(kind="eeg")
    if signal.kind is None and signal.unit.strip().lower() in _OTHER_UNITS:
        return signal._replace(kind="other", reason="not EEG, by unit")
    return signal


def choose(
    source: Source, candidates: Sequence[int], request: Request, unwanted: Sequence[bool]
) -> tuple[list[int], dict[int, str], list[int]]:
    """Return the signals kept, why each other is not, and those that are flat and of no kind."""
    signals = source.signals
    objections = {i: _objection(signals[i], unwanted[i]) for i in candidates}
    reasons = {i: why for i, why in objections.items() if why}
    usable = [i for i in candidates if i not in reasons]
    if not usable:
        listed = some([f"{signals[i].name} ({why})" for i, why in reasons.items()])
        raise ValueError(
            f"it has no good EEG channel, only {listed or 'labels'}. To read any of them, "
            f"name it in {option('channels')}"
        )
    rate = _usual_rate([signals[i] for i in usable], request.sfreq)
    reasons |= {i: OTHER_RATE for i in candidates if signals[i].sfreq != rate}
    kept = [i for i in usable if i not in reasons]
    unknown = [i for i in kept if signals[i].kind is None and not signals[i].fault]
    odd = _behaviours(source, unknown) if unknown and len(kept) > 1 else {}
    if len(odd) == len(kept):  # values tell signals apart; they cannot reject a whole file
        odd = {}
    flat = [i for i, why in odd.items() if why == FLAT]
    # Among counters and markers a flat signal is one more; among EEG, a dead electrode.
    if len(flat) == len(odd):
        odd = {}
    reasons |= odd
    return [i for i in kept if i not in odd], dict(sorted(reasons.items())), flat


def _objection(signal: Signal, is_unwanted: bool) -> str | None:
    """Why a signal is left out, by what the file says of it; None if it is not."""
    if signal.is_bad:
        return "marked bad"
    if signal.kind in BODY:
        return signal.kind.upper() if is_unwanted else None
    return None if signal.kind in (None, "eeg") else signal.reason or "not EEG"


def _usual_rate(signals: list[Signal], asked: float | None) -> float:
    """The commonest rate among the signals that are likeliest to be the EEG."""
    at_asked_rate = [s for s in signals if asked and is_same_rate(s.sfreq, asked)]
    known_as_eeg = [s for s in signals if s.kind == "eeg"]
    voltages = [s for s in signals if microvolts_in(s.unit)]
    counts = Counter(s.sfreq for s in at_asked_rate or known_as_eeg or voltages or signals)
    return max(counts, key=lambda rate: (counts[rate], rate))


def _behaviours(source: Source, indices: list[int]) -> dict[int, str]:
    """The `behaviour` of each signal that is unlike EEG. A long one is judged by excerpts."""
    end = source.stretches[:, 1:].sum(axis=1).max(initial=0)
    n_samples = int(end * source.signals[indices[0]].sfreq / source.sfreq)
    most = max(min(_MOST_SAMPLES, _MOST_VALUES // len(indices)), _N_EXCERPTS)
    if not n_samples:
        return {}
    if n_samples <= most:
        values = source.read(indices, 0, n_samples)
    else:
        length = most // _N_EXCERPTS
        starts = np.linspace(0, n_samples - length, _N_EXCERPTS).astype(int).tolist()
        values = np.hstack([source.read(indices, start, start + length) for start in starts])
    judged = dict(zip(indices, map(behaviour, values), strict=True))
    odd = {i: why for i, why in judged.items() if why}
    flat = [i for i, why in odd.items() if why == FLAT]
    if flat and n_samples > most:  # a rare marker's pulses can all lie between the excerpts
        lows = highs = np.nan
        size = max(_MOST_VALUES // len(indices), 1)
        for start in range(0, n_samples, size):
            block = source.read(flat, start, min(start + size, n_samples))
            lows = np.fmin(lows, np.fmin.reduce(block, axis=1))
            highs = np.fmax(highs, np.fmax.reduce(block, axis=1))
        odd |= dict.fromkeys(np.compress(lows < highs, flat).tolist(), _SELDOM)
    return odd


def unix_unit(values: np.ndarray) -> float | None:
    """The seconds in their unit if the values are Unix times, which may jitter or be set back."""
    later = values[len(values) // 2 :]  # the first rows can hold zeros
    probes = later[:: len(later) // 16 + 1]
    for unit in CLOCK_UNITS:
        seconds = probes * unit
        if 1e9 < seconds[0] < 3e9 and np.ptp(seconds) < 1e6:
            return unit if np.count_nonzero(np.diff(seconds) < -1) <= len(probes) / 8 else None
    return None


def behaviour(values: np.ndarray) -> str | None:
    """Say what the values do that EEG does not; None if nothing, or if they are too few."""
    values = values[np.isfinite(values)].astype(np.float64)
    if len(values) < _FEWEST_VALUES:
        return None
    n_rises = np.count_nonzero(values[1:] > values[:-1])
    n_changes = n_rises + np.count_nonzero(values[1:] < values[:-1])
    if not n_changes:
        return FLAT
    levels, counts = np.unique(values, return_counts=True)
    is_held = n_changes < 0.25 * len(values)
    if len(levels) <= (16 if is_held else 4):
        return "takes only a few levels"
    if n_rises == n_changes or unix_unit(values):
        return "counts up, as a counter or clock does"
    if n_rises >= 0.9 * n_changes:
        return "counts up and wraps"
    if n_rises <= 0.02 * n_changes:
        return "counts down"
    steps = np.diff(values)
    moves = steps[steps != 0]
    if np.mean(moves == np.median(moves)) >= 0.75:
        return "counts in even steps"
    at_rest = values == levels[counts.argmax()]
    if is_held and np.count_nonzero(at_rest[1:] != at_rest[:-1]) > 0.9 * n_changes > 16:
        return "holds pulses, as a marker does"
    if counts.max() > 0.9 * len(values) or n_changes < 0.02 * len(values):
        return _SELDOM
    return None
