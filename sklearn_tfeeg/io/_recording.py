"""A file with its channels chosen, the same way for every format."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from pathlib import Path

import numpy as np

from .._core.channels import Pick, resolve
from .._core.recording import is_same_rate
from ..preprocessing._picker import channels_to_average, subtract_average
from . import formats
from ._bids import with_channels_table
from ._channel_choice import BODY, FLAT, OTHER_RATE, choose, with_kinds
from ._files import reading
from ._mains import NOTCH_SECONDS, without_mains
from ._resampling import Resampling
from ._source import (
    CLOCK_ERROR,
    Request,
    Signal,
    Source,
    is_near_rate,
    option,
    settle_rate,
    some,
    warn,
)
from ._units import microvolts_in

_EDF = (".edf", ".bdf", ".rec")
_UNTYPED = (*_EDF, ".npy", ".npz", ".mat", ".csv", ".tsv", ".txt", ".asc", ".dat", ".tab", "")
_MOST_NAMED = 512
_NEGLIGIBLE_DRIFT = 0.005  # as a share of the rate


class OpenRecording:
    """A `Source` with its channels chosen, whose `samples` come in microvolts.

    `names` are those of all the file's signals, and `picks` make a channel of one or two of
    them. `stretches` count samples at `sfreq`; `left_out` gives the reason for each name.
    `recorded_sfreq` is the rate before any resampling, and `event_rate` turns the seconds of
    events into samples.
    """

    def __init__(self, file: Path, source: Source, request: Request) -> None:
        self.file, self.request = file, request
        described = with_kinds(with_channels_table(file, source.signals))
        self.source = replace(source, signals=described)
        self.names = [signal.name for signal in described]
        self.left_out: dict[str, str] = {}
        self.flat: set[str] = set()
        self.is_picked = request.channels is not None
        if self.is_picked:
            self.picks = resolve(request.channels, self.names)
        else:
            self._choose_channels(request, source.signals)
        if request.unit is not None:
            self._assume_unit(request.unit)
        self.sfreq = _common_rate(self.signals)
        settle_rate(request.sfreq, self.sfreq)
        self.stretches = source.stretches
        if self.sfreq != source.sfreq:
            self.stretches = np.rint(source.stretches * self.sfreq / source.sfreq).astype(np.int64)
        self.recorded_sfreq = self.event_rate = self.sfreq
        self._resampling: Resampling | None = None
        if request.resample is not None and request.resample != self.sfreq:
            self.sfreq = float(request.resample)
            self._resampling = Resampling(
                self.stretches, self.recorded_sfreq, self.sfreq, source.holds_epochs
            )
            self.stretches = self._resampling.stretches
            self.event_rate = self._resampling.event_rate

    def _choose_channels(self, request: Request, as_stored: list[Signal]) -> None:
        """Pick the channels when the user names none."""
        # Formats that store types give their EEG alone; the others, ECG and the like too.
        has_types = self.file.suffix.lower() not in _UNTYPED
        unwanted = [request.eeg_only or (has_types and one.kind in BODY) for one in as_stored]
        kept, reasons, flat = choose(self.source, self._not_labels(request), request, unwanted)
        self.picks = [Pick(index) for index in kept]
        self.flat = {self.names[index] for index in flat}
        self.left_out = {self.names[index]: why for index, why in reasons.items()}
        self.left_out |= self.source.left_out

    def _assume_unit(self, unit: str) -> None:
        """Give `unit` to the signals that state no voltage."""
        stated = {one.unit for one in self.signals if microvolts_in(one.unit)}
        others = sorted(one for one in stated if microvolts_in(one) != microvolts_in(unit))
        if others:
            warn(
                self.file,
                f"it states its unit, {some(others)}, which holds in place of {option('unit')}. "
                f"If that is wrong, use {option('gain')}.",
            )
        self.source.signals = [
            one if microvolts_in(one.unit) else one._replace(unit=unit)
            for one in self.source.signals
        ]

    def _not_labels(self, request: Request) -> list[int]:
        """The indices of all signals but the one that `label_column` names."""
        indices = list(range(len(self.names)))
        if request.label_column is not None and not self.source.took_label_column:
            with suppress(ValueError):  # the search for labels says what is wrong with it
                indices.remove(resolve([request.label_column], self.names)[0].channel)
        return indices

    @property
    def ch_names(self) -> list[str]:
        return [pick.name(self.names) for pick in self.picks]

    @property
    def _used(self) -> list[int]:
        return sorted({index for pick in self.picks for index in pick if index is not None})

    @property
    def signals(self) -> list[Signal]:
        """Those that the channels are made of."""
        return [self.source.signals[index] for index in self._used]

    @property
    def unit(self) -> str | None:
        """ "uV" if every channel can be converted to it."""
        return "uV" if all(microvolts_in(signal.unit) for signal in self.signals) else None

    def samples(self, start: int, stop: int) -> np.ndarray:
        """The channels as (n_channels, stop - start), counting only samples that the file holds."""
        notch = self.request.notch
        if notch is None:
            samples = self.as_recorded(start, stop)
        else:
            wide_start, wide_stop = self._widened(start, stop, round(NOTCH_SECONDS * self.sfreq))
            wide = without_mains(self.as_recorded(wide_start, wide_stop), self.sfreq, notch)
            samples = wide[:, start - wide_start : stop - wide_start]
        return subtract_average(samples, channels_to_average(self.request.reference, self.ch_names))

    def _widened(self, start: int, stop: int, margin: int) -> tuple[int, int]:
        """The span with a margin on each side, as far as no break lies in it."""
        _, firsts, lengths = self.stretches.T
        head, tail = np.searchsorted(firsts, [start, max(stop - 1, start)], "right") - 1
        end = max(firsts[tail] + lengths[tail], stop)
        return int(max(start - margin, min(firsts[head], start))), int(min(stop + margin, end))

    def as_recorded(self, start: int, stop: int) -> np.ndarray:
        """`samples` before any notch or new reference."""
        if self._resampling is None:
            return self._read(start, stop)
        return self._resampling.read(self._read, start, stop)

    def _read(self, start: int, stop: int) -> np.ndarray:
        """The channels at the file's own rate."""
        gains = np.array([microvolts_in(signal.unit) or 1.0 for signal in self.signals])
        values = self.source.read(self._used, start, stop) * (self.request.gain * gains[:, None])
        rows = dict(zip(self._used, values, strict=True))
        return np.array([rows[a] if b is None else rows[a] - rows[b] for a, b in self.picks])

    def remarks(self) -> list[str]:
        """What the user should know of the choice of channels."""
        signals = self.signals
        said = [self._remark_on_left_out()] if self.left_out else []
        body = [signal.name for signal in signals if signal.kind in BODY]
        if body and not self.is_picked:
            said.append(
                f"the channels include ECG, EOG or EMG: {some(body)}. Leave them out with "
                f"{option('eeg_only')}."
            )
        flat = [signal.name for signal in signals if signal.name in self.flat]
        if flat:
            said.append(f"the channel(s) {some(flat)} are flat. See {option('channels')}.")
        needs_unit = self.file.suffix.lower() in _EDF
        unconverted = [
            f"{signal.name} in {signal.unit!r}"
            for signal in signals
            if (signal.unit.strip(" -") or needs_unit) and not microvolts_in(signal.unit)
        ]
        if unconverted:
            said.append(f"unknown unit, so not converted to microvolts: {some(unconverted)}.")
        return said

    def _remark_on_left_out(self) -> str:
        rates = {signal.name: signal.sfreq for signal in self.source.signals}
        by_reason: dict[str, list[str]] = {}
        for name, why in list(self.left_out.items())[:_MOST_NAMED]:
            at = f" at {rates[name]:g} Hz" if why == OTHER_RATE and name in rates else ""
            by_reason.setdefault(why, []).append(name[:40] + at)
        listed = "; ".join(f"{', '.join(names)} ({why})" for why, names in by_reason.items())
        if len(self.left_out) > _MOST_NAMED:
            listed += f" and {len(self.left_out) - _MOST_NAMED} more"
        return (
            f"kept {len(self.picks)} channel(s) at {self.recorded_sfreq:g} Hz and left out "
            f"{listed}. Choose others with {option('channels')}, or name one that holds labels in "
            f"{option('label_column')}."
        )


def open_recording(file: Path, request: Request) -> OpenRecording:
    """Open a file of any format, and choose its channels as `request` asks."""
    source = formats.open_source(file, request)
    with reading(file):
        return OpenRecording(file, source, request)


def _common_rate(signals: list[Signal]) -> float:
    """The rate of the signals picked, which must all be usable and agree on it."""
    for signal in signals:
        if signal.fault:
            raise ValueError(
                f"channel {signal.name!r} cannot be used: {signal.fault}. Leave it out with "
                f"{option('channels')}"
            )
    if len({signal.sfreq for signal in signals}) > 1:
        rates = some([f"{signal.name} at {signal.sfreq:g} Hz" for signal in signals])
        raise ValueError(
            f"the channels picked differ in rate ({rates}). Pick channels of one rate in "
            f"{option('channels')}"
        )
    return float(signals[0].sfreq)


def warn_of_channels(recordings: Sequence[OpenRecording]) -> None:
    """One warning for all the files of which the same is to be said."""
    files: dict[str, list[Path]] = {}
    for recording in recordings:
        remarks = recording.remarks()
        if remarks:
            files.setdefault(" Also, ".join(remarks), []).append(recording.file)
    for message, (first, *others) in files.items():
        also = f" The same holds for {len(others)} more file(s)." if others else ""
        warn(first, message + also)


def share_channels(recordings: Sequence[OpenRecording]) -> None:
    """Give all the same channels, in the first one's order. What one leaves out, all do."""
    first = recordings[0]
    if first.is_picked:
        return
    kept = [set(recording.ch_names) for recording in recordings]
    anywhere = set().union(*kept)
    dropped: dict[str, str] = {}
    for recording in recordings:
        for name, why in recording.left_out.items():
            if name in anywhere and why != FLAT:
                dropped.setdefault(name, f"{why} in {recording.file.name}")
    shared = anywhere - set(dropped)
    for recording, own in zip(recordings, kept, strict=True):
        missing = shared - own - recording.flat
        if missing:
            other = next(r for r, has in zip(recordings, kept, strict=True) if has & missing)
            later, earlier = (other, first) if recording is first else (recording, other)
            raise ValueError(
                f"{later.file} and {earlier.file} differ in the channels {some(sorted(missing))}. "
                f"Name the common ones in {option('channels')}."
            )
    if not shared:
        listed = some([f"{name} ({why})" for name, why in dropped.items()])
        raise ValueError(f"No channel is good in every file: {listed}. See {option('channels')}.")
    order = [name for name in first.names if name in shared]
    for recording, own in zip(recordings, kept, strict=True):
        indices = {name: index for index, name in enumerate(recording.names)}
        recording.picks = [Pick(indices[name]) for name in order]
        reasons = recording.left_out | {name: dropped[name] for name in dropped if name in own}
        recording.left_out = {name: why for name, why in reasons.items() if name not in shared}


def share_rate(recordings: Sequence[OpenRecording]) -> float:
    """The one rate of all files. Those that are estimated from time stamps may differ a little."""
    first, rates = recordings[0], np.array([recording.sfreq for recording in recordings])
    other = recordings[np.abs(rates - first.sfreq).argmax()]
    if is_same_rate(other.sfreq, first.sfreq):
        _warn_of_missing_band(recordings)
        return first.sfreq
    stated = [r.sfreq for r in recordings if not r.source.is_rate_estimated]
    nominal = stated[0] if stated else float(round(np.median(rates)))
    differ = (
        f"{other.file} is sampled at {other.sfreq:g} Hz, but {first.file} at {first.sfreq:g} Hz"
    )
    if len(set(stated)) > 1 or not all(is_near_rate(rate, nominal, CLOCK_ERROR) for rate in rates):
        raise ValueError(
            f"{differ}. Bring them to one rate with {option('resample')}, such as {rates.min():g}."
        )
    if not all(is_near_rate(rate, nominal, _NEGLIGIBLE_DRIFT) for rate in rates):
        raise ValueError(f"By its time stamps {differ}. Give the true rate in {option('sfreq')}.")
    warn(
        first.file,
        f"the files' time stamps give {rates.min():g} to {rates.max():g} Hz, so all are taken as "
        f"{nominal:g} Hz. Set {option('sfreq')} if the device's rate is another.",
    )
    return nominal


def _warn_of_missing_band(recordings: Sequence[OpenRecording]) -> None:
    """Raising a rate adds no frequencies, and a model can tell the files by their absence."""
    slowest = min(recordings, key=lambda recording: recording.recorded_sfreq)
    rate, highest = slowest.recorded_sfreq, max(one.recorded_sfreq for one in recordings)
    if rate < 0.8 * min(slowest.sfreq, highest):
        warn(
            slowest.file,
            f"unlike other files it holds nothing above {rate / 2:g} Hz, by which a model can "
            f"tell them apart. Set {option('resample')} to {rate:g} or less.",
        )
