"""The cues beside a continuous array, as BNCI Horizon, Berlin's toolbox and BioSig keep them."""

from collections.abc import Collection, Sequence
from itertools import groupby
from pathlib import Path
from typing import NamedTuple

import numpy as np

from .._layout import as_text
from .._source import Annotation, option, warn
from ._matlab import Variables, within
from ._variables import find, is_named, one_hot_classes, stated_rate, structure_of

# The names of the cues' places and of their labels, the preferred first.
_PAIRS = {
    "trial": "y",  # BNCI Horizon
    "mrk.pos": "y",  # Berlin
    "mrk.time": "y",  # Berlin's later toolbox, in ms
    "trig": "classlabel",  # BioSig's trials
    "event.pos": "typ",  # BioSig's table of events
    "epos": "etyp",  # that table, in NumPy's files
    "t": "y_dec",  # OpenBMI
}
_CLOSEST_CUES = 8  # samples; closer values number the trials or the samples
_LONGEST_FLASH = 0.5  # seconds
_NO_LABEL = "cue"


class Cues(NamedTuple):
    """The names of two variables. `labels` is None if the cues have none."""

    places: str
    labels: str | None


def find_cues(variables: Variables, wanted: str | None, is_run: bool) -> Cues | None:
    """The cues of the labels `wanted`, else the first that have labels, else the first."""
    found = []
    for places_name, labels_name in _PAIRS.items():
        places = find(variables, [places_name])
        if places is None or variables[places].dtype.kind not in "iuf":
            continue
        labels = find(variables, [structure_of(places) + labels_name])
        if places_name == "t" and labels is None:
            continue
        is_sure = is_run or "classes" in within(variables, structure_of(places))
        if places_name in ("trial", "trig") and not _are_places(variables[places], is_sure):
            continue
        found.append(Cues(places, labels))
    if not found:
        return None
    if wanted is not None:
        own = [cues for cues in found if cues.labels == wanted]
        return (own or found)[0]._replace(labels=wanted)
    labelled = [c for c in found if c.labels and any(map(as_text, variables[c.labels].flat))]
    return (labelled or found)[0]


def _are_places(values: np.ndarray, is_sure: bool) -> bool:
    """A variable "trial" may instead number the trials, and "trig" be a signal."""
    if values.size < 2:
        return is_sure
    steps = np.diff(values.ravel().astype(float))
    return values.size == max(values.shape) and bool(np.median(steps) >= _CLOSEST_CUES)


def has_lasting_labels(variables: Variables, cues: Cues, n_samples: int, sfreq: float) -> bool:
    """Whether each sample has a label that is no brief flash. Such labels need no cues."""
    if cues.labels is None or variables[cues.labels].size != n_samples:
        return False
    codes = variables[cues.labels].ravel()
    if codes.dtype.kind not in "biuf" or np.nan_to_num(codes).all():  # flashes have 0 between them
        return True
    lengths = [len(list(run)) for code, run in groupby(np.nan_to_num(codes).tolist()) if code]
    return bool(lengths) and bool(np.median(lengths) > _LONGEST_FLASH * sfreq)


def read_cues(
    file: Path, variables: Variables, cues: Cues, n_samples: int, sfreq: float
) -> list[Annotation]:
    """The labelled cues, in seconds from the first sample, which MATLAB numbers 1."""
    structure = structure_of(cues.places)
    fields = within(variables, structure) if structure else {}
    places = variables[cues.places].ravel().astype(float)
    rate = stated_rate(file, fields, sfreq) or sfreq  # markers may be older than a resampling
    onsets = places / 1000 if is_named(cues.places, ["mrk.time"]) else (places - 1) / rate
    durations = np.zeros(len(places))
    if "DUR" in fields and fields["DUR"].size == len(places):
        durations = np.nan_to_num(fields["DUR"].ravel().astype(float)) / rate

    codes = np.zeros(0) if cues.labels is None else variables[cues.labels]
    classes = one_hot_classes(codes)
    codes = codes.ravel() if classes is None else classes + 1
    if len(codes) == n_samples != len(places) and codes.dtype.kind in "biuf":
        return _flashes(codes, sfreq)
    if len(codes) not in (0, len(places)):
        raise ValueError(
            f"it has {len(places)} cues in {cues.places}, but {len(codes)} labels in "
            f"{cues.labels}. Name the cues' labels in {option('label_column')}"
        )
    labels = [as_text(code) for code in codes]
    if not any(labels):
        labels = [_NO_LABEL] * len(places)
    if "" in labels:
        n_unlabelled = labels.count("")
        warn(file, f"left out {n_unlabelled} of {len(labels)} cues: they are unlabelled.")
    is_inside = (onsets >= 0) & (onsets < n_samples / sfreq)
    if not is_inside.all():
        warn(file, f"left out {np.sum(~is_inside)} cue(s) of {cues.places} beyond their signals.")
    events = map(Annotation, onsets.tolist(), durations.tolist(), labels)
    return [
        event for event, inside in zip(events, is_inside, strict=True) if inside and event.label
    ]


def _flashes(codes: np.ndarray, sfreq: float) -> list[Annotation]:
    """P300 sets label each sample: 0 between flashes, and the class during one."""
    codes = np.nan_to_num(codes.astype(float))
    starts = np.flatnonzero((np.diff(codes, prepend=0) != 0) & (codes != 0))
    return [Annotation(start / sfreq, 0.0, as_text(codes[start])) for start in starts.tolist()]


def names_of_codes(codes: Collection[str], classes: Sequence[str]) -> dict[str, str]:
    """Classes are numbered from 1, from 0, or as -1 and 1. Other codes keep their numbers."""
    numberings: list[Sequence[int]] = [range(1, len(classes) + 1), range(len(classes))]
    if len(classes) == 2:
        numberings.append((-1, 1))
    for numbers in numberings:
        names = dict(zip(map(str, numbers), classes, strict=True))
        if all(classes) and set(codes) - {_NO_LABEL} <= names.keys():
            return names
    return {}
