"""What an ``mne.Epochs`` knows about its samples, and how that reaches later steps.

Steps hand each other plain arrays. When the first one was given MNE data, the channel
names and the rate ride along in the dtype's metadata, so that a later step can name its
columns and notice a wrong ``sfreq``. Other arrays carry nothing.
"""

import math
import sys
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

_KEY = "sklearn_tfeeg"


class Recording(NamedTuple):
    ch_names: tuple[str, ...] | None = None
    sfreq: float | None = None


def attach(array: np.ndarray, recording: Recording) -> np.ndarray:
    if recording == Recording():
        return array
    array = np.ascontiguousarray(array) if _is_rearranged(array) else array
    return array.view(np.dtype(array.dtype, metadata={_KEY: (*recording, array.shape[1:])}))


def detach(array: np.ndarray) -> tuple[np.ndarray, Recording]:
    """Forget what may no longer hold, since the array was picked from or resampled by hand."""
    known = array.dtype.metadata.get(_KEY) if array.dtype.metadata else None
    if known is None:
        return array, Recording()
    (ch_names, sfreq, shape), dtype = known, array.dtype
    same_channels = array.shape[1:-1] == shape[:-1] and not _is_rearranged(array)
    same_length = array.shape[1:][-1:] == shape[-1:]
    bare = array.view(np.dtype(dtype.descr if dtype.names else dtype.str))
    return bare, Recording(ch_names if same_channels else None, sfreq if same_length else None)


def _is_rearranged(array: np.ndarray) -> bool:
    """Indexing the channels by a list, or reversing them, shows in the strides."""
    if array.ndim < 3 or array.shape[1] < 2:
        return False
    return array.strides[1] < 0 or (len(array) > 1 and array.strides[1] > abs(array.strides[0]))


def from_mne(X: Any) -> np.ndarray | None:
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
    samples = [part.get_data(copy=False, verbose="error") for part in parts]
    joined = samples[0] if len(samples) == 1 else np.concatenate(samples)
    return attach(joined, Recording(ch_names, sfreq))


def check_same_rate(stated: float | None, actual: float | None, source: str) -> None:
    # Files store rates rounded: 173.61 and 173.6100076 are one rate.
    if stated and actual and not math.isclose(stated, actual, rel_tol=1e-4):
        raise ValueError(
            f"{source} sfreq={stated:g}, but the data is sampled at {actual:g} Hz. "
            f"Use sfreq={actual:g}, or resample the data."
        )
