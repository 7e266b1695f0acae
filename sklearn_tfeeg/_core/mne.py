"""The samples of ``mne.Epochs``, less the channels that are bad or no signals at all."""

import sys
import warnings
from collections.abc import Collection, Sequence
from typing import Any

import numpy as np

from .kinds import kind_from_name
from .mute import MUTE_MNE
from .recording import Recording, attach

_BRAIN = {"eeg", "seeg", "ecog", "dbs", "csd", "mag", "grad", "hbo", "hbr"}
_BODY = {"ecg", "eog", "emg"}

# Channels to keep whatever they are; None is all of them.
Kept = Collection[str] | None


def from_mne(X: Any, keep: Kept = ()) -> np.ndarray | None:
    """Return the samples of an ``mne.Epochs`` or of a list of them, else None."""
    mne = sys.modules.get("mne")
    parts: Sequence[Any] = X if isinstance(X, list | tuple) else [X]
    if mne is None or not parts or not hasattr(parts[0], "get_data"):
        return None
    if not all(isinstance(part, mne.BaseEpochs) for part in parts):
        raise ValueError(
            f"Expected mne.Epochs, got {type(parts[0]).__name__}. Cut a continuous "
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
        samples = [part.get_data(copy=False) for part in parts]
    joined = samples[0] if len(samples) == 1 else np.concatenate(samples)
    if keep is not None:
        bads = {name for part in parts for name in part.info["bads"]}
        usable = usable_channels(ch_names, parts[0].get_channel_types(), bads, keep)
        if len(usable) < len(ch_names):
            joined, ch_names = joined.take(usable, axis=1), tuple(ch_names[i] for i in usable)
    starts = {float(part.tmin) for part in parts}
    tmin = starts.pop() if len(starts) == 1 else None
    return attach(joined, Recording(ch_names, sfreq, tmin))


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
