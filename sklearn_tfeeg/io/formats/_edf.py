"""EDF, EDF+ and BDF recordings."""

import math
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np

from ..._core.channels import unique_names
from .._source import Request, Signal, Source, option, stretches_from
from ._edf_records import Records

_BYTES_AT_ONCE = 2**22
_TRIGGER_BITS = 2**16 - 1  # BioSemi keeps the amplifier's state in the bits above


def open_edf(file: Path, request: Request) -> Source:
    records = Records(file)
    if not records.has_signals:
        raise ValueError(
            f"it holds annotations but no signals. Give it to the recording as {option('events')}"
        )
    headers = records.signals(0, 1)
    names = unique_names([header.label.strip() for header in headers])
    signals = [_describe(*pair, records.is_bdf) for pair in zip(headers, names, strict=True)]

    def read(indices: Sequence[int], start: int, stop: int) -> np.ndarray:
        out = np.empty((len(indices), stop - start))
        per_record = headers[indices[0]].samples_per_data_record
        records_at_once = _BYTES_AT_ONCE // records.n_bytes + 1
        end = math.ceil(stop / per_record)
        for first in range(start // per_record, end, records_at_once):
            part = records.signals(first, min(first + records_at_once, end))
            offset = first * per_record
            for row, index in zip(out, indices, strict=True):
                is_status = signals[index].kind == "trigger"
                samples = _trigger_codes(part[index]) if is_status else part[index].data
                wanted = samples[max(start - offset, 0) : stop - offset]
                at = max(offset - start, 0)
                row[at : at + len(wanted)] = wanted
        return out

    sfreq = max(signal.sfreq for signal in signals)
    per_record = max(header.samples_per_data_record for header in headers)
    times, annotations = records.times_and_annotations()
    stretches = _find_stretches(records, times, sfreq, per_record)
    return Source(
        "BDF" if records.is_bdf else "EDF",
        signals,
        sfreq,
        "the header",
        stretches,
        read,
        annotations=annotations,
        start=records.start,
    )


def _find_stretches(
    records: Records, times: np.ndarray, sfreq: float, per_record: int
) -> np.ndarray:
    """A stretch ends where a record starts over half a sample from the end of the one before."""
    jumps = (np.diff(times) - records.seconds) * sfreq
    if not (jumps > -per_record / 2).all() or not times[-1] * sfreq < 2**53:
        raise ValueError("the times of its data records are out of order")
    firsts = np.append(0, np.flatnonzero(np.abs(jumps) > 0.5) + 1)
    n_samples = records.count * per_record
    return stretches_from(firsts * per_record, n_samples, np.rint(times[firsts] * sfreq))


def _describe(header: Any, name: str, is_bdf: bool) -> Signal:
    signal = Signal(name, header.sampling_frequency, unit=header.physical_dimension)
    if is_bdf and name.lower() == "status":
        return signal._replace(kind="trigger", unit="", reason="BioSemi's trigger signal")
    if not 0 < abs(_step(header)) < math.inf:
        return signal._replace(
            fault="its header gives it no valid range, so its samples have no scale"
        )
    return signal


def _step(header: Any) -> float:
    """The physical value of one digital step; NaN if the header gives none."""
    try:
        span = header.physical_max - header.physical_min
        return span / (header.digital_max - header.digital_min)
    except (ValueError, ZeroDivisionError):
        return math.nan


def _trigger_codes(status: Any) -> np.ndarray:
    """Recorders store the bits as they are, whatever range they state; exporters scale codes."""
    is_scaled = _step(status) > 0 and status.physical_min >= 0
    return (np.rint(status.data) if is_scaled else status.digital).astype(np.int64) & _TRIGGER_BITS
