"""Named arrays from MATLAB or NumPy: the signals, with any labels, cues, names and rate."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

import numpy as np

from ..._core.channels import unique_names
from ..._core.inputs import default_names
from .._layout import SUBJECT_NAMES, as_text, label_events
from .._source import (
    Annotation,
    Request,
    Signal,
    Source,
    option,
    parse_layout,
    settle_rate,
    some,
    warn,
)
from ._array_axes import Evidence, arrange, can_be_channel_names, settle_axes
from ._cues import Cues, find_cues, has_lasting_labels, names_of_codes, read_cues
from ._matlab import Variables
from ._stretches import end_to_end
from ._variables import (
    CONTINUOUS_NAMES,
    belonging_to,
    can_move_axes,
    class_names,
    find,
    find_labels,
    is_named,
    one_hot_classes,
    other_splits,
    signal_name,
    stated_rate,
    take_channel_names,
    texts_in,
)

_BERLIN_STEP = np.float64(0.1)  # microvolts


class _Run(NamedTuple):
    """A source of one array, that array as epochs, the names of its classes, and its cues."""

    source: Source
    epochs: np.ndarray
    classes: list[str]
    cues: Cues | None


def from_runs(file: Path, runs: Sequence[Variables], request: Request) -> Source:
    """Make one source of the variables of each run, with a break between runs."""
    opened = [_open_run(file, variables, request, len(runs) > 1) for variables in runs]
    codes = {cue.label for run in opened for cue in run.source.annotations}
    first = opened[0].source
    stretches, labels, annotations, subjects, start = [], [], [], [], 0
    for number, (source, epochs, classes, _) in enumerate(opened, 1):
        if source.signals != first.signals:
            raise ValueError(
                f"its run {number} differs from run 1 in its channels or rate. Save them apart"
            )
        stretches.append(source.stretches + np.array([start, start, 0]))
        labels += _moved(source.labels, start / first.sfreq, {})
        names = names_of_codes(codes, classes)
        annotations += _moved(source.annotations, start / first.sfreq, names)
        subjects += source.subjects or []
        start += epochs.shape[0] * epochs.shape[2]
    _, read = end_to_end([epoch for run in opened for epoch in run.epochs])
    joined = np.concatenate(stretches)
    # BNCI Horizon's sets are in microvolts, though their files do not say so.
    is_bnci = any(run.cues and is_named(run.cues.places, ["trial"]) for run in opened)
    assumed = "uV" if is_bnci and request.unit is None else ""
    return replace(
        first,
        signals=[signal._replace(unit=signal.unit or assumed) for signal in first.signals],
        stretches=joined,
        read=read,
        labels=labels,
        labels_origin="a variable" if labels else "",
        annotations=annotations,
        subjects=subjects if len(subjects) == len(joined) else None,
    )


def _moved(events: list[Annotation], seconds: float, names: dict[str, str]) -> list[Annotation]:
    return [
        Annotation(onset + seconds, duration, names.get(label, label))
        for onset, duration, label in events
    ]


def _open_run(file: Path, variables: Variables, request: Request, is_one_of_many: bool) -> _Run:
    name, array, beside = _take_signals(file, variables, request.variable)
    ch_names, doubtful = take_channel_names(file, beside, array.shape)
    wanted = _wanted_labels(variables, beside, ch_names, request.label_column)
    if wanted is not None:
        beside[wanted] = variables[wanted]
    rate = stated_rate(file, beside, request.sfreq)
    sfreq = settle_rate(request.sfreq, rate)
    cues = find_cues(beside, wanted, is_one_of_many) if array.ndim < 3 else None
    if cues and _numbers_the_epochs(beside, cues, array, request.layout):
        cues = None
    if cues and has_lasting_labels(beside, cues, max(array.shape), sfreq):
        cues = None
    is_matlab = file.suffix.lower() == ".mat"
    labels_name = wanted if request.label_column is not None else find_labels(beside, array.shape)
    labels = _labels(beside, labels_name, is_matlab) if labels_name and not cues else []
    subjects = texts_in(beside, SUBJECT_NAMES)

    is_unbroken = (is_one_of_many or is_named(name, CONTINUOUS_NAMES)) and len(labels) < 2
    is_continuous = array.ndim == 2 and (cues is not None or is_unbroken)
    evidence = Evidence(array.shape, sfreq, labels, ch_names, subjects, is_continuous, is_matlab)
    if doubtful and not can_be_channel_names(doubtful, evidence, request.layout):
        evidence.ch_names = []
    epochs = arrange(array, settle_axes(file, evidence, request.layout))
    if doubtful and not evidence.ch_names:
        _warn_of_unused_names(file, doubtful, ch_names, evidence)
    n_epochs, n_channels, n_times = epochs.shape
    if cues and n_epochs > 1:
        raise ValueError(f"its cues in {cues.places} need a {option('layout')} without 'epoch'")
    if labels_name and n_epochs != n_times and beside[labels_name].shape == (n_times, n_epochs):
        labels = np.reshape(labels, (n_times, n_epochs)).T.ravel().tolist()

    units = _stated_units(beside, n_channels)
    if name == "cnt" and array.dtype.kind == "i" and find(beside, ["nfo.fs", "mrk.pos"]):
        epochs, units = epochs * _BERLIN_STEP, ["uV"] * n_channels
    names = unique_names(evidence.ch_names or default_names(n_channels))
    source = Source(
        "MATLAB" if is_matlab else "NumPy",
        [Signal(one, sfreq, unit=unit) for one, unit in zip(names, units, strict=True)],
        sfreq,
        "sfreq" if rate is None else "the file",
        *end_to_end(epochs),
        took_label_column=wanted is not None,
        holds_epochs=n_epochs > 1,
    )
    if labels:
        for_each = labels * n_epochs if len(labels) == 1 else labels
        source.labels = label_events(for_each, source.stretches, sfreq)
    if cues:
        source.annotations = read_cues(file, beside, cues, n_times, sfreq)
        source.stretches = _around_missing(file, epochs[0], sfreq)
    if subjects:
        source.subjects = subjects * (len(source.stretches) // len(subjects))
    classes = class_names(beside, cues.labels) if cues and cues.labels else []
    return _Run(source, epochs, classes, cues)


def _warn_of_unused_names(file: Path, variable: str, names: list[str], evidence: Evidence) -> None:
    """Warn, unless they plainly describe the labelled epochs."""
    fit_only_epochs = len(names) == len(evidence.labels) and evidence.shape.count(len(names)) == 1
    if can_move_axes(variable, names) or not fit_only_epochs:
        mend = f"If they are the channels', check {option('layout')} and the labels"
        warn(file, f"the names in {variable} are not used. {mend}.")


def _take_signals(
    file: Path, variables: Variables, wanted: str | None
) -> tuple[str, np.ndarray, Variables]:
    """The signals' name, their array, and the variables that describe it."""
    y = variables.get("y", np.zeros(0))
    is_y_a_signal = y.dtype.kind == "f" and (y[np.isfinite(y)] % 1).any()
    if is_y_a_signal and wanted is None:
        raise ValueError(f"its y holds no labels. Set {option('variable')} to the signals' name")
    name = signal_name(variables, wanted)
    array, beside = variables[name], belonging_to(variables, name)
    if beside.get("y") is y and is_y_a_signal:
        del beside["y"]
    if array.dtype.kind not in "biuf" or not 1 <= array.ndim <= 3 or not array.size:
        raise ValueError(
            f"it holds {array.dtype} of shape {array.shape}, not real numbers on one to three axes"
        )
    others = other_splits(variables, name)
    if others and wanted is None:
        warn(file, f"read {name} and not {some(others)}. Choose with {option('variable')}.")
    return name, array, beside


def _wanted_labels(
    variables: Variables, beside: Variables, ch_names: list[str], label_column: str | int | None
) -> str | None:
    """The variable that `label_column` names; None if it names a channel, or nothing."""
    if not isinstance(label_column, str):
        return None
    if label_column in variables:
        return label_column
    if label_column in ch_names:
        return None
    name = find({name: beside[name] for name in beside if name in variables}, [label_column])
    if name is None:
        raise ValueError(
            f"it has no variable {label_column!r} for {option('label_column')}; "
            f"it has {some(list(variables))}"
        )
    return name


def _numbers_the_epochs(
    variables: Variables, cues: Cues, array: np.ndarray, layout: str | None
) -> bool:
    """A "trial" or "trig" with a value for each epoch of a matrix describes it, and is no cue."""
    axes = parse_layout(layout) if layout else ("epoch", "time")
    if not is_named(cues.places, ["trial", "trig"]) or "epoch" not in axes:
        return False
    return dict(zip(axes, array.shape, strict=False)).get("epoch") == variables[cues.places].size


def _labels(variables: Variables, name: str, is_matlab: bool) -> list[str]:
    """The labels of epochs or samples; none if all are blank, as in a test set."""
    indices = one_hot_classes(variables[name])
    if indices is None:
        labels = [as_text(value) for value in variables[name].ravel()]
        return labels if any(labels) else []
    classes = class_names(variables, name)
    if len(classes) in variables[name].shape and len(classes) > indices.max():
        return [classes[index] for index in indices]
    return [str(index + 1 if is_matlab else index) for index in indices]


def _stated_units(variables: Variables, n_channels: int) -> list[str]:
    """Each channel's unit, where BioSig and Berlin's toolbox keep it."""
    units = texts_in(variables, ["PhysDim", "yUnit"])
    return (
        units * (n_channels // len(units)) if len(units) in (1, n_channels) else [""] * n_channels
    )


def _around_missing(file: Path, samples: np.ndarray, sfreq: float) -> np.ndarray:
    """The stretches of (n_channels, n_times). BioSig parts runs with NaN in every channel."""
    is_held = ~np.isnan(samples).all(axis=0)
    if not is_held.all():
        warn(file, f"left out {np.sum(~is_held) / sfreq:g} s in which every channel is NaN.")
    edges = np.flatnonzero(np.diff(is_held, prepend=False, append=False))
    starts, stops = edges[::2], edges[1::2]
    return np.column_stack([starts, starts, stops - starts])
