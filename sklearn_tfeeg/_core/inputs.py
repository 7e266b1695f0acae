"""The input gate for each kind of data."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from contextvars import ContextVar
from typing import Any

import numpy as np
from scipy import sparse
from sklearn.utils import Bunch

from .bands import unpack
from .mne import from_mne
from .recording import Recording, attach, detach

# Above this, a signal's power no longer fits in a float32 image.
LARGEST_SAMPLE = 1e15
LARGEST_CELL = float(np.finfo(np.float32).max)
_SCAN_CELLS = 2**22

_NO_EPOCHS_ALLOWED = ContextVar("no_epochs_allowed", default=False)


@contextmanager
def allowing_no_epochs() -> Iterator[None]:
    """Let a chain be fitted on an empty batch, which has shapes but costs nothing."""
    token = _NO_EPOCHS_ALLOWED.set(True)
    try:
        yield
    finally:
        _NO_EPOCHS_ALLOWED.reset(token)


def as_array(X: Any) -> tuple[np.ndarray, Recording]:
    """Return real numbers, or bands of them, without copying what is already an array."""
    X = data_of(X)
    if sparse.issparse(X):
        raise TypeError("Sparse input is not supported. Convert it with X.toarray().")
    epochs = from_mne(X)
    try:
        array, recording = detach(unmasked(X) if epochs is None else epochs)
        if array.dtype.kind == "O":
            cells = array[:, 0] if is_column_of_epochs(array) and array.ndim == 2 else array
            array = np.array(unmasked(cells.tolist()))
    except ValueError as error:
        raise ValueError(
            "The epochs are ragged: they have different lengths or channel counts. "
            "Crop or pad them to one shape."
        ) from error
    if array.dtype.kind == "c":
        raise ValueError("Complex data not supported. Pass the real signal, X.real.")
    if array.dtype.kind in "OUS":
        try:
            array = array.astype(np.float64)
        except ValueError as error:
            raise ValueError(f"X must hold numbers only: {error}.") from error
    if array.dtype.kind not in "biuf" and not array.dtype.names:
        raise ValueError(f"X must hold numbers only; got values of type {array.dtype}.")
    return array, recording


def data_of(X: Any) -> Any:
    """The epochs in the whole result of `read_epochs` or of a loader; anything else as it is."""
    return X["data"] if isinstance(X, Bunch) and "data" in X else X


def unmasked(X: Any) -> Any:
    """Turn masked values into NaN, since NumPy would hand on what lies beneath them."""
    if isinstance(X, np.ma.MaskedArray):
        return np.ma.filled(X.astype(np.float64), np.nan) if np.ma.is_masked(X) else X.data
    if isinstance(X, list | tuple) and X and isinstance(X[0], list | tuple | np.ndarray):
        return [unmasked(part) for part in X]
    return X


def is_column_of_epochs(X: Any) -> bool:
    """Whether `X` is one column of a table, with a whole epoch in each cell."""
    shape = getattr(X, "shape", (0,))
    if not shape or not shape[0] or shape[1:] not in ((), (1,)):
        return False
    column = np.asarray(X)
    return column.dtype.kind == "O" and np.ndim(column.flat[0]) > 0


def holds_images(array: np.ndarray) -> bool:
    return array.ndim == 4 or array.dtype.names is not None


def read_signals(X: Any, step: str) -> tuple[np.ndarray, Recording]:
    signals, recording = as_array(X)
    if holds_images(signals):
        raise ValueError(
            f"{step} takes signals, (n_epochs, n_channels, n_times), but got images or "
            f"bands. Remove the time-frequency step before it (such as SpectrogramImage), "
            "or use a feature step for images."
        )
    if signals.ndim not in (2, 3):
        raise ValueError(
            f"{step} takes signals, (n_epochs, n_channels, n_times) or (n_epochs, n_times), "
            f"but got shape {signals.shape}. Reshape your data: one signal x becomes "
            "x.reshape(1, -1)."
        )
    _check_not_empty(signals, step)
    # The rows of an image may be taken for signals, but its rate and start are not theirs.
    return signals, recording if recording.rows is None else Recording()


def read_images(X: Any, step: str) -> tuple[np.ndarray, Recording]:
    images, recording = as_array(X)
    parts = [images[name] for name in images.dtype.names or ()] or [images]
    for part in parts:
        if part.ndim != 4 or part.dtype.kind not in "biuf":
            raise ValueError(
                f"{step} takes images, (n_epochs, n_channels, n_freqs, n_frames), or bands, "
                f"but got shape {part.shape}. Signals need a time-frequency step before it, "
                "such as SpectrogramImage or ADTFDTransformer. Reshape one image with "
                "image[None, None]."
            )
        _check_not_empty(part, step)
    return images, recording


def read_either(X: Any, step: str) -> tuple[np.ndarray, Recording]:
    array, recording = as_array(X)
    read = read_images if holds_images(array) else read_signals
    return read(attach(array, recording), step)


def count_channels(epochs: np.ndarray) -> int:
    if epochs.dtype.names:
        return epochs[epochs.dtype.names[0]].shape[1]
    return 1 if epochs.ndim == 2 else epochs.shape[1]


def default_names(n_channels: int) -> list[str]:
    return [f"ch{index}" for index in range(n_channels)]


def _check_not_empty(array: np.ndarray, step: str) -> None:
    if 0 in array.shape[1:]:
        raise ValueError(
            f"Found epochs with 0 feature(s) (shape={array.shape}) while a minimum of 1 is "
            f"required by {step}. Check the channels and the time span that were picked."
        )
    if not len(array) and not _NO_EPOCHS_ALLOWED.get():
        raise ValueError(f"{step} needs at least one epoch; got shape {array.shape}.")


def as_signals(x: Any, least: int = 1, mend: str = "Use longer epochs.") -> np.ndarray:
    """Gate of the array functions: any leading axes, then at least `least` samples."""
    signals, _ = as_array(x)
    if signals.ndim < 1 or signals.dtype.names:
        raise ValueError("Expected signals, an array whose last axis is time.")
    if (n_times := signals.shape[-1]) < least:
        raise ValueError(
            f"Epochs of {n_times} samples (n_features = {n_times}) are too short: the "
            f"minimum is {least}. {mend}"
        )
    return signals


def as_images(images: Any, least: int = 1, mend: str = "") -> np.ndarray:
    """Gate of the array functions: any leading axes, then at least `least` cells a side."""
    array, _ = as_array(images)
    if array.ndim < 2 or array.dtype.names:
        raise ValueError(
            "Expected images, an array whose last axes are frequency and time. "
            "Of bands, pass one, such as bands['alpha']."
        )
    n_rows, n_frames = array.shape[-2:]
    if min(n_rows, n_frames) < least:
        raise ValueError(
            f"An image of {n_rows} rows and {n_frames} columns is too small: the minimum "
            f"is {least} of each. Raise n_freqs, widen the bands or lower time_step{mend}."
        )
    return array


def check_values(parts: Sequence[np.ndarray], largest: float, n_leading: int) -> None:
    """Refuse NaN, infinity and overflow, naming the first epoch and channel with any."""
    faults = [fault for part in parts if (fault := _first_fault(part, largest))]
    if not faults:
        return
    index, value = min(faults, key=lambda fault: fault[0])
    epoch, channel = (*index[:n_leading], 0, 0)[:2]
    place = f"epoch {epoch}, channel {channel}"
    if np.isfinite(value):
        raise ValueError(
            f"Input holds {value:.3g} in {place}; the largest magnitude supported is "
            f"{largest:.0e}. Rescale the data, for example to microvolts."
        )
    raise ValueError(
        f"Input contains {'NaN' if np.isnan(value) else 'infinity'} in {place}. "
        "Drop that epoch or interpolate the missing samples."
    )


def check_epoch_values(epochs: np.ndarray) -> None:
    if holds_images(epochs):
        check_values(unpack(epochs)[1], LARGEST_CELL, 2)
    else:
        check_values([epochs], LARGEST_SAMPLE, epochs.ndim - 1)


def _first_fault(array: np.ndarray, largest: float) -> tuple[tuple[int, ...], float] | None:
    if not array.size or (array.dtype.kind != "f" and array.dtype.itemsize < 8):
        return None
    rows = max(1, _SCAN_CELLS * len(array) // array.size)
    for start in range(0, len(array), rows):
        block = array[start : start + rows]
        if not -largest <= float(block.min()) <= float(block.max()) <= largest:
            faulty = ~(np.abs(block.astype(np.float64)) <= largest)
            first, *rest = map(int, np.unravel_index(faulty.argmax(), block.shape))
            return (start + first, *rest), float(block[(first, *rest)])
    return None
