"""What the reader of any format is asked, and what it answers."""

import math
import warnings
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from datetime import datetime
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from .._core.params import (
    check_bool,
    check_choice,
    check_positive,
    check_sfreq,
    is_int,
    is_real,
    refuse,
)
from .._core.recording import is_same_rate
from ._units import microvolts_in

AXES = ("epoch", "channel", "time")
BACKGROUND = "background"
CLOCK_ERROR = 0.02  # the share by which time stamps may miss the true rate


def parse_layout(layout: Any) -> tuple[str, ...]:
    """The axes that a text such as "time,channel" names, in order."""
    axes = tuple(map(str.strip, layout.split(","))) if isinstance(layout, str) else ()
    if "time" not in axes or not set(axes) <= set(AXES) or len(set(axes)) < len(axes):
        takes = "the axes in order, such as 'time,channel', 'epoch,time' or 'epoch,channel,time'"
        refuse("layout", layout, takes)
    return axes


class Request(NamedTuple):
    """How to read one file: parameters of `read_epochs`, and the commands' `notch` in Hz."""

    channels: Any = None
    sfreq: float | None = None
    layout: str | None = None
    label_column: str | int | None = None
    variable: str | None = None
    encoding: str | None = None
    decimal: str | None = None
    eeg_only: bool = False
    unit: str | None = None
    gain: float = 1.0
    reference: str | None = None
    notch: float | None = None
    resample: float | None = None

    def checked(self) -> "Request":
        """Refuse any invalid parameter, and return the request with `sfreq` as a float."""
        if self.layout is not None:
            parse_layout(self.layout)
        if self.decimal is not None:
            check_choice("decimal", self.decimal, (".", ","))
        if not (isinstance(self.label_column, str | None) or is_int(self.label_column)):
            refuse("label_column", self.label_column, "a column's name or its number from 0")
        check_bool("eeg_only", self.eeg_only)
        if self.unit is not None and not (isinstance(self.unit, str) and microvolts_in(self.unit)):
            refuse("unit", self.unit, "'V', 'mV', 'uV' or 'nV'")
        if not (is_real(self.gain) and 0 < abs(self.gain) < math.inf):
            refuse("gain", self.gain, "a finite number other than 0")
        if self.reference is not None:
            check_choice("reference", self.reference, ("average",))
        if self.notch is not None:
            check_positive("notch", self.notch)
        if self.resample is not None:
            check_positive("resample", self.resample)
        if not isinstance(self.variable, str | None):
            refuse("variable", self.variable, "the name of an array in the file")
        try:
            "".encode(self.encoding or "ascii")
        except (LookupError, TypeError):
            refuse("encoding", self.encoding, "the name of an encoding, such as 'cp1251'")
        return self._replace(sfreq=None if self.sfreq is None else check_sfreq(self.sfreq))


class Annotation(NamedTuple):
    """A labelled span of a recording, in seconds from its first sample."""

    onset: float
    duration: float
    label: str


class Signal(NamedTuple):
    """One signal of a file, with what the file or its device says of it.

    `kind` is "eeg"; "ecg", "eog" or "emg"; "trigger" for event codes; "other"; or None if
    nothing says, in which case its name and values decide. `reason` tells the user how the
    kind is known. `fault` is why the samples cannot be used at all, if so.
    """

    name: str
    sfreq: float
    kind: str | None = None
    unit: str = ""
    is_bad: bool = False
    reason: str = ""
    fault: str = ""


@dataclass
class Source:
    """All that one file holds, before any choice of channels or labels.

    `read(indices, start, stop)` gives signals of one rate as (n_signals, n) of float64, in
    their own unit and counting their own samples; a missing sample is NaN. Each row of
    `stretches` is a run of samples at `sfreq` without a break: its time from the start of the
    recording, its first sample and its length. Each epoch of a file of epochs is a stretch.
    """

    format: str
    signals: list[Signal]
    sfreq: float
    rate_origin: str  # such as "the header" or "the time column"
    stretches: np.ndarray
    read: Callable[[Sequence[int], int, int], np.ndarray]
    labels: list[Annotation] = field(default_factory=list)  # of a label column, or of stored epochs
    labels_origin: str = ""  # such as "column 'state'"
    labels_are_guessed: bool = False  # if so, they yield to any other labels
    took_label_column: bool = False  # else `label_column` must name one of `signals`
    annotations: list[Annotation] = field(default_factory=list)
    subjects: list[str] | None = None  # one for each stretch
    start: datetime | None = None
    first_time: float = 0.0  # MNE's clock at the first sample; of epochs, their tmin
    holds_epochs: bool = False
    is_rate_estimated: bool = False  # from time stamps, so one device's files differ a little
    left_out: dict[str, str] = field(default_factory=dict)  # what is not in `signals`, and why
    parts: list[Path] = field(default_factory=list)  # other files that belong to it


def stretches_from(starts: Any, n_samples: int, times: Any = None) -> np.ndarray:
    """`Source.stretches` from each one's first sample. Without `times`, they lie end to end."""
    lengths = np.diff(starts, append=n_samples)
    return np.column_stack([starts if times is None else times, starts, lengths]).astype(np.int64)


def option(name: str) -> str:
    """An option as both Python and the command line spell it."""
    return f"{name}= (--{name.replace('_', '-')})"


def warn(file: Path, message: str) -> None:
    """Warn of something in one file."""
    warnings.warn(f"{file}: {message}", stacklevel=2)


def some(names: Sequence[Any], width: int = 40) -> str:
    """A list that stays short enough for a message."""
    shown = ", ".join(str(name)[:width] for name in names[:12])
    return shown + (f" and {len(names) - 12} more" if len(names) > 12 else "")


class NoRateError(ValueError):
    """Neither the file nor the user states the sampling rate."""


def is_near_rate(measured: float, nominal: float, tolerance: float) -> bool:
    """Whether a rate from time stamps is within the share `tolerance` of a stated one."""
    return abs(measured - nominal) <= tolerance * nominal


def settle_rate(stated: float | None, found: float | None, tolerance: float | None = None) -> float:
    """The user's `stated` rate, else the one `found` in the file. If both exist, they agree."""
    rate = stated or found
    if rate is None:
        raise NoRateError(f"it does not state its sampling rate. Set {option('sfreq')}")
    if found is not None and not 0 < found < 1e9:
        raise ValueError(f"it states a sampling rate of {found:g} Hz")
    if found is not None and not is_same_rate(rate, found, tolerance):
        raise ValueError(
            f"it is sampled at {found:g} Hz, but sfreq is {rate:g}. Leave out {option('sfreq')}; "
            "Resampler changes the rate"
        )
    return rate
