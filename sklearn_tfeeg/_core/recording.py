"""Channel names, the rate, the start time and an image's axes, and how they travel with an array.

Where any is known, a step returns an array that carries them. Each survives what leaves it true.
An image whose rows are lost on the way says so, unless they were the default ones.
"""

import math
import warnings
from typing import Any, NamedTuple

import numpy as np

from .bands import Band, pack, unpack, whole_image

_N_PROBES = 3  # along each axis after the channels'
_ROUNDED_RATE = 1e-4  # as files store it: 173.61 and 173.6100076 are one rate
_TYPED_RATE = 0.005  # as people round it, and as two clocks of one make differ
_AVERAGES = (np.average, np.median, np.nanmean, np.nanmedian)


class Frames(NamedTuple):
    """The samples on which the columns of an image are centred."""

    first: int
    step: int  # 0 once the columns have been rearranged
    rate: float | None = None  # of these samples, where it is not the recording's

    def pick(self, key: Any, n_frames: int) -> "Frames":
        """The columns that a slice or an index array keeps; lost unless they advance evenly."""
        kept = np.arange(n_frames)[key]
        stride = int(kept[1] - kept[0]) if len(kept) > 1 else 1
        if not len(kept) or stride < 1 or np.any(np.diff(kept) != stride):
            return Frames(0, 0)
        return Frames(self.first + int(kept[0]) * self.step, self.step * stride, self.rate)


class Recording(NamedTuple):
    ch_names: tuple[str, ...] | None = None
    sfreq: float | None = None
    tmin: float | None = None  # seconds from an epoch's event to its first sample
    rows: Band | None = None  # of a plain image; bands keep theirs in the dtype
    frames: Frames | None = None
    scale: str | None = None  # "log" for log power, or the mode of a baseline correction
    numbers: tuple[tuple[str, str], ...] = ()  # each picked channel's name, and its "ch2" before

    def times(self, n_frames: int) -> np.ndarray:
        """The seconds from the event, or else from the epoch's start, to each column."""
        rate = self.frames and (self.frames.rate or self.sfreq)
        if self.frames is None or not self.frames.step or not rate:
            raise ValueError(
                "The image does not record the times of its columns. Give the distribution its "
                "sfreq, or data that carries the rate, and crop its result only with slices. "
                "For a plain array, BaselineCorrector takes frame_rate, and plot_image time_step."
            )
        samples = self.frames.first + self.frames.step * np.arange(n_frames)
        return (self.tmin or 0.0) + samples / rate

    def clock(self) -> "Recording":
        """What still holds of signals whose channels were picked or mixed."""
        return Recording(sfreq=self.sfreq, tmin=self.tmin)

    def without_axes(self, shape: tuple[int, ...]) -> "Recording":
        """What is left of an image after an operation that is not followed."""
        if self.rows is None or len(shape) < 2 or self.rows == whole_image(self.rows.n_rows):
            return Recording()
        return Recording(rows=Band("", shape[-2]))


def attach(array: np.ndarray, recording: Recording, probes: np.ndarray | None = None) -> np.ndarray:
    """Let an array carry `recording`. Its `probes`, if known, spare reading a mapped array."""
    bare = np.asarray(array)
    if recording.numbers and recording.ch_names is None:
        recording = recording._replace(numbers=())
    if recording == Recording():
        return bare
    if probes is None and recording.ch_names is not None:
        probes = probe(bare).copy()
    carrier = bare.view(_Carrier)
    carrier._note = recording, bare.shape, probes
    return carrier


def detach(array: Any, epochs: Any = slice(None)) -> tuple[np.ndarray, Recording]:
    """The bare array, and what is still true of these `epochs` of it."""
    bare = np.asarray(array)
    if not isinstance(array, _Carrier):
        return bare, Recording()
    if array._note is None:
        return bare, array._origin.without_axes(bare.shape)
    recording, shape, probes = array._note
    if shape != bare.shape:
        return bare, recording.without_axes(bare.shape)
    if probes is not None and probes[epochs].tobytes() != probe(bare)[epochs].tobytes():
        recording = recording._replace(ch_names=None)  # written to since, perhaps through a view
    return bare, recording


def probe(array: np.ndarray) -> np.ndarray:
    """A view of a few values of every epoch and channel, which change if channels swap places."""
    values = array[array.dtype.names[0]] if array.dtype.names else array
    if values.ndim < 3 or not values.size:
        return np.empty((*values.shape[:1], 0))
    places = (slice(n // (2 * _N_PROBES), None, -(-n // _N_PROBES)) for n in values.shape[2:])
    return values[:, :, *places]


def _epochs_in(key: Any) -> Any:
    """The epochs that an index reaches; probing only these keeps a loop over epochs linear."""
    first = key[0] if isinstance(key, tuple) and key else key
    picks_epochs = np.ndim(first) < 2 and np.asarray(first).dtype.kind in "iub"
    return first if picks_epochs or isinstance(first, slice) else slice(None)


class _Carrier(np.ndarray):
    """Starts without a note, so whatever is not handled here forgets it."""

    _note: tuple[Recording, tuple[int, ...], np.ndarray | None] | None = None
    _origin = Recording()  # of the array from which NumPy made this one

    def __array_finalize__(self, parent: Any) -> None:
        if isinstance(parent, _Carrier):
            self._origin = parent._origin if parent._note is None else parent._note[0]

    def _pass_to(self, result: Any) -> np.ndarray:
        return attach(result, detach(self)[1])

    def _pass_axes_to(self, result: Any, recording: Recording) -> Any:
        """For a result whose epochs or channels are others, but whose images line up with ours."""
        if np.shape(result)[-2:] != self.shape[-2:]:
            return _lose_axes(result, recording)
        return attach(result, recording._replace(ch_names=None))

    def __getitem__(self, key: Any) -> Any:
        bare, recording = detach(self, _epochs_in(key))
        if recording.rows is not None:
            return _index_image(bare, recording, key)
        if bare.dtype.names:
            return _index_bands(bare, recording, key)
        return _index_signals(bare, recording, key)

    def __setitem__(self, key: Any, value: Any) -> None:
        epochs = _epochs_in(key)
        bare, recording = detach(self, epochs)
        bare[... if _is_own_name(key, recording) else key] = value
        probes = self._note and self._note[2]
        if probes is not None and recording.ch_names and np.ndim(value) == 0:
            probes[epochs] = probe(bare)[epochs]  # zeroing an artefact moves no channel

    def __array_ufunc__(self, ufunc: Any, method: str, *inputs: Any, **options: Any) -> Any:
        recording, outputs = detach(self)[1], options.get("out", ())
        is_cell_by_cell = method == "__call__" and ufunc.signature is None and ufunc.nout == 1
        keeps = is_cell_by_cell and all(self._lines_up_with(x, recording) for x in inputs)
        is_image = recording.rows is not None
        keeps_axes = is_image and is_cell_by_cell and _share_axes(inputs, recording)
        if is_image and method == "reduce":
            keeps_axes = self._are_leading(options.get("axis", 0))
        is_contrast = ufunc is np.subtract and recording.scale != "ratio"
        if not (is_contrast and all(detach(x)[1].scale == recording.scale for x in inputs)):
            recording = recording._replace(scale=None)
        if outputs:
            options["out"] = tuple(map(_bare, outputs))
        if "where" in options:
            options["where"] = _bare(options["where"])
        result = getattr(ufunc, method)(*map(_bare, inputs), **options)
        if keeps and np.shape(result) == self.shape:
            result = attach(result, recording)
        elif keeps_axes:
            result = self._pass_axes_to(result, recording)
        elif is_cell_by_cell and self._shares_clock(inputs, result):
            result = attach(result, recording.clock())
        elif is_cell_by_cell:
            result = _lose_axes(result, recording)
        if len(outputs) != 1:
            return result
        if isinstance(outputs[0], _Carrier):
            outputs[0]._note = getattr(result, "_note", None)
        return outputs[0]

    def _shares_clock(self, operands: Any, result: Any) -> bool:
        """Whether these are signals, and no operand is known to lie at other times."""
        recordings = {detach(operand)[1] for operand in operands} - {Recording()}
        are_signals = all(one.rows is None for one in recordings)
        is_one_clock = {one.clock() for one in recordings} == {detach(self)[1].clock()}
        return are_signals and is_one_clock and np.shape(result) == self.shape

    def _are_leading(self, axis: Any) -> bool:
        """Whether `axis` names only axes before an image's two."""
        return axis is not None and bool(np.all(np.mod(axis, self.ndim) < self.ndim - 2))

    def _averaged(self, result: Any, axis: Any) -> Any:
        recording = detach(self)[1]
        if recording.rows is None:
            keeps_time = axis is not None and np.all(np.mod(axis, self.ndim) < self.ndim - 1)
            is_signals = keeps_time and np.ndim(result) > 1
            return attach(result, recording.clock()) if is_signals else result
        if not self._are_leading(axis):
            return result
        if np.ndim(result) == 4 and result.shape[1] == self.shape[1]:
            return attach(result, recording)
        return self._pass_axes_to(result, recording)

    def mean(self, axis: Any = None, *args: Any, **options: Any) -> Any:
        return self._averaged(np.asarray(self).mean(axis, *args, **options), axis)

    def reshape(self, *args: Any, **options: Any) -> Any:
        result = np.asarray(self).reshape(*args, **options)
        return self._reshaped(result)

    def squeeze(self, axis: Any = None) -> Any:
        return self._reshaped(np.asarray(self).squeeze(axis))

    def _reshaped(self, result: np.ndarray) -> np.ndarray:
        recording = detach(self)[1]
        if recording.rows is None or result.shape[-2:] != self.shape[-2:]:
            return _lose_axes(result, recording) if result.ndim > 2 else result
        return self._pass_axes_to(result, recording)

    def _lines_up_with(self, other: Any, recording: Recording) -> bool:
        """A gain, an offset or a taper cannot bring in another channel's samples."""
        if other is self or np.ndim(other) < 2 or np.shape(other)[-1] == 1:
            return True
        theirs = detach(other)[1]
        return theirs._replace(tmin=recording.tmin, numbers=recording.numbers) == recording

    def __array_function__(self, function: Any, types: Any, args: Any, options: Any) -> Any:
        bare, recording = detach(self)
        if function is np.save and recording.rows and recording.rows.name and bare.ndim == 4:
            # A file has no place for a note, so a cropped image is saved as the band that it is.
            band = pack([recording.rows], [bare])
            args = [band if value is self else value for value in args]
            return np.save(*args, **{k: band if v is self else v for k, v in options.items()})
        if function in _AVERAGES and args and args[0] is self and not options.get("returned"):
            axis = args[1] if len(args) > 1 else options.get("axis")
            return self._averaged(function(bare, *args[1:], **options), axis)
        result = super().__array_function__(function, types, args, options)
        if function is np.copy:
            return self._pass_to(result)
        if function in (np.concatenate, np.stack) and args:
            axis = args[1] if len(args) > 1 else options.get("axis", 0)
            adds_epochs = function is np.concatenate and axis == 0
            joins_signals = recording.rows is None and np.ndim(result) > 1
            if joins_signals and not adds_epochs and axis % result.ndim < result.ndim - 1:
                clocks = {detach(part)[1].clock() for part in args[0]}
                return attach(result, clocks.pop() if len(clocks) == 1 else Recording())
            return self._joined(np.asarray(result), args[0], adds_epochs)
        is_bare_image = type(result) is np.ndarray and result.ndim == bare.ndim
        return _lose_axes(result, recording) if is_bare_image else result

    def _joined(self, result: np.ndarray, parts: Any, adds_epochs: bool) -> Any:
        """Keep what all the parts have in common."""
        own = detach(self)[1]
        recordings = {detach(part)[1] for part in parts}
        if len({one.numbers for one in recordings}) > 1:  # picked from different montages
            recordings = {one._replace(numbers=()) for one in recordings}
        if own.rows is not None and not (adds_epochs and self.ndim == 4 and len(recordings) == 1):
            share_axes = len({one._replace(ch_names=None) for one in recordings}) == 1
            return self._pass_axes_to(result, own) if share_axes else _lose_axes(result, own)
        if len({one.ch_names for one in recordings}) > 1:
            recordings = {one._replace(ch_names=None) for one in recordings}
        if len(recordings) > 1:
            recordings = {one._replace(tmin=None, frames=None) for one in recordings}
        return attach(result, recordings.pop()) if adds_epochs and len(recordings) == 1 else result

    def take(self, indices: Any, axis: Any = None, *args: Any, **options: Any) -> Any:
        bare, recording = detach(self)
        result = bare.take(indices, axis, *args, **options)
        if axis is None or np.ndim(indices) != 1:
            return _lose_axes(result, recording)
        if recording.rows is not None and not args and not any(options.values()):
            return self[(slice(None),) * (axis % self.ndim) + (indices,)]
        return attach(result, recording) if axis == 0 else _lose_axes(result, recording)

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


def _lose_axes(result: Any, recording: Recording) -> Any:
    if not isinstance(result, np.ndarray):
        return result
    return attach(result, recording.without_axes(result.shape))


def _share_axes(operands: Any, recording: Recording) -> bool:
    """Whether all images among the operands have these rows and, unless one column, these times."""
    for operand in operands:
        other = detach(operand)[1]
        if other.rows is None:
            continue
        same_times = (other.frames, other.tmin) == (recording.frames, recording.tmin)
        same_rows = recording.rows is not None and other.rows[1:] == recording.rows[1:]
        if not same_rows or not (same_times or operand.shape[-1] == 1):
            return False
    return True


def _is_own_name(key: Any, recording: Recording) -> bool:
    """A cropped image answers to the name of its band, such as "0-8Hz"."""
    name = key[0] if isinstance(key, list) and len(key) == 1 else key
    return isinstance(name, str) and recording.rows is not None and name == recording.rows.name


def _index_signals(signals: np.ndarray, recording: Recording, key: Any) -> Any:
    result = signals[key]
    keys = _spell_out(key, signals.ndim)
    if np.ndim(result) < 2 or not _are_slices(keys[-1:]):
        return result
    if any(np.ndim(one) > 1 for one in keys):  # a mask may span several axes
        return result
    ch_names, sfreq, tmin = recording[:3]
    if not _keeps_channels(signals.shape, keys):
        ch_names = None
    kept = range(signals.shape[-1])[keys[-1]]
    if tmin is not None and (kept.start or kept.step < 0):
        tmin = tmin + kept.start / sfreq if sfreq and kept.step > 0 else None
    if kept.step != 1:
        sfreq = None
    return attach(result, Recording(ch_names, sfreq, tmin, numbers=recording.numbers))


def _index_bands(bands: np.ndarray, recording: Recording, key: Any) -> Any:
    result = bands[key]
    if isinstance(key, str):
        rows = next(band for band in unpack(bands)[0] if band.name == key)
        return attach(result, recording._replace(rows=rows._replace(name="")))
    return attach(result, recording) if np.ndim(result) == bands.ndim else result


def _index_image(images: np.ndarray, recording: Recording, key: Any) -> Any:
    assert recording.rows is not None
    if _is_own_name(key, recording):
        rows = recording.rows._replace(name="") if isinstance(key, str) else recording.rows
        return attach(images, recording._replace(rows=rows))
    result = images[key]
    keys = _spell_out(key, images.ndim)
    if np.ndim(result) < 2 or len(keys) < 2 or any(np.ndim(one) > 1 for one in keys):
        return _lose_axes(result, recording)
    *leading, row_key, column_key = keys
    if not all(isinstance(one, slice) or np.ndim(one) == 1 for one in (row_key, column_key)):
        return _lose_axes(result, recording) if np.ndim(result) > 3 else result
    if not _are_slices([row_key, column_key]):
        # NumPy pairs up index arrays, and moves their axis first if a slice stands between them.
        places = [i for i, one in enumerate(keys) if not isinstance(one, slice | None)]
        n_arrays = sum(np.ndim(one) == 1 for one in keys)
        if n_arrays > 1 or places[-1] - places[0] >= len(places):
            return attach(result, Recording(rows=Band("", result.shape[-2])))
    keeps_channels = (
        images.ndim == result.ndim == 4
        and len(leading) == 2
        and isinstance(leading[1], slice)
        and range(images.shape[1])[leading[1]] == range(images.shape[1])
    )
    picked = recording._replace(
        ch_names=recording.ch_names if keeps_channels else None,
        rows=recording.rows.pick(row_key, recording.sfreq),
        frames=recording.frames and recording.frames.pick(column_key, images.shape[-1]),
    )
    return attach(result, picked)


def _spell_out(key: Any, n_axes: int) -> list[Any]:
    """Fill in the slices that an index leaves out, at its dots or at its end."""
    keys = list(key) if isinstance(key, tuple) else [key]
    dots = next((index for index, one in enumerate(keys) if one is Ellipsis), len(keys))
    n_given = sum(one is not None and one is not Ellipsis for one in keys)
    keys[dots : dots + 1] = [slice(None)] * (n_axes - n_given)
    return keys


def _are_slices(keys: list[Any]) -> bool:
    return all(isinstance(key, slice) for key in keys)


def _keeps_channels(shape: tuple[int, ...], keys: list[Any]) -> bool:
    """Whether a spelt-out index chooses among epochs, and leaves their channels as they are."""
    picks_epochs = _are_slices(keys[:1]) or np.ndim(keys[0]) == 1
    if not picks_epochs or len(keys) != len(shape):
        return False
    channels = range(shape[1])
    return len(shape) == 2 or (_are_slices(keys[1:2]) and channels[keys[1]] == channels)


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


def check_same_rows(
    fitted: tuple[Any, ...] | None, images: np.ndarray, recording: Recording
) -> Recording:
    """Let a bare image stand for the rows of `fit`, and warn of an image that has others."""
    rows = recording.rows
    if images.ndim != 4:
        return recording
    if fitted is None:  # no rows were recorded, so only a band's count
        return recording if rows and rows.name else recording._replace(rows=None)
    expected = Band(*fitted)
    if expected.n_rows != images.shape[-2]:
        return recording
    if rows is None:
        return recording._replace(rows=expected)
    if rows[1:] != expected[1:] and all(band.n_freqs or band.hertz for band in (rows, expected)):
        warnings.warn(
            "The rows of the images lie at other frequencies than those that the model was fitted "
            "on. Make and crop them as in fit, or fit it again.",
            stacklevel=3,
        )
    return recording


def check_same_rate(stated: float | None, actual: float | None, source: str) -> None:
    """Refuse another rate, but not a rounded one, such as 174 for 173.61 Hz."""
    if not stated or not actual:
        return
    is_rounded = abs(stated - actual) < 1 and is_same_rate(stated, actual, _TYPED_RATE)
    if not is_rounded and not is_same_rate(stated, actual):
        raise ValueError(
            f"{source} sfreq={stated:g}, but the data is sampled at {actual:g} Hz. "
            f"Use sfreq={actual:g}, or resample the data."
        )
