"""The adaptive directional time-frequency distribution."""

import math
from typing import Any, Literal, overload

import numpy as np
from numpy.typing import ArrayLike

from .._base import ArrayStep, with_channel_axis
from .._blocks import map_signals
from .._inputs import as_signals
from .._params import check_bool, check_int, check_odd, check_positive, check_real
from .._resources import check_fits
from ._directional_bank import strongest_direction, tile_length
from ._wigner import centred_analytic, count_frames, wigner_ville


@overload
def adtfd(
    x: ArrayLike, *, return_directions: Literal[True], **options: Any
) -> tuple[np.ndarray, np.ndarray]: ...
@overload
def adtfd(x: ArrayLike, **options: Any) -> np.ndarray: ...
def adtfd(  # type: ignore[misc]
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
) -> np.ndarray | tuple[np.ndarray, np.ndarray]:
    """Compute the ADTFD of signals ``(..., n_times)``; see `ADTFDTransformer`.

    Returns
    -------
    images : ndarray of float32, shape (..., n_freqs, n_frames)
    directions : ndarray of float32, same shape
        Only with ``return_directions=True``: the angle chosen at each cell, in radians
        in [0, pi). It is 0 along a tone, pi/2 along a spike, and above pi/2 along a
        rising chirp.
    """
    a, b = check_positive("a", a, 1e6), check_positive("b", b, 1e6)
    kernel_size = check_odd("kernel_size", kernel_size, 3)
    n_angles = check_int("n_angles", n_angles)
    window = None if presmooth is None else _cosh_window(presmooth)
    n_freqs, time_step = check_int("n_freqs", n_freqs, 2), check_int("time_step", time_step)
    clip = check_bool("clip", clip)
    n_outputs = 1 + check_bool("return_directions", return_directions)
    signals = as_signals(x, 2)
    n_times = signals.shape[-1]
    tile_cells = math.prod(tile_length(n, kernel_size) for n in (n_freqs, n_times))
    mend = "Lower kernel_size or n_angles."
    check_fits(4 * tile_cells * (n_angles + 16), "The bank of kernels", mend)
    shape = (n_outputs, n_freqs, count_frames(n_times, time_step))

    def transform(block: np.ndarray) -> np.ndarray:
        from ._adtfd_loops import smooth

        out = np.empty((len(block), *shape), np.float32)
        for z, (image, *directions) in zip(centred_analytic(block), out, strict=True):
            smoothed = wigner_ville(z, n_freqs)
            if window is not None:
                smoothed = smooth(smoothed, window)
            values, winners = strongest_direction(smoothed, a, b, kernel_size, n_angles)
            np.maximum(values[:, ::time_step], 0 if clip else -np.inf, out=image)
            if directions:
                directions[0][:] = winners[:, ::time_step] * (np.pi / n_angles)
        return out

    work_bytes = 20 * n_freqs * n_times
    out = map_signals(
        transform, signals, shape, dtype=np.float32, work_bytes=work_bytes, n_jobs=n_jobs
    )
    return (out[..., 0, :, :], out[..., 1, :, :]) if return_directions else out[..., 0, :, :]


def _cosh_window(presmooth: float) -> np.ndarray:
    presmooth = check_real("presmooth", presmooth, 0.01)
    radius = math.ceil(8 / presmooth)  # the tails beyond are below float32's resolution
    offsets = np.arange(-radius, radius + 1)
    window = np.exp(-2 * presmooth * (np.logaddexp(offsets, -offsets) - np.log(2)))
    return (window / window.sum()).astype(np.float32)


class ADTFDTransformer(ArrayStep):
    """Adaptive directional time-frequency distribution (Khan and Ali 2016).

    The Wigner-Ville distribution is smoothed lightly, to S. Each cell then becomes
    K * S for the direction whose kernel K gives the largest ``|K * |S||``, where
    ``K = (1 - b²v²) exp(-(a²u² + b²v²) / 2)``, with u along that direction and v across
    it. Cross-terms oscillate along their own direction and cancel; tones, chirps and
    spikes stay sharp. Values scale with the square of the amplitude.

    Parameters
    ----------
    a, b : float, default=3, 12
        Narrowness of the kernel along and across its direction.
    kernel_size : int, default=65
        Side of the kernel in cells; odd.
    n_angles : int, default=60
        Directions tried, evenly spread over half a turn.
    presmooth : float or None, default=0.25
        Both axes are first smoothed with ``cosh(i) ** (-2 * presmooth)``, so a smaller
        value smooths more. None skips this.
    n_freqs : int, default=256
        Rows. Row k lies at ``k * sfreq / (2 * n_freqs)`` Hz.
    time_step : int, default=1
        Keep every n-th column of the result.
    clip : bool, default=True
        Set negative values to 0.
    n_jobs : int, optional
        Threads. None is one, -1 is all cores.

    Examples
    --------
    >>> import numpy as np
    >>> from sklearn_tfeeg import ADTFDTransformer
    >>> tone = np.cos(2 * np.pi * 5 * np.arange(256) / 32)
    >>> images = ADTFDTransformer().fit_transform([tone])
    >>> images.shape
    (1, 1, 256, 256)
    >>> float(images[0, 0, :, 128].argmax() * 32 / (2 * 256))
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

    def _apply(self, epochs: np.ndarray) -> np.ndarray:
        return adtfd(with_channel_axis(epochs), **self.get_params())
