"""Quadratic distributions: the Wigner-Ville distribution under a fixed kernel."""

from collections.abc import Callable, Sequence
from functools import lru_cache
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy import fft

from .._core.blocks import map_signals
from .._core.inputs import as_signals
from .._core.params import (
    check_int,
    check_odd,
    check_positive,
    check_real,
    in_samples,
    is_list,
    refuse,
)
from ._axes import count_frames, count_rows, with_axes
from ._cohen import _kernels
from ._cohen._wigner import centred_analytic, count_lags, lag_products, lags_to_freqs, wigner_ville
from ._distribution import Distribution

Kernel = Callable[[np.ndarray, np.ndarray], np.ndarray]
Extent = float | Sequence[float] | None

KERNEL_NAMES = ("wvd", "swvd", "embd", "ckd", "mdd")
_BLOCK_CELLS = 2**16


@with_axes
def quadratic_tfd(
    x: ArrayLike,
    *,
    kernel: str | Kernel = "wvd",
    time_window: int | str = 15,
    lag_window: int | str = 63,
    alpha: float = 0.1,
    beta: float = 0.2,
    c: float = 1.0,
    D: Extent = None,
    E: Extent = None,
    angles: Sequence[float] = (0, 90),
    n_freqs: int = 256,
    time_step: int = 1,
    n_jobs: int | None = None,
    sfreq: float | None = None,
    max_freq: float | None = None,
) -> np.ndarray:
    """Compute the Wigner-Ville distribution of signals, or a smoothed form of it.

    Parameters
    ----------
    x : array-like of shape (..., n_times)
        Signals, with any leading axes.
    sfreq : float, default=None
        Sampling rate in Hz, for parameters that are given in Hz or seconds.
    kernel, time_window, lag_window, alpha, beta, c, D, E, angles, n_freqs, time_step, n_jobs
        As in `QuadraticTFD`.
    max_freq
        As in `QuadraticTFD`.

    Returns
    -------
    ndarray of shape (..., n_freqs, n_frames)
        The images, as float32. With `max_freq`, only the rows below it.

    See Also
    --------
    QuadraticTFD : The same as a scikit-learn step, with the method's description.
    """
    if not callable(kernel) and not (isinstance(kernel, str) and kernel in KERNEL_NAMES):
        refuse("kernel", kernel, f"one of {', '.join(map(repr, KERNEL_NAMES))}, or a function")
    time_window = in_samples("time_window", time_window, sfreq, "odd")
    lag_window = in_samples("lag_window", lag_window, sfreq, "odd")
    n_freqs, time_step = check_int("n_freqs", n_freqs, 2), check_int("time_step", time_step)
    time_window, c = check_odd("time_window", time_window), check_positive("c", c)
    branches = _branches(kernel, angles, D, E)
    arguments = {
        "swvd": (time_window, check_odd("lag_window", lag_window), n_freqs),
        "embd": (check_positive("alpha", alpha, 1000), check_positive("beta", beta, 1000)),
        "ckd": (c, *branches[0][1:]),
        "mdd": (c, branches),
    }
    signals = as_signals(x, 2)
    n_times = signals.shape[-1]
    n_rows = count_rows(n_freqs, sfreq, max_freq)
    shape = (n_rows, count_frames(n_times, time_step))
    n_lags = count_lags(n_freqs, n_times)
    # Zeros after the epoch keep its two ends from being smoothed into each other.
    margin = time_window // 2 if kernel == "swvd" else min(max(n_times, 256), 1024)
    n_fft = fft.next_fast_len(n_times + margin)
    tables: list[np.ndarray] = []

    def table() -> np.ndarray:
        if isinstance(kernel, str):
            return _named_table(kernel, arguments[kernel], n_fft, n_lags, n_freqs)
        if not tables:
            tables.append(_tabulate(kernel, n_fft, n_lags, n_freqs))
        return tables[0]

    def transform(block: np.ndarray) -> list[np.ndarray]:
        if kernel == "wvd":
            return [wigner_ville(z, n_freqs, n_rows, time_step) for z in centred_analytic(block)]
        return [_smoothed(z, table(), n_freqs, n_rows, time_step) for z in centred_analytic(block)]

    work_bytes = 12 * n_freqs * shape[1] + (kernel != "wvd") * 32 * n_lags * n_fft
    images = map_signals(
        transform, signals, shape, dtype=np.float32, work_bytes=work_bytes, n_jobs=n_jobs
    )
    if callable(kernel):
        table()  # so that a faulty kernel is refused even for a batch of no epochs
    return images


def _branches(kernel: Any, angles: Any, D: Extent, E: Extent) -> tuple[tuple[float, ...], ...]:
    listed = list(angles) if is_list(angles) else [angles]
    if not listed:
        refuse("angles", angles, "one or more angles in degrees")
    columns = [[check_real("angles", angle, -360, 360) for angle in listed]]
    defaults = (0.04, 0.25) if kernel == "mdd" else (0.1, 0.1)
    for name, value, default in zip("DE", (D, E), defaults, strict=True):
        values: Any = value if is_list(value) else [default if value is None else value]
        if len(values) != 1 and (kernel != "mdd" or len(values) != len(listed)):
            refuse(name, value, "a number, or for kernel='mdd' one number for each of angles")
        columns.append([check_positive(name, v) for v in values] * (len(listed) // len(values)))
    return tuple(zip(*columns, strict=True))


@lru_cache(maxsize=2)
def _named_table(name: str, arguments: tuple[Any, ...], *grid: int) -> np.ndarray:
    function = getattr(_kernels, name)
    return _tabulate(lambda doppler, lag: function(doppler, lag, *arguments), *grid)


def _tabulate(kernel: Kernel, n_fft: int, n_lags: int, n_freqs: int) -> np.ndarray:
    """Sample a kernel as (lag, Doppler), up to the last lag that it does not remove."""
    doppler, lag = fft.fftfreq(n_fft)[None], np.arange(n_lags)[:, None] / n_freqs
    # The lag products are conjugated, which mirrors the plane. Averaging the two mirror
    # images gives the real part of the distribution, should the kernel lack that symmetry.
    try:
        values = np.conj(kernel(-doppler, lag)) + kernel(doppler, -lag)
        values = np.broadcast_to(values / 2, (n_lags, n_fft))
        usable = np.isfinite(values).all()
    except (TypeError, ValueError) as error:
        raise ValueError(
            f"kernel must be a function of two arrays, g(doppler, lag), that broadcast: {error}"
        ) from error
    if not usable:
        refuse("kernel", kernel, "finite for every Doppler and lag in [-1/2, 1/2]")
    values = values[: np.flatnonzero(values.any(axis=1)).max(initial=0) + 1]
    return values.astype(np.complex64 if np.iscomplexobj(values) else np.float32)


def _smoothed(
    z: np.ndarray, table: np.ndarray, n_freqs: int, n_rows: int, time_step: int
) -> np.ndarray:
    n_times, n_fft = len(z), table.shape[1]
    smoothed = np.zeros((n_freqs // 2 + 1, count_frames(n_times, time_step)), np.complex64)
    n_at_once = max(16, _BLOCK_CELLS // n_fft)
    for first in range(0, len(table), n_at_once):
        weights = table[first : first + n_at_once]
        products = np.zeros(weights.shape, np.complex64)
        lag_products(z, first, 1, products)
        ambiguity = fft.fft(products, norm="forward", overwrite_x=True)
        ambiguity *= weights
        products = fft.ifft(ambiguity, norm="forward", overwrite_x=True)
        smoothed[first : first + len(weights)] = products[:, :n_times:time_step]
    return lags_to_freqs(smoothed, n_freqs, n_rows)


class QuadraticTFD(Distribution):
    r"""The Wigner-Ville distribution, and its forms smoothed by a fixed kernel.

    With :math:`z` the analytic signal of the centred epoch, zero outside it, and :math:`M` =
    `n_freqs`, the Wigner-Ville distribution is

    .. math::

        W[k, n] = \sum_{|m| < M/2} z[n + m]\, z^*[n - m]\, e^{-2\pi i k m / M}.

    A kernel :math:`g(\nu, \tau)` weighs Doppler :math:`\nu`, in cycles per sample, and lag
    :math:`\tau = m / M`, both in [-1/2, 1/2]. Values can be negative, and scale with the square
    of the amplitude.

    Parameters
    ----------
    kernel : {"wvd", "swvd", "embd", "ckd", "mdd"} or callable, default="wvd"
        No smoothing; separate windows in time and lag; the extended modified B
        distribution; the compact kernel (the ECSK of Khan and Ali); the multi-directional
        kernel; or your own ``g(doppler, lag)``, of two arrays that broadcast.
    time_window : int or str, default=15
        For "swvd": odd length of the Hamming window over time, in samples or such as "0.1s".
    lag_window : int or str, default=63
        For "swvd": odd length of the Hamming window over the lags m, given likewise.
    alpha : float, default=0.1
        For "embd": a smaller value smooths time more.
    beta : float, default=0.2
        For "embd": a smaller value smooths frequency more.
    c : float, default=1
        For "ckd" and "mdd": how steeply the kernel falls towards its edge.
    D, E : float or list of float, default=None
        For "ckd", the limits of Doppler and of lag (default 0.1 and 0.1). For "mdd", the
        half-width and half-length of all branches or of each (default 0.04 and 0.25).
    angles : list of float, default=(0, 90)
        For "mdd": each branch's direction in degrees. 0 keeps spikes and 90 tones.
    n_freqs : int, default=256
        Number of rows. Row k lies at ``k * sfreq / (2 * n_freqs)`` Hz.
    time_step : int, default=1
        Keep every n-th column, after smoothing.
    n_jobs : int, default=None
        Number of threads. None is one, and -1 is all cores.
    sfreq : float, default=None
        Sampling rate in Hz. `max_freq` and durations need it, unless the data carries it.
    max_freq : float, default=None
        Give only the rows below this frequency in Hz, as a band that later steps can place.

    Attributes
    ----------
    freqs_ : ndarray of shape (n_rows,)
        Each row's frequency in Hz; in cycles per sample if no rate is known.
    times_ : ndarray of shape (n_frames,)
        Each column's time in seconds; in samples if no rate is known.

    See Also
    --------
    ADTFDTransformer : A kernel whose direction adapts to each cell.

    Examples
    --------
    >>> import numpy as np
    >>> from sklearn_tfeeg import QuadraticTFD
    >>> def choi_williams(doppler, lag):
    ...     return np.exp(-1e4 * (doppler * lag) ** 2)
    >>> tone = np.cos(2 * np.pi * 5 * np.arange(256) / 32)
    >>> int(QuadraticTFD(choi_williams).fit_transform([tone])[0, 0, :, 128].argmax())
    80
    """

    def __init__(
        self,
        kernel: str | Kernel = "wvd",
        *,
        time_window: int | str = 15,
        lag_window: int | str = 63,
        alpha: float = 0.1,
        beta: float = 0.2,
        c: float = 1.0,
        D: Extent = None,
        E: Extent = None,
        angles: Sequence[float] = (0, 90),
        n_freqs: int = 256,
        time_step: int = 1,
        n_jobs: int | None = None,
        sfreq: float | None = None,
        max_freq: float | None = None,
    ) -> None:
        self.kernel = kernel
        self.time_window = time_window
        self.lag_window = lag_window
        self.alpha = alpha
        self.beta = beta
        self.c = c
        self.D = D
        self.E = E
        self.angles = angles
        self.n_freqs = n_freqs
        self.time_step = time_step
        self.n_jobs = n_jobs
        self.sfreq = sfreq
        self.max_freq = max_freq

    def _images(self, signals: np.ndarray) -> np.ndarray:
        return quadratic_tfd(signals, **self._arguments())
