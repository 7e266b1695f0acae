"""What is understood of some files, as plain data, even where they cannot be read or cut."""

import warnings
import zipfile
from collections import Counter
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import numpy as np

from ._files import folders_listed_once
from ._find import Found
from ._groups import find_groups
from ._plan import EpochPlan, find_files, find_labellings, whole_recordings
from ._recording import OpenRecording, open_recording
from ._source import NoRateError, Request
from .formats._foreign import MODEL_SUFFIX
from .labels._choice import Labelling, check_labels, events_for_each, in_order
from .models._store import load_model

Facts = dict[str, Any]


def is_model_file(path: str) -> bool:
    """By its ending, or else by the description that skops puts into its archive."""
    if path.lower().endswith(MODEL_SUFFIX):
        return True
    try:
        with zipfile.ZipFile(path) as archive:
            return "schema.json" in archive.namelist()
    except (OSError, zipfile.BadZipFile):
        return False


def survey_model(path: str) -> Facts:
    """What a model file records of the signals that it takes."""
    facts: Facts = {"file": path, "error": None}
    with _noting(facts):
        facts |= load_model(path).info_
    return facts


@folders_listed_once()
def survey(path: Any, **options: Any) -> Facts:
    """What ``tfeeg inspect`` shows. Takes the parameters of `read_epochs`.

    It collects the warnings of the whole process, so it is for the command alone.
    """
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", UserWarning)
        files, together = _each_file(path, options), {"error": None}
        with _noting(together):
            together |= _epochs(EpochPlan(path, **options))
    said = list(dict.fromkeys(str(warning.message) for warning in caught))
    return {"files": files, "epochs": together, "warnings": said}


@contextmanager
def _noting(facts: Facts) -> Iterator[None]:
    """Put the first error into `facts`, in place of raising it."""
    try:
        yield
    except (ValueError, OSError, ImportError) as error:
        facts["error"] = facts["error"] or str(error)


def _each_file(path: Any, options: Facts) -> list[Facts]:
    """The facts of each file by itself."""
    request = Request(**{k: v for k, v in options.items() if k in Request._fields}).checked()
    request = request._replace(resample=None)  # each file is shown as it was recorded
    events, file_labels, groups = map(options.get, ("events", "file_labels", "groups"))
    classes = check_labels(options.get("labels"))
    found, _ = find_files(path, events, file_labels, groups)
    facts: dict[Found, Facts] = {entry: {"file": str(entry.file), "error": None} for entry in found}
    opened = {}
    for entry in found:
        with _noting(facts[entry]):
            opened[entry] = _open(entry, request, facts[entry])
    readable, recordings = whole_recordings(list(opened), list(opened.values()))
    continuations = set(opened) - set(readable)
    found = [entry for entry in found if entry not in continuations]
    table_of: dict[Found, Any] = {}
    listings = []
    for entry, recording in zip(readable, recordings, strict=True):
        labelling = None
        with _noting(facts[entry]):
            if not table_of:  # here, so that each file notes a fault in `events`
                tables = events_for_each(events, [each.file for each in found])
                table_of = dict(zip(found, tables, strict=True))
            [labelling] = find_labellings(
                [entry], [recording], request, [table_of[entry]], file_labels, classes
            )
        listings.append(labelling and labelling.events)
        facts[entry] |= _labels(labelling)
    with _noting({"error": None}):  # the plan reports a faulty rule, once
        grouping = find_groups(groups, readable, recordings, listings)
        for entry, own in zip(readable, grouping.names, strict=False):
            names = [own] if isinstance(own, str) else sorted(set(own))
            facts[entry] |= {"groups": names, "grouped_by": grouping.by}
    return [facts[entry] for entry in found]


def _open(entry: Found, request: Request, facts: Facts) -> OpenRecording:
    """Open a file, even one without a rate, and add what it holds to `facts`."""
    try:
        recording = open_recording(entry.file, request)
    except ValueError as error:
        if not isinstance(error.__cause__, NoRateError):
            raise
        facts["error"] = str(error)
        with warnings.catch_warnings():  # they would speak of the rate that stands in here
            warnings.simplefilter("ignore")
            recording = open_recording(entry.file, request._replace(sfreq=1.0))
    source, stretches = recording.source, recording.stretches
    sfreq = None if facts["error"] else recording.sfreq
    ends = stretches[:, 0] + stretches[:, 2]
    gaps = [] if source.holds_epochs else zip(ends[:-1], stretches[1:, 0], strict=True)
    facts |= {
        "format": source.format,
        "sfreq": sfreq,
        "rate_origin": sfreq and source.rate_origin,
        "n_samples": int(stretches[:, 2].sum()),
        "n_stored_epochs": len(stretches) if source.holds_epochs else None,
        "channels": recording.ch_names,
        "unit": recording.unit,
        "left_out": recording.left_out,
        "breaks": [
            {"onset": float(end / sfreq), "duration": float((begin - end) / sfreq)}
            for end, begin in gaps
            if sfreq
        ],
    }
    return recording


def _labels(labelling: Labelling | None) -> Facts:
    counts = Counter(event.label for event in (labelling.events if labelling else ()))
    return {
        "labels": {label: counts[label] for label in in_order(counts)},
        "labels_origin": labelling and labelling.origin,
    }


def _epochs(plan: EpochPlan) -> Facts:
    """The facts of the epochs that all the files give together."""

    def counted(names: list[str], codes: np.ndarray | None) -> dict[str, int]:
        counts = [] if codes is None else np.bincount(codes, minlength=len(names)).tolist()
        return dict(zip(names, counts, strict=True))

    return {
        "shape": list(plan.shape),
        "sfreq": plan.sfreq,
        "channels": plan.ch_names,
        "classes": counted(plan.target_names, plan.target),
        "groups": counted(plan.group_names, plan.groups),
        "grouped_by": plan.grouped_by,
    }
