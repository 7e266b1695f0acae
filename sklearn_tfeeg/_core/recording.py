"""Channel names, the sampling rate and the start time, and how they travel from step to step.

Where any is known, a step returns an array that carries them. They survive only what
cannot move a channel or change the rate; anything else gives an array without them.
"""

import math
import warnings
from typing import Any, NamedTuple

import numpy as np

_N_PROBES = 3
_ROUNDED_RATE = 1e-4  # as files store it: 173.61 and 173.6100076 are one rate


class Recording(NamedTuple):
    ch_names: tuple[str, ...] | None = None
    sfreq: float | None = None
    tmin: float | None = None  # seconds from an epoch's event to its first sample


def attach(array: np.ndarray, recording: Recording) -> np.ndarray:
    bare = np.asarray(array)
    if recording == Recording():
        return bare
    carrier = bare.view(_Carrier)
    carrier._note = recording, _probe(bare)
    return carrier


def detach(array: Any) -> tuple[np.ndarray, Recording]:
    bare = np.asarray(array)
    if not isinstance(array, _Carrier) or array._note is None:
        return bare, Recording()
    recording, probe = array._note
    if probe != _probe(bare):  # written to since, perhaps through a view
        recording = recording._replace(ch_names=None) if probe[0] == bare.shape else Recording()
    return bare, recording


def _probe(array: np.ndarray) -> tuple[tuple[int, ...], bytes]:
    """A few values of every epoch and channel, which change if channels swap places."""
    values = array[array.dtype.names[0]] if array.dtype.names else array
    if values.ndim < 3 or not values.size:
        return array.shape, b""
    places = (slice(n // (2 * _N_PROBES), None, -(-n // _N_PROBES)) for n in values.shape[2:])
    return array.shape, values[:, :, *places].tobytes()


class _Carrier(np.ndarray):
    """Starts without a note, so whatever is not handled here forgets it."""

    _note: tuple[Recording, Any] | None = None

    def _pass_to(self, result: Any) -> np.ndarray:
        return attach(result, detach(self)[1])

    def __getitem__(self, key: Any) -> Any:
        bare = np.asarray(self)
        result = bare[key]
        keys = _for_each_axis(key, bare.ndim)
        if keys is None or np.ndim(result) != bare.ndim or not _are_slices(keys[1:]):
            return result
        ch_names, sfreq, tmin = detach(self)[1]
        kept = [range(n)[part] for n, part in zip(bare.shape[1:], keys[1:], strict=True)]
        if bare.ndim > 2 and kept[0] != range(bare.shape[1]):
            ch_names = None
        if tmin is not None and kept and (kept[-1].start or kept[-1].step < 0):
            # The columns of an image are not samples, so their times are not known here.
            are_samples = bare.ndim < 4 and not bare.dtype.names and kept[-1].step > 0
            tmin = tmin + kept[-1].start / sfreq if sfreq and are_samples else None
        is_thinned = bool(kept) and kept[-1].step != 1
        if is_thinned or (bare.ndim == 4 and kept[1] != range(bare.shape[2])):
            sfreq = None
        return attach(result, Recording(ch_names, sfreq, tmin))

    def __setitem__(self, key: Any, value: Any) -> None:
        bare, recording = detach(self)
        bare[key] = value
        if np.ndim(value) == 0:  # such as zeroing an artefact
            self._note = recording, _probe(bare)

    def __array_ufunc__(self, ufunc: Any, method: str, *inputs: Any, **options: Any) -> Any:
        recording, outputs = detach(self)[1], options.get("out", ())
        is_cell_by_cell = method == "__call__" and ufunc.signature is None and ufunc.nout == 1
        keeps = is_cell_by_cell and all(self._lines_up_with(x, recording) for x in inputs)
        if outputs:
            options["out"] = tuple(map(_bare, outputs))
        if "where" in options:
            options["where"] = _bare(options["where"])
        result = getattr(ufunc, method)(*map(_bare, inputs), **options)
        keeps = keeps and np.shape(result) == self.shape
        if len(outputs) != 1:
            return attach(result, recording) if keeps else result
        if isinstance(outputs[0], _Carrier):
            outputs[0]._note = (recording, _probe(result)) if keeps else None
        return outputs[0]

    def _lines_up_with(self, other: Any, recording: Recording) -> bool:
        """A gain, an offset or a taper cannot bring in another channel's samples."""
        if other is self or np.ndim(other) < 2 or np.shape(other)[-1] == 1:
            return True
        return detach(other)[1]._replace(tmin=recording.tmin) == recording

    def __array_function__(self, function: Any, types: Any, args: Any, options: Any) -> Any:
        result = super().__array_function__(function, types, args, options)
        if function is np.copy:
            return self._pass_to(result)
        if function is np.concatenate and len(args) == 1 and options.get("axis", 0) == 0:
            recordings = {detach(part)[1] for part in args[0]}
            if len(recordings) > 1:
                recordings = {recording._replace(tmin=None) for recording in recordings}
            return attach(result, recordings.pop() if len(recordings) == 1 else Recording())
        return result

    def take(self, indices: Any, axis: Any = None, *args: Any, **options: Any) -> Any:
        result = np.asarray(self).take(indices, axis, *args, **options)
        return self._pass_to(result) if axis == 0 and np.ndim(indices) == 1 else result

    def copy(self, *args: Any, **options: Any) -> Any:
        return self._pass_to(np.asarray(self).copy(*args, **options))

    def astype(self, *args: Any, **options: Any) -> Any:
        return self._pass_to(np.asarray(self).astype(*args, **options))

    def __copy__(self) -> Any:
        return self.copy()

    def __deepcopy__(self, memo: Any) -> Any:
        return self.copy()

    def __reduce_ex__(self, protocol: Any) -> Any:
        return attach, detach(self)

    def __repr__(self) -> str:
        return repr(np.asarray(self))


def _bare(value: Any) -> Any:
    return np.asarray(value) if isinstance(value, _Carrier) else value


def _are_slices(keys: list[Any]) -> bool:
    return all(isinstance(key, slice) for key in keys)


def _for_each_axis(key: Any, n_axes: int) -> list[Any] | None:
    """Spell an index out, if its first entry can only be a choice of epochs."""
    keys = list(key) if isinstance(key, tuple) else [key]
    dots = next((index for index, one in enumerate(keys) if one is Ellipsis), len(keys))
    keys[dots : dots + 1] = [slice(None)] * (n_axes - len(keys) + (dots < len(keys)))
    picks_epochs = bool(keys) and (_are_slices(keys[:1]) or np.ndim(keys[0]) == 1)
    return keys if picks_epochs and len(keys) == n_axes else None


def is_same_rate(one: float, other: float, tolerance: float | None = None) -> bool:
    return math.isclose(one, other, rel_tol=tolerance or _ROUNDED_RATE)


def check_same_start(fitted: float | None, recording: Recording) -> Recording:
    """Warn of epochs that start at another time than at `fit`.

    They then go on without their start time, so that a pipeline's later steps do not warn too.
    """
    if fitted is None or recording.tmin is None:
        return recording
    tolerance = 0.75 / recording.sfreq if recording.sfreq else 1e-3  # less is only rounding
    if abs(recording.tmin - fitted) < tolerance:
        return recording
    warnings.warn(
        f"The epochs start at {recording.tmin:g} s from their event, but the model was fitted on "
        f"epochs that start at {fitted:g} s, so a response lies elsewhere in them. Cut them with "
        f"tmin={fitted:g}; if only their clock differs, use "
        f"epochs.shift_time({fitted:g}, relative=False).",
        stacklevel=3,
    )
    return recording._replace(tmin=None)


def check_same_rate(stated: float | None, actual: float | None, source: str) -> None:
    if stated and actual and not is_same_rate(stated, actual):
        raise ValueError(
            f"{source} sfreq={stated:g}, but the data is sampled at {actual:g} Hz. "
            f"Use sfreq={actual:g}, or resample the data."
        )
