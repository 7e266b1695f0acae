"""EEGLAB's structure, continuous or cut into epochs, in a .set or .mat file."""

import math
from pathlib import Path, PureWindowsPath
from typing import Any

import numpy as np

from ..._core.channels import unique_names
from .._layout import as_text, label_events
from .._source import Annotation, Request, Source, settle_rate, warn
from ._matlab import Variables, columns, number
from ._stretches import between_breaks, end_to_end
from ._types import typed

_NUMERIC_BOUNDARY = "-99"


def is_eeglab(fields: Variables) -> bool:
    return {"data", "srate", "nbchan", "pnts"} <= fields.keys()


def open_eeglab(file: Path, fields: Variables, request: Request) -> Source:
    sfreq = settle_rate(None, number(fields["srate"]))
    epochs, parts = _samples(file, fields)
    n_epochs, n_channels, n_times = epochs.shape
    places = columns(fields, "chanlocs")
    names, types = ([as_text(v) for v in places.get(key, [])] for key in ("labels", "type"))
    if len(names) not in (0, n_channels):
        raise ValueError(
            f"it names {len(names)} channels but holds {n_channels}. Fix EEG.chanlocs in EEGLAB"
        )
    names = unique_names(names or [f"EEG {index:03}" for index in range(n_channels)])
    signals = [
        typed(name, sfreq, stated, "uV")
        for name, stated in zip(names, types or [""] * n_channels, strict=True)
    ]
    source = Source("EEGLAB", signals, sfreq, "the file", *end_to_end(epochs), parts=parts)
    table = columns(fields, "event")
    source.took_label_column = request.label_column in table
    field = str(request.label_column) if source.took_label_column else "type"
    if n_epochs == 1:
        events = _events(table, "type", sfreq)
        source.stretches, source.annotations = between_breaks(file, events, n_times, sfreq)
        if source.took_label_column:
            source.labels = _events(table, field, sfreq)
    else:
        source.holds_epochs = True
        source.first_time = float(np.nan_to_num(number(fields.get("xmin"))))
        labels = _locking_labels(table, field, n_epochs, n_times, -source.first_time * sfreq)
        if all(labels):
            source.labels = label_events(labels, source.stretches, sfreq)
            # One event for all, as in rest that was cut evenly, tells no classes apart.
            source.labels_are_guessed = len(set(labels)) == 1 and not source.took_label_column
        elif any(labels):
            warn(file, f"epoch {labels.index('')} has no event, so no epoch is given a label.")
    source.labels_origin = f"the events' {field}" if source.labels else ""
    return source


def _samples(file: Path, fields: Variables) -> tuple[np.ndarray, list[Path]]:
    """Return (n_epochs, n_channels, n_times), and the file that holds it if that is another."""
    counts = {"trials": math.prod(fields["data"].shape[2:]), **fields}
    sizes = [number(counts[key]) for key in ("nbchan", "pnts", "trials")]
    if not all(size >= 1 and size.is_integer() for size in sizes):
        raise ValueError("its nbchan, pnts and trials are not all counts. Save it again in EEGLAB")
    shape, data, parts = tuple(map(int, sizes)), fields["data"], []
    if data.dtype.kind == "U":
        parts = [_data_file(file, as_text(data))]
        held = parts[0].stat().st_size // 4
        if held != math.prod(shape):
            raise ValueError(
                f"it claims {' x '.join(map(str, shape))} values, but {parts[0].name} holds "
                f"{held:,}. Copy both files again"
            )
        data = np.memmap(parts[0], "<f4", "r", shape=shape, order="F")
    elif data.dtype.kind not in "iuf" or data.size != math.prod(shape):
        raise ValueError(
            f"it claims {' x '.join(map(str, shape))} values, but holds {data.dtype} of shape "
            f"{data.shape}. Run eeg_checkset on it in EEGLAB, and save it again"
        )
    elif shape[0] > 1 and len(data) != shape[0]:
        raise ValueError("its data has no row for each channel. Transpose EEG.data, and save it")
    return data.reshape(shape, order="F").transpose(2, 0, 1), parts


def _data_file(file: Path, stated: str) -> Path:
    """The .fdt file that holds the samples."""
    name = PureWindowsPath(stated).name
    if not name.lower().endswith(".fdt"):
        raise ValueError(
            f"its samples are in {name!r}, not in an .fdt file. Save it again in EEGLAB"
        )
    # Users rename the pair, which leaves the old name inside.
    for candidate in (file.with_suffix(".fdt"), file.with_name(name)):
        if candidate.is_file():
            return candidate
    raise FileNotFoundError(f"{file} keeps its samples in {name}. Put that file beside it.")


def _numbers(table: dict[str, list[Any]], key: str) -> np.ndarray:
    """One field of the events as numbers; NaN where it is missing."""
    return np.array([number(value) for value in table.get(key, [None] * len(table["latency"]))])


def _events(table: dict[str, list[Any]], field: str, sfreq: float) -> list[Annotation]:
    """The events of a continuous recording, labelled by `field`."""
    if not {"latency", field} <= table.keys():
        return []
    labels = [as_text(value) for value in table[field]]
    if field == "type":
        labels = ["boundary" if label == _NUMERIC_BOUNDARY else label for label in labels]
    onsets = (_numbers(table, "latency") - 1) / sfreq
    durations = np.nan_to_num(_numbers(table, "duration"), posinf=0).clip(0) / sfreq
    events = map(Annotation, onsets.tolist(), durations.tolist(), labels)
    return [event for event in events if event.label and math.isfinite(event.onset)]


def _locking_labels(
    table: dict[str, list[Any]], field: str, n_epochs: int, n_times: int, zero: float
) -> list[str]:
    """Label each epoch by its event nearest to time zero, not by a response or a neighbour."""
    if not {"latency", field} <= table.keys():
        return [""] * n_epochs
    samples, stated = _numbers(table, "latency") - 1, _numbers(table, "epoch") - 1
    owners = np.where(np.isnan(stated), np.floor((samples + 0.5) / n_times), stated)
    distances = np.abs(samples - owners * n_times - zero).round(3)
    nearest: list[dict[float, set[str]]] = [{} for _ in range(n_epochs)]
    for owner, distance, value in zip(owners, distances, table[field], strict=True):
        label = as_text(value)
        if 0 <= owner < n_epochs and np.isfinite(distance) and label not in ("", "boundary"):
            nearest[int(owner)].setdefault(distance, set()).add(label)
    return ["/".join(sorted(found[min(found)])) if found else "" for found in nearest]
