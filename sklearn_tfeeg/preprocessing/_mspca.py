"""Multiscale principal component analysis."""

import warnings
from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike

from .._core.base import ArrayStep, with_channel_axis
from .._core.blocks import map_signals
from .._core.params import is_int, is_list, refuse
from .._core.stats import remove_mean, unit_peak
from ._wavelets import decompose, read_for_wavelet, reconstruct

Rule = str | int


def mspca(
    x: ArrayLike,
    *,
    n_components: Rule | Sequence[Rule] = "kaiser",
    wavelet: str = "sym4",
    level: int = 5,
) -> np.ndarray:
    """Denoise epochs by multiscale principal component analysis (MSPCA).

    Parameters
    ----------
    x : array-like of shape (..., n_channels, n_times)
        Epochs, with any leading axes.
    n_components, wavelet, level
        As in `MSPCADenoiser`.

    Returns
    -------
    ndarray of shape (..., n_channels, n_times)
        The denoised epochs.

    See Also
    --------
    MSPCADenoiser : The same as a scikit-learn step, with the method's description.
    """
    signals = read_for_wavelet(x, wavelet, level)
    if signals.ndim < 2:
        raise ValueError("mspca takes (..., n_channels, n_times). Reshape x to x[None].")
    n_channels, n_times = signals.shape[-2:]
    *rules, last_rule = _check_rules(n_components, level + 2, n_channels)
    if n_channels == 1:
        warnings.warn(
            "MSPCA works across channels, so one channel has nothing to be denoised "
            "across and passes unchanged. WaveletDenoiser works on one channel.",
            stacklevel=2,
        )

    def denoise(block: np.ndarray) -> np.ndarray:
        if n_channels == 1:
            return block
        # A dead electrode must not move the other channels, so it sits the analysis out.
        live = np.ptp(block, axis=-1, keepdims=True) > 0
        n_live = np.maximum(live.sum(axis=1), 1)
        flattened, unit = unit_peak((block * live).reshape(len(block), -1))
        scales = decompose(flattened.reshape(block.shape), wavelet, level)
        kept = [_project(s, rule, n_live) for s, rule in zip(scales, rules, strict=True)]
        rebuilt = reconstruct(kept, wavelet, n_times)
        centred = remove_mean(rebuilt)
        rebuilt += _project(centred, last_rule, n_live) - centred
        return np.where(live, rebuilt * unit[:, None, None], block)

    work_bytes = 8 * n_channels * (6 * n_times + 3 * n_channels)
    return map_signals(denoise, signals, (n_channels, n_times), n_axes=2, work_bytes=work_bytes)


def _check_rules(n_components: Rule | Sequence[Rule], count: int, n_channels: int) -> list[Rule]:
    rules = list(n_components) if is_list(n_components) else [n_components] * count  # type: ignore[arg-type]
    valid = [
        1 <= rule <= n_channels if is_int(rule) else rule in ("kaiser", "heuristic")  # type: ignore[operator]
        for rule in rules
    ]
    if len(rules) != count or not all(valid):
        takes = f"'kaiser', 'heuristic', a count from 1 to {n_channels} (the channels)"
        refuse("n_components", n_components, f"{takes}, or a list of {count} of those")
    return rules  # type: ignore[return-value]


def _project(data: np.ndarray, rule: Rule, n_live: np.ndarray) -> np.ndarray:
    """Keep the leading uncentred principal components of (n, n_channels, n_values)."""
    energies, axes = np.linalg.eigh(data @ data.transpose(0, 2, 1))
    total = energies.sum(axis=1, keepdims=True)
    if isinstance(rule, str):
        keep = energies > (total / n_live if rule == "kaiser" else 0.05 * total)
        keep[:, -1] = True
    else:
        keep = np.broadcast_to(np.arange(data.shape[1])[::-1] < rule, energies.shape)
    return (axes * keep[:, None]) @ axes.transpose(0, 2, 1) @ data


class MSPCADenoiser(ArrayStep):
    r"""Denoise across channels by multiscale principal component analysis (MSPCA).

    This is the method of Bakshi (1998), and the denoiser of Chaturvedi and Parasar. Each epoch is
    handled alone. The coefficients :math:`D_j` of every wavelet scale, channels by time, are
    reduced to their leading uncentred principal components,

    .. math::

        \hat D_j = V_j V_j^\top D_j,

    where :math:`V_j` holds the eigenvectors of :math:`D_j D_j^\top` that are kept. The signal is
    rebuilt, and a last, centred PCA follows. The output has the input's shape and scales with its
    amplitude. Flat channels pass unchanged and take no part; so does a single channel, with a
    warning.

    MSPCA lowers the rank. Where one component outweighs the rest, as is common in EEG, the
    default leaves rank 1: all channels are then multiples of one signal. Before a step that
    relates channels, keep more with ``n_components="heuristic"`` or a count.

    Parameters
    ----------
    n_components : {"kaiser", "heuristic"}, int or list, default="kaiser"
        "kaiser" keeps the eigenvalues above their mean and "heuristic" those above 5% of
        their sum, always at least one. A list holds ``level + 2`` rules or counts: the
        details from finest to coarsest, the approximation, and the last PCA.
    wavelet : str, default="sym4"
        A discrete wavelet of PyWavelets.
    level : int, default=5
        Number of detail levels. Epochs need at least ``2 ** level`` samples.

    See Also
    --------
    WaveletDenoiser : Denoise each channel by itself.

    Examples
    --------
    Six simulated channels share one rhythm, under noise with a standard deviation of 0.5:

    >>> import numpy as np
    >>> from sklearn_tfeeg import MSPCADenoiser
    >>> clean = np.sin(np.arange(512) / 8) * np.ones((1, 6, 1))
    >>> noisy = clean + np.random.default_rng(0).normal(scale=0.5, size=clean.shape)
    >>> denoised = MSPCADenoiser().fit_transform(noisy)
    >>> print(f"{np.std(denoised - clean):.1f}")
    0.2
    """

    def __init__(
        self,
        n_components: Rule | Sequence[Rule] = "kaiser",
        *,
        wavelet: str = "sym4",
        level: int = 5,
    ) -> None:
        self.n_components = n_components
        self.wavelet = wavelet
        self.level = level

    def _apply(self, epochs: np.ndarray) -> np.ndarray:
        return mspca(with_channel_axis(epochs), **self.get_params()).reshape(epochs.shape)
