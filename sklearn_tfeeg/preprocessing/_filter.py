"""Zero-phase band-pass and notch filtering."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy import signal

from .._core.base import ArrayStep
from .._core.blocks import map_signals
from .._core.inputs import as_signals
from .._core.params import check_int, check_sfreq, is_list, is_real, refuse

_NOTCH_QUALITY = 30


def bandpass(
    x: ArrayLike,
    *,
    sfreq: float,
    low: float | None = 0.5,
    high: float | None = None,
    notch: float | Sequence[float] | None = None,
    order: int = 4,
) -> np.ndarray:
    """Filter signals forwards and backwards with a Butterworth filter.

    Parameters
    ----------
    x : array-like of shape (..., n_times)
        Signals, with any leading axes.
    sfreq : float
        Sampling rate in Hz.
    low, high, notch, order
        As in `BandpassFilter`.

    Returns
    -------
    ndarray of shape (..., n_times)
        The filtered signals.

    See Also
    --------
    BandpassFilter : The same as a scikit-learn step, with the method's description.
    """
    sfreq, order = check_sfreq(sfreq), check_int("order", order, 1, 20)
    edges = [
        _check_freq(name, edge, sfreq)
        for name, edge in (("low", low), ("high", high))
        if edge is not None
    ]
    if len(edges) == 2 and edges[0] >= edges[1]:
        refuse("low", low, f"below high={high}")
    notches: Any = [] if notch is None else list(notch) if is_list(notch) else [notch]  # type: ignore[arg-type]
    sections = [
        signal.tf2sos(*signal.iirnotch(_check_freq("notch", freq, sfreq), _NOTCH_QUALITY, sfreq))
        for freq in notches
    ]
    if edges:
        kind = "highpass" if high is None else "lowpass" if low is None else "bandpass"
        sections.append(signal.butter(order, np.squeeze(edges), kind, fs=sfreq, output="sos"))
    signals = as_signals(x, 2)
    n_times = signals.shape[-1]

    def apply(block: np.ndarray) -> np.ndarray:
        if not sections:
            return block
        # Without its offset, a constant is filtered to exactly zero, not to rounding noise.
        offset = block[:, :1]
        if notches:
            padded, margin = _pad_with_mains(block - offset, np.divide(notches, sfreq))
            filtered = signal.sosfiltfilt(np.concatenate(sections), padded, padtype=None)
            filtered = filtered[:, margin:-margin]
        else:
            filtered = signal.sosfiltfilt(
                np.concatenate(sections), block - offset, padtype="even", padlen=n_times - 1
            )
        return filtered + offset if low is None else filtered

    return map_signals(apply, signals, (n_times,), work_bytes=80 * n_times)


def _pad_with_mains(signals: np.ndarray, cycles: np.ndarray) -> tuple[np.ndarray, int]:
    """Mirror the ends, but let the mains run on: a notch would ring at a jump in its phase."""
    n_times, settling = signals.shape[1], _NOTCH_QUALITY / (np.pi * cycles.min())
    margin = max(n_times - 1, min(round(5 * settling), 100 * n_times))
    padded = np.pad(signals, ((0, 0), (margin, margin)), "reflect")
    phases = 2 * np.pi * cycles[:, None] * np.arange(-margin, n_times)
    waves = np.vstack([np.cos(phases), np.sin(phases)])
    mirrored = np.pad(waves[:, margin:], ((0, 0), (margin, 0)), "reflect")
    length = min(n_times, round(2 * settling))
    taper = signal.windows.hann(length + 2)[1:-1] ** 0.5
    trend = np.vander(np.linspace(-1, 1, length), 2).T
    fit = np.linalg.pinv(np.vstack([waves[:, margin:][:, :length], trend]) * taper, 1e-3)
    for end in (padded, padded[:, ::-1]):
        sizes = np.einsum("it,tw->iw", end[:, margin:][:, :length] * taper, fit[:, : len(waves)])
        end[:, :margin] += np.einsum("iw,wt->it", sizes, (waves - mirrored)[:, :margin])
    return padded, margin


def _check_freq(name: str, freq: Any, sfreq: float) -> float:
    if not is_real(freq) or not 0 < freq < sfreq / 2:
        refuse(name, freq, f"None or a frequency between 0 and {sfreq / 2:g} Hz (half of sfreq)")
    return float(freq)


class BandpassFilter(ArrayStep):
    """Zero-phase Butterworth filter, with an optional notch for the mains.

    Each epoch is mirrored at its ends and filtered forwards and backwards, so the gain at
    an edge is one half. Mains is continued past the ends instead, so that a notch works on
    short epochs too. The output has the input's shape and scales with its amplitude.
    An epoch should hold a few periods of `low`; else filter the recording before cutting.

    Parameters
    ----------
    sfreq : float, default=None
        Sampling rate in Hz. Required unless the data carries it.
    low : float or None, default=0.5
        Lower edge of the pass band in Hz. None leaves that side open.
    high : float, default=None
        Upper edge of the pass band in Hz. None leaves that side open.
    notch : float or list of float, default=None
        Frequencies to remove, such as 50 or [60, 120]; each notch is 1/30 of it wide.
    order : int, default=4
        Order of each edge in one pass, at most 20.

    Examples
    --------
    >>> import numpy as np
    >>> from sklearn_tfeeg import BandpassFilter
    >>> mains = np.cos(2 * np.pi * 50 * np.arange(1001) / 250)
    >>> bool(BandpassFilter(250, 1, 70, notch=50).fit_transform([mains]).std() < 0.01)
    True
    """

    def __init__(
        self,
        sfreq: float | None = None,
        low: float | None = 0.5,
        high: float | None = None,
        *,
        notch: float | Sequence[float] | None = None,
        order: int = 4,
    ) -> None:
        self.sfreq = sfreq
        self.low = low
        self.high = high
        self.notch = notch
        self.order = order

    def _apply(self, epochs: np.ndarray) -> np.ndarray:
        return bandpass(epochs, **self._arguments())
