"""The data records of an EDF or BDF file: where they lie, their times and annotations.

edfio decodes the samples. It is handed a few records at a time, since it would load a BDF
file whole, and it does not tell when a record starts.
"""

import re
from datetime import datetime, timedelta
from pathlib import Path
from typing import Any

import numpy as np

from .._source import Annotation, warn

_FIXED, _COUNT_AT = 256, slice(236, 244)
_ZERO_DECIMALS = re.compile(rb"[.,]0* *$")
_STAMP = re.compile(r"([+-]\d+\.?\d*)(?:\x15(\d+\.?\d*))?")


class Records:
    """An EDF or BDF header, checked against the file's size. `seconds` is one record's length."""

    def __init__(self, file: Path) -> None:
        self.file, size = file, file.stat().st_size
        with file.open("rb") as stream:
            fixed = stream.read(_FIXED).replace(b"\0", b" ")  # some devices pad with zeros
            self.is_bdf = fixed[:1] == b"\xff"
            if len(fixed) < _FIXED:
                raise ValueError(f"it is cut short: {size} bytes do not hold an EDF header")
            if not self.is_bdf and fixed[:8].strip() != b"0":
                raise ValueError("it is not an EDF or BDF file")
            n_signals = _number(fixed[252:], "the number of signals", 0)
            header = fixed + stream.read(_FIXED * n_signals).replace(b"\0", b" ")
        if len(header) < _FIXED * (n_signals + 1):
            raise ValueError("it is cut short within its header. Copy it again")
        self.header = _tidy(header, n_signals)
        self.is_discontinuous = fixed[192:197] in (b"EDF+D", b"BDF+D")
        self.seconds = _number(fixed[244:252], "the duration of a record", 0, float)

        def fields(offset: int, width: int) -> list[bytes]:
            block = self.header[_FIXED + offset * n_signals :]
            return [block[i * width : (i + 1) * width] for i in range(n_signals)]

        counts = [_number(text, "the samples in a record", 1) for text in fields(216, 8)]
        edges = np.cumsum([0, *counts]) * (3 if self.is_bdf else 2)
        is_text = [label.strip()[1:] == b"DF Annotations" for label in fields(0, 16)]
        self.has_signals = not all(is_text)
        if not n_signals or (self.has_signals and not self.seconds):
            raise ValueError("its header gives its records no signal or no duration")
        self.text_places = [(edges[i], edges[i + 1] - edges[i]) for i in np.flatnonzero(is_text)]
        self.n_bytes = int(edges[-1])
        claimed = _number(fixed[_COUNT_AT], "the number of records", -1)
        self.count = self._count(claimed, size)
        self.is_cut_short = self.count < claimed

    def _count(self, claimed: int, size: int) -> int:
        """The whole records in the file. One that is cut short at the end is forgiven."""
        held, rest = divmod(size - len(self.header), self.n_bytes)
        if held and rest and held == claimed - 1:
            warn(self.file, f"its last data record is cut short; {held:,} full ones are read.")
        elif held < max(claimed, 1):
            raise ValueError(
                f"it is truncated: it holds {held:,} of the {max(claimed, 1):,} data records "
                "that its header claims. Copy it again"
            )
        if 0 <= claimed < held:
            warn(self.file, f"its header claims {claimed} data records; all {held} are read.")
        return held

    @property
    def start(self) -> datetime | None:
        """When the first record starts, if the header gives a date and a time."""
        try:
            day, month, year, *clock = map(int, re.findall(rb"\d\d?", self.header[168:184]))
            hour, minute, second = clock
            start = datetime(
                year + (1900 if year >= 85 else 2000), month, day, hour, minute, second
            )
            stamps: list[float] = []
            for offset, length in self.text_places[:1]:
                with self.file.open("rb") as stream:
                    stream.seek(len(self.header) + offset)
                    stamps, _ = _parse_annotations(stream.read(length))
            return start + timedelta(seconds=stamps[0] if stamps else 0)
        except (ValueError, OverflowError):
            return None

    def signals(self, first: int, stop: int) -> tuple[Any, ...]:
        """edfio's signals, holding these records only."""
        import edfio

        content = bytearray(self.header)
        content[_COUNT_AT] = f"{stop - first:<8}".encode()
        with self.file.open("rb") as stream:
            stream.seek(len(self.header) + first * self.n_bytes)
            content += stream.read((stop - first) * self.n_bytes)
        if len(content) < len(self.header) + (stop - first) * self.n_bytes:
            raise ValueError("it shrank while it was being read")
        read = edfio.read_bdf if self.is_bdf else edfio.read_edf
        return read(bytes(content), header_encoding="latin-1").signals

    def times_and_annotations(self) -> tuple[np.ndarray, list[Annotation]]:
        """Both in seconds from the start of the first record."""
        times, events = np.arange(self.count) * self.seconds, []
        with self.file.open("rb", buffering=0) as stream:
            for record in range(self.count if self.text_places else 0):
                for number, (offset, length) in enumerate(self.text_places):
                    stream.seek(len(self.header) + record * self.n_bytes + offset)
                    stamps, found = _parse_annotations(stream.read(length))
                    events += found
                    if number == 0 and stamps and (self.is_discontinuous or record == 0):
                        times[record] = stamps[0]
                    elif number == 0 and self.is_discontinuous:
                        raise ValueError(f"it has gaps, but record {record} states no time")
        start = times[0]
        if not self.is_discontinuous:
            times[1:] += start
        events = [event._replace(onset=event.onset - start) for event in events]
        return times - start, _without_channels(events)


def _without_channels(events: list[Annotation]) -> list[Annotation]:
    """MNE writes an annotation of some channels as "label@@channel", once for each of them."""
    kept, seen = [], set()
    for event in events:
        label, mark, channel = event.label.rpartition("@@")
        if not (label and mark and channel):
            kept.append(event)
            continue
        plain = event._replace(label=label)
        if plain not in seen:
            seen.add(plain)
            kept.append(plain)
    return kept


def _tidy(header: bytes, n_signals: int) -> bytes:
    """Respell the numbers that edfio refuses: decimal commas, and integers such as 32767.0."""

    def places(first: int, stop: int) -> range:
        return range(_FIXED + first * n_signals, _FIXED + stop * n_signals, 8)

    tidy = bytearray(header)
    tidy[184:192] = f"{len(header):<8}".encode()
    tidy[252:256] = f"{n_signals:<4}".encode()
    for at in (244, *places(104, 120)):
        tidy[at : at + 8] = header[at : at + 8].replace(b",", b".")
    for at in (*places(120, 136), *places(216, 224)):
        tidy[at : at + 8] = _ZERO_DECIMALS.sub(b"", header[at : at + 8]).ljust(8)
    return bytes(tidy)


def _number(text: bytes, meaning: str, least: int, kind: Any = int) -> Any:
    """The value of a header's field, which must be at least `least`."""
    try:
        value = kind(_ZERO_DECIMALS.sub(b"", text).replace(b",", b"."))
    except ValueError:
        value = np.nan
    if not least <= value < 1e8:
        raise ValueError(f"its header is damaged: it gives {text.decode('latin-1')!r} as {meaning}")
    return value


def _parse_annotations(content: bytes) -> tuple[list[float], list[Annotation]]:
    """The time stamps and the annotations in one record's annotation signal (its TALs)."""
    content = content.rstrip(b"\0")
    try:
        text = content.decode()
    except UnicodeDecodeError:
        text = content.decode("latin-1")
    stamps, events = [], []
    for listing in text.split("\0"):
        onset = duration = None
        # Nihon Kohden's files leave out the zero byte after a record's own time.
        restarts = True
        for part in listing.split("\x14"):
            stamp = _STAMP.fullmatch(part) if restarts else None
            if stamp:
                onset, duration = float(stamp[1]), float(stamp[2] or 0)
                stamps.append(onset)
            elif part.strip() and onset is not None and duration is not None:
                events.append(Annotation(onset, duration, part.strip()))
            restarts = not part
    return stamps, events
