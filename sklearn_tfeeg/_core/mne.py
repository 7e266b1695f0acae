"""The values of ``mne.Epochs`` or ``EpochsTFR``, less the channels that are bad or no signals."""

import sys
import warnings
from collections.abc import Collection, Sequence
from typing import Any

import numpy as np

from .bands import listed_rows
from .kinds import kind_from_name
from .mute import MUTE_MNE
from .recording import Frames, Recording, attach

_BRAIN = {"eeg", "seeg", "ecog", "dbs", "csd", "mag", "grad", "hbo", "hbr"}
_BODY = {"ecg", "eog", "emg"}

# Channels to keep whatever they are; None is all of them.
Kept = Collection[str] | None


def from_mne(X: Any, keep: Kept = ()) -> np.ndarray | None:
    """Return the values of an ``mne.Epochs``, an ``EpochsTFR`` or a list of them, else None."""
    mne = sys.modules.get("mne")
    parts: Sequence[Any] = X if isinstance(X, list | tuple) else [X]
    if mne is None or not parts or not hasattr(parts[0], "get_data"):
        return None
    are_images = all(isinstance(part, mne.time_frequency.EpochsTFR) for part in parts)
    if not are_images and not all(isinstance(part, mne.BaseEpochs) for part in parts):
        raise ValueError(
            f"Expected mne.Epochs or EpochsTFR, got {type(parts[0]).__name__}. Cut a continuous "
            "recording first, for example with mne.make_fixed_length_epochs(raw, duration)."
        )
    layouts = {(tuple(p.ch_names), float(p.info["sfreq"]), len(p.times)) for p in parts}
    if len(layouts) > 1:
        raise ValueError(
            "The epochs differ in length, channels or sampling rate. Crop, pick and "
            "resample them to one layout."
        )
    ch_names, sfreq, _ = layouts.pop()
    with MUTE_MNE.this_thread():
        samples = [part.data if are_images else part.get_data(copy=False) for part in parts]
    joined = samples[0] if len(samples) == 1 else np.concatenate(samples)
    if keep is not None:
        bads = {name for part in parts for name in part.info["bads"]}
        usable = usable_channels(ch_names, parts[0].get_channel_types(), bads, keep)
        if len(usable) < len(ch_names):
            joined, ch_names = joined.take(usable, axis=1), tuple(ch_names[i] for i in usable)
    starts = {float(part.times[0]) for part in parts}
    tmin = starts.pop() if len(starts) == 1 else None
    if are_images:
        return attach(joined, _image_axes(parts)._replace(ch_names=ch_names, tmin=tmin))
    return attach(joined, Recording(ch_names, sfreq, tmin))


def _image_axes(parts: Sequence[Any]) -> Recording:
    """The signals' own rate is left unknown, since MNE keeps only that of the columns."""
    first = parts[0]
    if np.iscomplexobj(first.data):
        raise ValueError("The EpochsTFR is complex. Compute it with output='power'.")
    if not all(np.array_equal(part.freqs, first.freqs) for part in parts):
        raise ValueError("The EpochsTFR differ in their frequencies. Compute them with one freqs.")
    intervals = np.diff(first.times)
    rate = round(1 / float(intervals.mean()), 6) if len(intervals) else float(first.sfreq)
    return Recording(rows=listed_rows(first.freqs), frames=Frames(0, 1, rate))


def usable_channels(
    names: Sequence[str], types: Sequence[str], bads: set[str], keep: Collection[str]
) -> list[int]:
    # MNE types every channel "misc" or "eeg" where nobody said, so there the name decides.
    unstated = _BRAIN if _BRAIN & set(types) else {"misc"}
    kinds = {
        name: (kind_from_name(name) or "eeg") if kind in unstated else kind
        for name, kind in zip(names, types, strict=True)
    }
    faults = {name: kind for name, kind in kinds.items() if kind not in {"eeg", *_BODY}}
    faults |= {name: "marked bad" for name in names if name in bads}
    left = {name: fault for name, fault in faults.items() if name not in keep}
    if len(left) == len(names):
        raise ValueError(
            f"The epochs have no good EEG channel: {_listed(left)}. Set their types with "
            "set_channel_types, or name the channels in a ChannelPicker."
        )
    notes = [f"Left out {_listed(left)}; a ChannelPicker can name them."] if left else []
    if spoilt := [name for name in names if name in bads and name in keep]:
        notes.append(f"{', '.join(spoilt)} is marked bad, but was fitted on: interpolate it.")
    if body := {n: k for n, k in kinds.items() if k in _BODY and n not in left and n not in keep}:
        notes.append(f"Kept {_listed(body)}; epochs.pick('eeg') keeps only what is typed EEG.")
    if notes:
        warnings.warn(" ".join(notes), stacklevel=2)
    return [index for index, name in enumerate(names) if name not in left]


def _listed(reasons: dict[str, str]) -> str:
    return ", ".join(f"{name} ({reason})" for name, reason in reasons.items())
