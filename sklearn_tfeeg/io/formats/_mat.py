"""MATLAB's files: FieldTrip's or EEGLAB's structure if there is one, and else runs or arrays."""

from pathlib import Path

import numpy as np

from ..._core.resources import memory_limit
from .._files import MIB
from .._layout import LABEL_NAMES, SHORTEST_EPOCH, SUBJECT_NAMES, label_events
from .._source import Request, Source, option, parse_layout, some
from ._arrays import from_runs
from ._eeglab import is_eeglab, open_eeglab
from ._fieldtrip import is_fieldtrip, open_fieldtrip
from ._matlab import Variables, read_fields, structures_in, within
from ._variables import CONTINUOUS_NAMES, DATA_NAMES, is_named, is_setting, texts_in

_LARGEST_MAT = 2048 * MIB
# By the field that holds the samples.
_STRUCTURES = {"data": (is_eeglab, open_eeglab), "trial": (is_fieldtrip, open_fieldtrip)}
_OWN_FIELDS = ("label", "condition", "subject", "group")  # no labels or groups of epochs


def open_matlab(file: Path, request: Request) -> Source:
    is_set = file.suffix.lower() == ".set"
    limit = memory_limit() // 3 if is_set else min(_LARGEST_MAT, memory_limit() // 8)
    variables = read_fields(file, limit)
    found = []
    for name in variables:
        member = name.rpartition(".")[2]
        prefix = name.removesuffix(member)
        if member in _STRUCTURES and (is_set or request.variable in (None, name, prefix[:-1])):
            is_one, open_one = _STRUCTURES[member]
            fields = within(variables, prefix)
            if is_one(fields):
                found.append((prefix, fields, open_one))
    if len(found) > 1:
        listed = some([prefix[:-1] or "data" for prefix, _, _ in found])
        raise ValueError(f"set {option('variable')} to one of its recordings: {listed}")
    if is_set and not found:
        raise ValueError("it holds no EEGLAB dataset. Save one with pop_saveset")
    if not found or (not is_set and _is_transposed(request.layout)):
        return _open_runs(file, variables, request)
    prefix, fields, open_one = found[0]
    source = open_one(file, fields, request)
    added = {
        name: value
        for name, value in variables.items()
        if "." not in name.removeprefix(prefix) and name not in [prefix + f for f in _OWN_FIELDS]
    }
    _take_added(source, added, request.label_column)
    return source


def _open_runs(file: Path, variables: Variables, request: Request) -> Source:
    """A cell or an array of runs, each a structure with its signals; or else plain arrays."""
    wanted = request.variable
    if wanted is None and _has_signals(variables):
        return from_runs(file, [variables], request)
    cells = {
        name: _runs_in(name, value)
        for name, value in variables.items()
        if wanted is None or f"{wanted}.".startswith(f"{name}.")
    }
    cells = {name: runs for name, runs in cells.items() if runs}
    if not cells:
        return from_runs(file, [variables], request)
    if len(cells) > 1:
        raise ValueError(f"set {option('variable')} to one of its recordings: {some(list(cells))}")
    (runs,) = cells.values()
    settings = {name: value for name, value in variables.items() if is_setting(name)}
    source = from_runs(file, [run | settings for run in runs], request)
    if not source.annotations:
        added = {name: value for name, value in variables.items() if "." not in name}
        _take_added(source, added, request.label_column)
    return source


def _runs_in(name: str, value: np.ndarray) -> list[Variables]:
    """Several of EEGLAB's datasets are no runs: read as such, they would lose their events."""
    runs = filter(_has_signals, structures_in(name, value))
    return [run for run in runs if not is_eeglab(within(run, f"{name}."))]


def _has_signals(variables: Variables) -> bool:
    """Whether an array is large enough for signals, and named as they are."""
    return any(
        value.dtype.kind in "iuf" and value.size >= SHORTEST_EPOCH
        for name, value in variables.items()
        if is_named(name, (*DATA_NAMES, *CONTINUOUS_NAMES)) and not name.startswith("mnt.")
    )


def _is_transposed(layout: str | None) -> bool:
    """Whether the user says that the axes are not as either toolbox has them."""
    axes = ",".join(parse_layout(layout)) if layout else "channel,time"
    return "channel,time" not in axes


def _take_added(source: Source, added: Variables, wanted: str | int | None) -> None:
    """Users keep their own labels and groups in or beside the structure."""
    labels = texts_in(added, LABEL_NAMES if wanted is None else [str(wanted)])
    n_stretches, n_samples = len(source.stretches), source.stretches[-1:, 1:].sum()
    if labels and len(labels) in (n_stretches, n_samples) and not source.took_label_column:
        source.labels = label_events(labels, source.stretches, source.sfreq)
        source.labels_origin, source.labels_are_guessed = "a variable", False
        source.took_label_column = wanted is not None
    subjects = texts_in(added, SUBJECT_NAMES)
    if subjects and len(subjects) in (1, n_stretches):
        source.subjects = subjects * (n_stretches // len(subjects))
