"""NumPy's files, and plain arrays from MATLAB's."""

import math
import zipfile
from collections.abc import Sequence
from pathlib import Path
from typing import IO

import numpy as np

from ..._core.channels import unique_names
from ..._core.inputs import default_names
from ..._core.resources import memory_limit
from .._files import MIB, read_npy_header, too_large
from .._layout import (
    LABEL_NAMES,
    SHORTEST_EPOCH,
    SUBJECT_NAMES,
    ambiguous,
    as_text,
    label_events,
)
from .._source import (
    AXES,
    Request,
    Signal,
    Source,
    option,
    parse_layout,
    settle_rate,
    some,
)
from ._matlab import Variables
from ._stretches import end_to_end

_LARGEST_NPZ = 8192 * MIB
_DATA_NAMES = ("data", "x", "eeg", "signal", "signals")
_RATE_NAMES = ("sfreq", "fs", "srate", "sampling_rate", "sample_rate", "samplingrate")
_CHANNEL_NAMES = ("ch_names", "channels", "channel_names")
_OTHER_NAMES = (*_RATE_NAMES, *_CHANNEL_NAMES, *LABEL_NAMES, *SUBJECT_NAMES, "t", "time", "times")


def open_arrays(file: Path, request: Request) -> Source:
    read = _read_npy if file.suffix.lower() == ".npy" else _read_npz
    return from_variables(file, read(file), request)


def from_variables(file: Path, variables: Variables, request: Request) -> Source:
    """Make a source of named arrays: the signals, and any labels, names, groups and rate."""
    name, array = _take_signals(variables, request.variable)
    is_matlab = file.suffix.lower() == ".mat"
    ch_names, subjects = texts_in(variables, _CHANNEL_NAMES), texts_in(variables, SUBJECT_NAMES)
    known = (*variables, *ch_names)
    if isinstance(request.label_column, str) and request.label_column not in known:
        raise ValueError(
            f"it has no variable {request.label_column!r} for {option('label_column')}; "
            f"it has {some([name, *variables])}"
        )
    wanted = LABEL_NAMES if request.label_column is None else [str(request.label_column)]
    labels = texts_in(variables, wanted)
    if request.layout:
        axes = parse_layout(request.layout)
    else:
        axes = _infer(array.shape, labels, ch_names, is_matlab)
    epochs = _arrange(array, axes)
    n_epochs, n_channels, n_times = epochs.shape
    for found, what, counts in (
        (labels, "labels", (n_epochs, n_epochs * n_times)),
        (ch_names, "channel names", (n_channels,)),
        (subjects, "groups", (1, n_epochs)),
    ):
        if found and len(found) not in counts:
            raise ValueError(
                f"it has {len(found)} {what} for {n_epochs} epoch(s) of {n_channels} channel(s) "
                f"and {n_times} samples. Check {option('layout')}"
            )
    rate = _find(variables, _RATE_NAMES)
    stated = None if rate is None or not rate.size else float(rate.flat[0])
    sfreq = settle_rate(request.sfreq, stated)
    names = unique_names(ch_names or default_names(n_channels))
    stretches, read = end_to_end(epochs)
    return Source(
        "MATLAB" if is_matlab else "NumPy",
        [Signal(name, sfreq) for name in names],
        sfreq,
        "sfreq" if rate is None else "the file",
        stretches,
        read,
        labels=label_events(labels, stretches, sfreq) if labels else [],
        labels_origin="a variable" if labels else "",
        took_label_column=request.label_column in variables,
        subjects=subjects * (n_epochs // len(subjects)) if subjects else None,
        holds_epochs=n_epochs > 1,
    )


def _take_signals(variables: Variables, wanted: str | None) -> tuple[str, np.ndarray]:
    """Remove the array of signals from `variables`, and return it with its name."""
    y = variables.get("y", np.zeros(0))
    is_y_a_signal = y.dtype.kind == "f" and (y[np.isfinite(y)] % 1).any()
    if is_y_a_signal and wanted is None:
        raise ValueError(f"its y holds no labels. Set {option('variable')} to the signals' name")
    name = _signal_name(variables, wanted)
    array = variables.pop(name)
    if is_y_a_signal:
        variables.pop("y", None)
    if array.dtype.kind not in "biuf" or not 1 <= array.ndim <= 3 or not array.size:
        raise ValueError(
            f"it holds {array.dtype} of shape {array.shape}, not real numbers on one to three axes"
        )
    return name, array


def _check_header(stream: IO[bytes], n_bytes: int) -> None:
    """NumPy sets room aside for the shape that a header claims, before it reads anything."""
    if stream.read(6) != np.lib.format.MAGIC_PREFIX:
        raise ValueError("it is not an array that numpy.save wrote")
    stream.seek(0)
    shape, dtype = read_npy_header(stream)
    if dtype.hasobject:
        raise ValueError("it holds pickled objects, which are never loaded. Save plain arrays")
    if math.prod(shape) * max(dtype.itemsize, 1) > n_bytes:
        raise ValueError(f"it is truncated: its header claims an array of shape {shape}")


def _read_npy(file: Path) -> Variables:
    with file.open("rb") as stream:
        _check_header(stream, file.stat().st_size)
    return {"data": np.load(file, mmap_mode="r", allow_pickle=False)}


def _read_npz(file: Path) -> Variables:
    variables, limit = {}, min(_LARGEST_NPZ, memory_limit() // 4)
    with zipfile.ZipFile(file) as archive:
        if sum(member.file_size for member in archive.infolist()) > limit:
            raise too_large(limit)
        for member in archive.infolist():
            with archive.open(member) as stream:
                _check_header(stream, member.file_size)
                stream.seek(0)
                name = member.filename.removesuffix(".npy")
                variables[name] = np.lib.format.read_array(stream, allow_pickle=False)
    return variables


def _last_part(name: str) -> str:
    return name.rpartition(".")[2].lower()


def _find(variables: Variables, names: Sequence[str]) -> np.ndarray | None:
    """The first variable, or field of a structure, that has one of `names`."""
    matches = (
        value for name, value in variables.items() if name in names or _last_part(name) in names
    )
    return next(matches, None)


def texts_in(variables: Variables, names: Sequence[str]) -> list[str]:
    """The entries, as text, of the first variable that has one of `names`."""
    found = _find(variables, names)
    return [] if found is None else [as_text(value) for value in found.ravel()]


def _signal_name(variables: Variables, wanted: str | None) -> str:
    """The variable `wanted`, or else the only one that can hold the signals."""
    if wanted is not None:
        candidates = [wanted] if wanted in variables else []
    else:
        large = [name for name, value in variables.items() if value.size >= SHORTEST_EPOCH]
        numeric = [name for name in large if variables[name].dtype.kind in "iuf"]
        candidates = [name for name in numeric if _last_part(name) in _DATA_NAMES]
        candidates = candidates or [n for n in numeric if _last_part(n) not in _OTHER_NAMES]
    if len(variables) == 1 and wanted is None:
        return next(iter(variables))
    if len(candidates) != 1:
        listed = some([f"{name} {value.shape}" for name, value in variables.items()])
        raise ValueError(f"set {option('variable')} to the signals, one of: {listed or 'nothing'}")
    return candidates[0]


def _infer(
    shape: tuple[int, ...], labels: list[str], ch_names: list[str], is_matlab: bool
) -> tuple[str, ...]:
    """The axes, where the shape and the counts of labels and names leave no doubt."""
    if math.prod(shape) == max(shape):
        return ("time",)
    if len(shape) == 3:
        # MATLAB's habit is to put the epochs last, so there something must say otherwise.
        is_likely = not is_matlab or (shape[1] < SHORTEST_EPOCH and shape[0] < shape[2])
        labels_fit = len(labels) == shape[0] if labels else is_likely
        if (
            labels_fit
            and shape[2] >= max(shape[1], SHORTEST_EPOCH)
            and len(ch_names) in (0, shape[1])
        ):
            return AXES
    elif len(ch_names) > 1 and shape.count(len(ch_names)) == 1:
        return ("channel", "time") if shape[0] == len(ch_names) else ("time", "channel")
    elif shape[1] < min(SHORTEST_EPOCH, shape[0]):
        return ("time", "channel")
    elif len(labels) == shape[0]:
        return ("epoch", "time")
    raise ambiguous(shape)


def _arrange(array: np.ndarray, axes: tuple[str, ...]) -> np.ndarray:
    """Return a view as (n_epochs, n_channels, n_times)."""
    if array.ndim > len(axes):
        array = np.atleast_1d(array.squeeze())
    if array.ndim != len(axes):
        raise ValueError(
            f"its signals have shape {array.shape}, but {option('layout')} names {len(axes)} axes"
        )
    missing = [axis for axis in AXES if axis not in axes]
    array = array[(..., *[np.newaxis] * len(missing))]
    return array.transpose([[*axes, *missing].index(axis) for axis in AXES])
