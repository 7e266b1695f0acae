"""FieldTrip's structure of trials, as ft_preprocessing returns it."""

from pathlib import Path

import numpy as np

from ..._core.channels import unique_names
from .._layout import as_text, label_events
from .._source import Request, Source, is_near_rate, option, settle_rate, warn
from ._matlab import Variables, number
from ._stretches import end_to_end
from ._types import typed

_FEWEST_TO_JUDGE = 8  # fewer trials may well be of a class each


def is_fieldtrip(fields: Variables) -> bool:
    if not {"trial", "label"} <= fields.keys():
        return False
    is_average_with_trials = as_text(fields.get("dimord", "")) == "rpt_chan_time"
    return fields["trial"].dtype == object or is_average_with_trials


def open_fieldtrip(file: Path, fields: Variables, request: Request) -> Source:
    names, held = _texts(fields, "label"), fields["trial"]
    trials = [np.atleast_2d(one) for one in (held.ravel() if held.dtype == object else held)]
    if not trials or any(
        one.dtype.kind not in "iuf" or one.ndim != 2 or len(one) != len(names) or not one.size
        for one in trials
    ):
        raise ValueError(
            f"its trials are not all real numbers with a row for each of its {len(names)} "
            "channels. Check it with ft_checkdata, and save it again"
        )
    times = _times_of_first_trial(fields)
    stated = _stated_rate(file, fields, times)
    sfreq = settle_rate(request.sfreq, stated)
    types, units = (
        dict(zip(_texts(fields, "hdr.label"), _texts(fields, f"hdr.{key}"), strict=False))
        for key in ("chantype", "chanunit")
    )
    signals = [
        typed(unique, sfreq, types.get(name, ""), units.get(name, "").removeprefix("unknown"))
        for name, unique in zip(names, unique_names(names), strict=True)
    ]
    origin = "the file" if stated else "sfreq"
    source = Source("FieldTrip", signals, sfreq, origin, *end_to_end(trials))
    source.holds_epochs = len(trials) > 1
    if source.holds_epochs and len(times) and np.isfinite(times[0]):
        source.first_time = float(times[0])
    _label(file, source, fields.get("trialinfo", np.zeros(0)), request.label_column)
    return source


def _times_of_first_trial(fields: Variables) -> np.ndarray:
    """In seconds; empty if the structure has none."""
    times = fields.get("time", np.zeros(0))
    times = np.ravel(times.flat[0] if times.dtype == object and times.size else times)
    return times.astype(float) if times.dtype.kind in "iuf" else np.zeros(0)


def _stated_rate(file: Path, fields: Variables, times: np.ndarray) -> float | None:
    """The field fsample, or else the rate of the times."""
    fsample = number(fields["fsample"]) if "fsample" in fields else None
    if not (len(times) > 1 and np.isfinite(times).all() and times[-1] > times[0]):
        return fsample
    timed = float(f"{(len(times) - 1) / (times[-1] - times[0]):.7g}")
    if fsample is not None and not is_near_rate(fsample, timed, 0.01):
        warn(file, f"its fsample is {fsample:g} Hz but its times give {timed:g} Hz.")
    return fsample or timed


def _texts(fields: Variables, key: str) -> list[str]:
    return [as_text(value) for value in np.ravel(fields.get(key, []))]


def _label(file: Path, source: Source, info: np.ndarray, wanted: str | int | None) -> None:
    """trialinfo has a row for each trial, and whatever columns its owner chose."""
    n_trials = len(source.stretches)
    if not info.size or info.size % n_trials or (isinstance(wanted, str) and wanted != "trialinfo"):
        return
    info = info.reshape(n_trials, -1)
    choice = f"Set {option('label_column')} to a column of trialinfo, from 0 to {info.shape[1] - 1}"
    column = 0 if isinstance(wanted, str | None) else wanted
    if not -info.shape[1] <= column < info.shape[1] or (
        wanted == "trialinfo" and info.shape[1] > 1
    ):
        raise ValueError(f"its trialinfo has {info.shape[1]} column(s). {choice}")
    labels = [as_text(value) for value in info[:, column]]
    is_varied = n_trials >= _FEWEST_TO_JUDGE and len(set(labels)) > 0.9 * n_trials
    if wanted is None and (info.shape[1] > 1 or is_varied or not all(labels)):
        warn(file, f"its trialinfo is not plainly the labels, and is not used. {choice}.")
        return
    source.labels = label_events(labels, source.stretches, source.sfreq)
    source.labels_origin, source.took_label_column = "trialinfo", wanted is not None
    source.labels_are_guessed = wanted is None and len(set(labels)) == 1
