"""The adaptive directional time-frequency distribution."""

import math
from typing import Any, Literal, overload

import numpy as np
from numpy.typing import ArrayLike

from .._core.blocks import map_signals
from .._core.inputs import as_signals
from .._core.params import check_bool, check_int, check_odd, check_positive
from .._core.resources import check_fits
from ._axes import count_frames, count_rows, with_axes
from ._cohen._wigner import centred_analytic, wigner_ville
from ._directional._directional_bank import DirectionalBank, strongest_by_scipy, tile_length
from ._directional._presmoothing import Smoother, cosh_window, smooth_by_scipy
from ._distribution import Distribution
from ._fourier._fallback import compiled_or_scipy


@overload
def adtfd(
    x: ArrayLike, *, return_directions: Literal[True], **options: Any
) -> tuple[np.ndarray, np.ndarray]: ...
@overload
def adtfd(x: ArrayLike, **options: Any) -> np.ndarray: ...
@with_axes  # type: ignore[misc]
def adtfd(
    x: ArrayLike,
    *,
    a: float = 3,
    b: float = 12,
    kernel_size: int = 65,
    n_angles: int = 60,
    presmooth: float | None = 0.25,
    n_freqs: int = 256,
    time_step: int = 1,
    clip: bool = True,
    return_directions: bool = False,
    n_jobs: int | None = None,
    sfreq: float | None = None,
    max_freq: float | None = None,
) -> np.ndarray | tuple[np.ndarray, np.ndarray]:
    """Compute the adaptive directional time-frequency distribution (ADTFD) of signals.

    Parameters
    ----------
    x : array-like of shape (..., n_times)
        Signals, with any leading axes.
    return_directions : bool, default=False
        Also return the direction that each cell took.
    sfreq : float, default=None
        Sampling rate in Hz, for parameters that are given in Hz or seconds.
    a, b, kernel_size, n_angles, presmooth, n_freqs, time_step, clip, n_jobs, max_freq
        As in `ADTFDTransformer`.

    Returns
    -------
    images : ndarray of shape (..., n_freqs, n_frames)
        The distribution, as float32. With `max_freq`, only the rows below it.
    directions : ndarray of shape (..., n_freqs, n_frames)
        Only with ``return_directions=True``: the angle chosen at each cell, in radians in [0, π).
        It is 0 along a tone, π/2 along a spike, and above π/2 along a rising chirp.

    See Also
    --------
    ADTFDTransformer : The same as a scikit-learn step, with the method's description.
    """
    a, b = check_positive("a", a, 1e6), check_positive("b", b, 1e6)
    kernel_size = check_odd("kernel_size", kernel_size, 3)
    n_angles = check_int("n_angles", n_angles)
    window = cosh_window(presmooth)
    n_freqs, time_step = check_int("n_freqs", n_freqs, 2), check_int("time_step", time_step)
    clip = check_bool("clip", clip)
    n_outputs = 1 + check_bool("return_directions", return_directions)
    signals = as_signals(x, 2)
    n_times = signals.shape[-1]
    n_rows = count_rows(n_freqs, sfreq, max_freq)
    # The kernel, and the window before it, reach above the last row that is kept.
    n_smoothed = min(n_rows + kernel_size // 2, n_freqs)
    n_raw = min(n_smoothed + len(window) // 2, n_freqs)
    tile_cells = math.prod(tile_length(n, kernel_size) for n in (n_smoothed, n_times))
    mend = "Lower kernel_size or n_angles."
    check_fits(tile_cells * (1.1 * n_angles + 64), "The bank of kernels", mend)
    check_fits(24 * n_freqs * n_times, "The work space of one epoch")
    shape = (n_outputs, n_rows, count_frames(n_times, time_step))

    def compiled(analytic: np.ndarray, out: np.ndarray) -> None:
        bank = DirectionalBank((n_smoothed, n_times), a, b, kernel_size, n_angles)
        smooth = Smoother(n_raw, n_times, window)
        for z, images in zip(analytic, out, strict=True):
            bank.strongest(smooth(wigner_ville(z, n_freqs, n_raw)), time_step, images)

    def by_scipy(analytic: np.ndarray, out: np.ndarray) -> None:
        for z, images in zip(analytic, out, strict=True):
            smoothed = smooth_by_scipy(wigner_ville(z, n_freqs, n_raw), window)
            strongest_by_scipy(smoothed, a, b, kernel_size, n_angles, time_step, images)

    def transform(block: np.ndarray) -> np.ndarray:
        out = np.empty((len(block), *shape), np.float32)
        compiled_or_scipy(compiled, by_scipy, centred_analytic(block), out)
        if clip:
            np.maximum(out[:, 0], 0, out=out[:, 0])
        out[:, 1:] *= np.pi / n_angles
        return out

    # A block's epochs share the rest of the work space, which is checked above.
    work_bytes = 4 * n_freqs * n_times
    out = map_signals(
        transform, signals, shape, dtype=np.float32, work_bytes=work_bytes, n_jobs=n_jobs
    )
    return (out[..., 0, :, :], out[..., 1, :, :]) if return_directions else out[..., 0, :, :]


class ADTFDTransformer(Distribution):
    r"""Adaptive directional time-frequency distribution (ADTFD).

    This is the distribution of Khan and Ali (2016). The Wigner-Ville distribution is smoothed
    lightly, to :math:`S`. Each cell is then smoothed along the direction :math:`\theta` that
    responds most:

    .. math::

        \rho(t, f) = (K_{\hat\theta} * S)(t, f), \qquad
        \hat\theta(t, f) = \arg\max_\theta \bigl| (K_\theta * |S|)(t, f) \bigr|

    .. math::

        K_\theta \propto (1 - b^2 v^2) \exp\left(-\frac{a^2 u^2 + b^2 v^2}{2}\right)

    Here :math:`u` runs along that direction and :math:`v` across it, on a grid from -1 to 1, and
    :math:`\sum |K_\theta| = 1`. Cross-terms oscillate along their own direction and cancel;
    tones, chirps and spikes stay sharp. Values scale with the square of the amplitude.

    Parameters
    ----------
    a : float, default=3
        Narrowness of the kernel along its direction.
    b : float, default=12
        Narrowness of the kernel across its direction.
    kernel_size : int, default=65
        Side of the kernel in cells; odd.
    n_angles : int, default=60
        Directions tried, evenly spread over half a turn.
    presmooth : float or None, default=0.25
        Both axes are first smoothed with ``cosh(i) ** (-2 * presmooth)``, so a smaller
        value smooths more. None skips this.
    n_freqs : int, default=256
        Number of rows. Row k lies at ``k * sfreq / (2 * n_freqs)`` Hz.
    time_step : int, default=1
        Keep every n-th column of the result. Multiples of 4 save the most time.
    clip : bool, default=True
        Set negative values to 0.
    n_jobs : int, default=None
        Number of threads. None is one, and -1 is all cores.
    sfreq : float, default=None
        Sampling rate in Hz, for `max_freq`, `freqs_` and `times_`, unless the data carries it.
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
    QuadraticTFD : One fixed kernel for the whole image.
    sklearn_tfeeg.features.IFIAFeatures : The paper's features of this image.
    sklearn_tfeeg.recipes.adtfd_ifia : The paper's whole method.

    Examples
    --------
    A simulated tone of 5 Hz peaks in the row at 5 Hz:

    >>> import numpy as np
    >>> from sklearn_tfeeg import ADTFDTransformer
    >>> tone = np.cos(2 * np.pi * 5 * np.arange(256) / 32)
    >>> tfd = ADTFDTransformer(sfreq=32)
    >>> images = tfd.fit_transform([tone])
    >>> images.shape
    (1, 1, 256, 256)
    >>> print(tfd.freqs_[images[0, 0, :, 128].argmax()])
    5.0
    """

    def __init__(
        self,
        a: float = 3,
        b: float = 12,
        kernel_size: int = 65,
        n_angles: int = 60,
        presmooth: float | None = 0.25,
        n_freqs: int = 256,
        time_step: int = 1,
        clip: bool = True,
        n_jobs: int | None = None,
        *,
        sfreq: float | None = None,
        max_freq: float | None = None,
    ) -> None:
        self.a = a
        self.b = b
        self.kernel_size = kernel_size
        self.n_angles = n_angles
        self.presmooth = presmooth
        self.n_freqs = n_freqs
        self.time_step = time_step
        self.clip = clip
        self.n_jobs = n_jobs
        self.sfreq = sfreq
        self.max_freq = max_freq

    def _images(self, signals: np.ndarray) -> np.ndarray:
        return adtfd(signals, **self._arguments())
