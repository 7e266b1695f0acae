"""Power against a baseline: event-related desynchronisation and synchronisation."""

import warnings
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from .._core.bands import pack, unpack
from .._core.base import ArrayStep
from .._core.inputs import LARGEST_CELL, as_array, as_images, check_values, read_images
from .._core.params import check_choice, check_positive, check_real, is_list, is_real, refuse
from .._core.recording import Frames, Recording, attach, is_same_rate

Span = tuple[float | None, float | None]

# What each mode gives where nothing changes.
NO_CHANGE = {"ratio": 1.0, "db": 0.0, "logratio": 0.0, "percent": 0.0, "zscore": 0.0}
_ROUNDED_TIME = 1e-9  # seconds; a column on the baseline's edge belongs to it


def correct_baseline(
    images: ArrayLike,
    *,
    baseline: Span = (None, 0),
    mode: str = "db",
    tmin: float | None = None,
    frame_rate: float | None = None,
) -> np.ndarray:
    """Express the power of time-frequency images against a baseline.

    Parameters
    ----------
    images : array-like of shape (..., n_freqs, n_frames), or bands
        Time-frequency images, or the bands of `split_bands`.
    baseline, mode, tmin, frame_rate
        As in `BaselineCorrector`.

    Returns
    -------
    ndarray
        The change from the baseline, as float32, in the shape of `images`.

    See Also
    --------
    BaselineCorrector : The same as a scikit-learn step, with the method's description.
    """
    check_choice("mode", mode, NO_CHANGE)
    array, recording = as_array(images)
    bands, parts = unpack(array if array.dtype.names else as_images(array))
    recording = _at_frame_rate(frame_rate, _starting_at(tmin, recording))
    if not array.dtype.names:
        recording = recording._replace(rows=recording.rows or bands[0])
    columns = _baseline_columns(baseline, recording.times(parts[0].shape[-1]))
    if recording.scale in NO_CHANGE:
        raise ValueError("The images are corrected already. Use one BaselineCorrector.")
    if parts[0].dtype == np.uint8 or (recording.scale == "log" and mode != "zscore"):
        raise ValueError(
            "A baseline needs power, but the images hold gray levels or decibels. Use "
            "SpectrogramImage(scale='power'), and put GrayImage after the correction."
        )
    check_values(parts, LARGEST_CELL, parts[0].ndim - 2)
    corrected = [np.empty(part.shape, np.float32) for part in parts]
    for part, out in zip(parts, corrected, strict=True):
        for index in np.ndindex(part.shape[:-2]):
            out[index] = _correct(part[index].astype(np.float64), columns, mode)
    if any(np.isnan(part).any() for part in corrected):
        warnings.warn(
            f"Some cells have no value in mode={mode!r}, and are NaN: their power, or that of "
            "their baseline, is not positive or does not vary. Use a smoother distribution, or "
            "average over epochs first.",
            stacklevel=2,
        )
    return attach(pack(bands, corrected), recording._replace(scale=mode))


def _starting_at(tmin: float | None, recording: Recording) -> Recording:
    if tmin is None:
        return recording
    tmin = check_real("tmin", tmin, -np.inf)
    if recording.tmin is not None and abs(recording.tmin - tmin) > 0.5 / (recording.sfreq or 500):
        refuse("tmin", tmin, f"None or {recording.tmin:g}, at which the epochs start")
    return recording if recording.tmin is not None else recording._replace(tmin=tmin)


def _at_frame_rate(frame_rate: float | None, recording: Recording) -> Recording:
    if frame_rate is None:
        return recording
    frame_rate = check_positive("frame_rate", frame_rate)
    frames = recording.frames if recording.frames and recording.frames.step else Frames(0, 1)
    own_rate = frames.rate or recording.sfreq
    if frames is recording.frames and own_rate:
        if not is_same_rate(frame_rate, own_rate / frames.step):
            refuse("frame_rate", frame_rate, f"None or the images' own, {own_rate / frames.step:g}")
        return recording
    return recording._replace(frames=frames._replace(rate=frame_rate * frames.step))


def _baseline_columns(baseline: Any, times: np.ndarray) -> np.ndarray:
    is_pair = is_list(baseline) and len(baseline) == 2
    if not is_pair or not all(edge is None or is_real(edge) for edge in baseline):
        refuse("baseline", baseline, "(start, stop) in seconds, with None for an end of the epoch")
    start = -np.inf if baseline[0] is None else baseline[0]
    stop = np.inf if baseline[1] is None else baseline[1]
    columns = (times >= start - _ROUNDED_TIME) & (times <= stop + _ROUNDED_TIME)
    # A single column is what is left of a baseline before a cue that the epochs lack.
    if columns.sum() < (1 if start == stop else 2):
        raise ValueError(
            f"baseline={baseline!r} holds {columns.sum()} column(s), but the minimum is 2. The "
            f"images span {times[0]:g} to {times[-1]:g} s (n_features = {len(times)}). Move or "
            "widen it, or cut the epochs from before the cue; if they do start before it, say "
            "when with tmin."
        )
    return columns


def _correct(power: np.ndarray, columns: np.ndarray, mode: str) -> np.ndarray:
    mean = power[:, columns].mean(axis=1, keepdims=True)
    with np.errstate(all="ignore"):
        ratio = power / np.where(mean > 0, mean, np.nan)
        if mode == "zscore":
            change = (power - mean) / power[:, columns].std(axis=1, keepdims=True)
        elif mode == "percent":
            change = ratio - 1
        elif mode == "ratio":
            change = ratio
        else:
            change = np.log10(ratio) * (10 if mode == "db" else 1)
    change[~(np.abs(change) <= LARGEST_CELL)] = np.nan
    is_constant = np.ptp(power, axis=1) == 0  # a flat channel, or a wavelet's row at 0 Hz
    change[is_constant] = NO_CHANGE[mode]
    return change


class BaselineCorrector(ArrayStep):
    """Express each row's power against a baseline, as for event-related desynchronisation.

    The measure follows Pfurtscheller and Lopes da Silva (1999). The result is that of
    `mne.baseline.rescale`, for each epoch on its own, and does not depend on the amplitude. A
    constant row shows no change; any other cell without a value is NaN, with a warning. The
    images of a distribution that knows the rate carry their times, as does
    `mne.time_frequency.EpochsTFR`; others need `frame_rate`.

    Parameters
    ----------
    baseline : (float or None, float or None), default=(None, 0)
        Start and stop in seconds from the event, both included. None is an end of the epoch.
    mode : {"db", "ratio", "logratio", "percent", "zscore"}, default="db"
        With :math:`P` the power and :math:`m` its mean in the baseline: "ratio" is :math:`P / m`,
        "logratio" its log10, and "db" ten times that. "percent" is :math:`(P - m) / m`, so -0.3
        is a fall of 30%, as in MNE. "zscore" is :math:`P - m` over the baseline's standard
        deviation.
    tmin : float, default=None
        Seconds from the event to the first sample, for epochs that do not carry it. Without
        either, times count from the first sample.
    frame_rate : float, default=None
        Columns a second, for images that do not carry their times.

    Examples
    --------
    >>> import numpy as np
    >>> from sklearn_tfeeg import BaselineCorrector, Scalogram
    >>> times = np.arange(-256, 256) / 128
    >>> tone = np.sin(2 * np.pi * 20 * times) * np.where(times < 0, 2, 1)
    >>> power = Scalogram(sfreq=128, freqs=[20]).fit_transform([tone])
    >>> change = BaselineCorrector((-1.5, -0.5), "percent", tmin=-2).fit_transform(power)
    >>> round(float(change[0, 0, 0, 384]), 2)
    -0.75
    """

    _read = staticmethod(read_images)

    def __init__(
        self,
        baseline: Span = (None, 0),
        mode: str = "db",
        *,
        tmin: float | None = None,
        frame_rate: float | None = None,
    ) -> None:
        self.baseline = baseline
        self.mode = mode
        self.tmin = tmin
        self.frame_rate = frame_rate

    def _compute(self, epochs: np.ndarray, recording: Recording) -> np.ndarray:
        is_start_lost = recording.tmin is None and self.tmin is None
        if is_start_lost and len(epochs) and self._tmin:
            raise ValueError(
                f"BaselineCorrector was fitted on epochs that start at {self._tmin:g} s, but these "
                "start at another or an unknown time. Cut them alike, or say when with tmin."
            )
        return correct_baseline(attach(epochs, recording), **self.get_params())
