"""What a model file records of the signals that its model takes."""

import platform
from importlib.metadata import version
from typing import Any

import numpy as np
from sklearn.base import is_classifier, is_regressor
from sklearn.pipeline import FeatureUnion, Pipeline
from sklearn.utils import Bunch

from ..._core.base import EpochStep
from ..._core.channels import are_same_channels
from ..._core.inputs import default_names
from ..._core.params import check_choice, check_real, check_sfreq, is_list, refuse
from ..._core.recording import check_same_rate
from ..._version import __version__
from ...compose._chain import stated_rate
from ...preprocessing import ChannelRepairer
from .._units import microvolts_in

_STATED = ("sfreq", "ch_names", "unit", "offset", "baseline", "recipe", "reference")
_FIELDS = (*_STATED, "kind", "duration", "n_times", "labels", "usual_range", "versions")
_PACKAGES = ("scikit-learn", "numpy", "scipy", "skops")
# No EEG in microvolts or millivolts is this small, and little in volts is larger.
_LARGEST_IN_VOLTS = 2e-3


def describe(model: Any, **stated: Any) -> Bunch:
    """Join what the model knows, what its last file recorded, and what the caller states."""
    known = _known(model)
    before = getattr(model, "info_", {})
    marks = _STATED[:3] if known["kind"] == "detector" else ("usual_range", "n_times", "labels")
    if any(before.get(name) != known[name] for name in marks):
        before = {}  # it has been fitted again since
    given = {name: value for name, value in stated.items() if value is not None}
    stated = _checked({name: before.get(name) for name in _STATED} | given)
    check_same_rate(stated["sfreq"], known["sfreq"], "save_model was given")
    names, fitted = stated["ch_names"], known["ch_names"]
    if names and fitted and not are_same_channels(fitted, names):
        is_named = fitted != list(default_names(len(fitted)))
        if is_named or len(names) != len(fitted):
            refuse("ch_names", names, f"the channels that the model was fitted on, {fitted}")
    if known["kind"] == "detector":  # it matches recordings by its own attributes
        for name in ("ch_names", "unit", "offset", "baseline"):
            if stated[name] not in (None, known[name]):
                refuse(name, stated[name], "left out for a detector, which records its own")
    facts = known | {name: value for name, value in stated.items() if value is not None}
    if facts["n_times"] and facts["sfreq"]:
        facts["duration"] = facts["n_times"] / facts["sfreq"]
    versions = {"sklearn-tfeeg": __version__, "python": platform.python_version()}
    return Bunch(**facts | {"versions": versions | {name: version(name) for name in _PACKAGES}})


def restore(facts: Any, model: Any) -> Bunch:
    """The facts of a file, which must be those of its model."""
    if not isinstance(facts, dict) or not set(_FIELDS) - {"reference"} <= set(facts):
        raise ValueError("its description of the model is incomplete")
    again = describe(model, **{name: facts.get(name) for name in _STATED})
    return Bunch(**again | {"versions": dict(facts["versions"])})


def _checked(stated: dict[str, Any]) -> dict[str, Any]:
    sfreq, names, unit, offset, baseline, recipe, reference = (stated[name] for name in _STATED)
    if reference is not None:
        check_choice("reference", reference, ("average",))
    if names is not None and not (is_list(names) and all(isinstance(n, str) for n in names)):
        refuse("ch_names", names, "a list of names")
    if unit is not None and not (isinstance(unit, str) and microvolts_in(unit)):
        refuse("unit", unit, "'V', 'mV', 'uV' or 'nV'")
    if baseline is not None and not (is_list(baseline) and len(baseline) == 2):
        refuse("baseline", baseline, "two times in seconds, each of which may be None")
    if not isinstance(recipe, str | None):
        refuse("recipe", recipe, "text")
    return stated | {
        "sfreq": None if sfreq is None else check_sfreq(sfreq),
        "ch_names": None if names is None else [str(name) for name in names],
        "offset": _seconds("offset", offset),
        "baseline": None if baseline is None else [_seconds("baseline", t) for t in baseline],
    }


def _seconds(name: str, value: Any) -> float | None:
    return None if value is None else check_real(name, value, -1e9)


def _known(model: Any) -> dict[str, Any]:
    facts: dict[str, Any] = dict.fromkeys(_FIELDS)
    if hasattr(model, "stream"):
        return facts | {
            "kind": "detector",
            "sfreq": float(model.sfreq_),
            "ch_names": None if model.ch_names_ is None else list(model.ch_names_),
            "unit": model.unit_,
            "duration": model.time_scales_["duration"],
            "labels": [model.label_],
        }
    facts["kind"] = "regressor" if is_regressor(model) else "transformer"
    if is_classifier(model):
        facts |= {"kind": "classifier", "labels": np.asarray(model.classes_).tolist()}
    first = _first_step(model)
    if not isinstance(first, EpochStep) or len(first._layout) > 2:  # it takes no signals
        return facts
    n_channels, n_times = first._layout
    rate = first._sfreq or stated_rate(model)
    usual = _usual_range(model, first)
    # Named epochs with a rate come from MNE, in volts, or from a file, mostly in microvolts.
    is_in_volts = first._sfreq and first._ch_names and usual and usual < _LARGEST_IN_VOLTS
    return facts | {
        "sfreq": float(rate) if rate else None,
        "ch_names": list(first._ch_names or default_names(n_channels)),
        "unit": "V" if is_in_volts else None,
        "n_times": int(n_times),
        "usual_range": usual,
    }


def _usual_range(model: Any, first: EpochStep) -> float | None:
    """Of the training signals. A step that has a finer check leaves them to that."""
    if first._amplitudes:
        return first._amplitudes[1]
    steps_before, repairer = find_repairer(model)
    if repairer is None or steps_before:
        return None
    ranges = repairer.check_.usual_ranges_
    return float(np.median(ranges[ranges > 0])) if ranges.any() else None


def unrecorded_offset(model: Any) -> float | None:
    """Where a loaded model's training epochs began from their events, if its file omits that."""
    start = getattr(_first_step(model), "_tmin", None)
    return start if start and model.info_.offset is None else None


def find_repairer(model: Any) -> tuple[list[Any], Any]:
    """The steps that lead from a model's input to its `ChannelRepairer`, and that or None."""
    steps = _in_order(model)
    for position, step in enumerate(steps):
        if isinstance(step, ChannelRepairer):
            return steps[:position], step
        repairer = getattr(getattr(step, "stack_", step), "repairer_", None)
        if repairer is not None:
            # A recipe's last step checks the signals that the step before it was given.
            return steps[: position if hasattr(step, "stack_") else max(position - 1, 0)], repairer
    return [], None


def _in_order(model: Any) -> list[Any]:
    if not isinstance(model, Pipeline):
        return [model] if hasattr(model, "fit") else []
    return [inner for _, step in model.steps for inner in _in_order(step)]


def _first_step(model: Any) -> Any:
    if isinstance(model, Pipeline | FeatureUnion):
        steps = model.steps if isinstance(model, Pipeline) else model.transformer_list
        return _first_step(next((step for _, step in steps if hasattr(step, "fit")), None))
    return model
