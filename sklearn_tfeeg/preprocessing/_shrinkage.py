"""Wavelet denoising by Bayesian shrinkage."""

import numpy as np
from numpy.typing import ArrayLike

from .._core.base import ArrayStep
from .._core.blocks import map_signals
from .._core.stats import ratio, remove_mean, unit_peak
from ._wavelets import decompose, read_for_wavelet, reconstruct

_MEDIAN_OF_UNIT_NOISE = 0.6744897501960817  # of its magnitude, for Gaussian noise


def wavelet_denoise(x: ArrayLike, *, wavelet: str = "sym4", level: int = 4) -> np.ndarray:
    """Denoise signals one by one by wavelet shrinkage (BayesShrink).

    Parameters
    ----------
    x : array-like of shape (..., n_times)
        Signals, with any leading axes.
    wavelet, level
        As in `WaveletDenoiser`.

    Returns
    -------
    ndarray of shape (..., n_times)
        The denoised signals.

    See Also
    --------
    WaveletDenoiser : The same as a scikit-learn step, with the method's description.
    """
    signals = read_for_wavelet(x, wavelet, level)
    n_times = signals.shape[-1]

    def denoise(block: np.ndarray) -> np.ndarray:
        centred, unit = unit_peak(remove_mean(block))
        *details, approximation = decompose(centred, wavelet, level)
        noise = (np.median(np.abs(details[0]), axis=1, keepdims=True) / _MEDIAN_OF_UNIT_NOISE) ** 2
        for detail in details:
            clean = np.sqrt(np.maximum(np.mean(detail**2, axis=1, keepdims=True) - noise, 0))
            threshold = ratio(noise, clean, undefined=np.inf)
            detail -= np.clip(detail, -threshold, threshold)
        rebuilt = reconstruct([*details, approximation], wavelet, n_times)
        return block + (rebuilt - centred) * unit[:, None]

    return map_signals(denoise, signals, (n_times,), work_bytes=48 * n_times)


class WaveletDenoiser(ArrayStep):
    r"""Remove white noise from each channel by wavelet shrinkage (BayesShrink).

    The noise's standard deviation :math:`\sigma` is estimated from the median magnitude of the
    finest details. The coefficients :math:`d` of each detail level are soft-thresholded (Chang,
    Yu and Vetterli 2000) at

    .. math::

        T = \frac{\sigma^2}{\sqrt{\max(\overline{d^2} - \sigma^2,\ 0)}}.

    The output has the input's shape and scales with its amplitude; a flat signal passes
    unchanged.

    Parameters
    ----------
    wavelet : str, default="sym4"
        A discrete wavelet of PyWavelets; the estimate assumes an orthogonal one.
    level : int, default=4
        Number of detail levels. Epochs need at least ``2 ** level`` samples.

    See Also
    --------
    MSPCADenoiser : Keep what the channels have in common.

    Examples
    --------
    >>> import numpy as np
    >>> from sklearn_tfeeg import WaveletDenoiser
    >>> clean = np.sin(np.arange(1024) / 30)
    >>> noisy = clean + np.random.default_rng(0).normal(scale=0.5, size=1024)
    >>> bool(np.std(WaveletDenoiser().fit_transform([noisy]) - clean) < 0.2)
    True
    """

    def __init__(self, wavelet: str = "sym4", *, level: int = 4) -> None:
        self.wavelet = wavelet
        self.level = level

    def _apply(self, epochs: np.ndarray) -> np.ndarray:
        return wavelet_denoise(epochs, **self.get_params())
