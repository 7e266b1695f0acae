"""Instantaneous frequency and amplitude of an image's strongest ridges."""

import numpy as np
from numpy.typing import ArrayLike

from ..._core.bands import Band
from ..._core.base import ImageFeatureStep
from ..._core.blocks import map_images
from ..._core.inputs import as_images
from ..._core.params import check_choice, check_int, rate_or_one
from ..._core.stats import moments
from ._freqs import row_freqs

_STATISTICS = (
    "if_mean",
    "ia_mean",
    "if_variance",
    "ia_variance",
    "if_kurtosis",
    "ia_kurtosis",
)


def ridges(
    images: ArrayLike, *, n_components: int = 4, bandwidth: int = 6
) -> tuple[np.ndarray, np.ndarray]:
    """Trace the strongest ridges of time-frequency images.

    A ridge is each column's highest cell, the lowest row among equals. It is cleared,
    with `bandwidth` rows on each side, before the next is sought (Khan and Ali 2016,
    eqs. 21-23).

    Parameters
    ----------
    images : array-like of shape (..., n_freqs, n_frames)
        Time-frequency images, with any leading axes.
    n_components : int, default=4
        Ridges to trace.
    bandwidth : int, default=6
        Rows cleared on each side of a ridge.

    Returns
    -------
    rows : ndarray of shape (..., n_components, n_frames)
        Each ridge's row in each column, the strongest ridge first.
    values : ndarray of shape (..., n_components, n_frames)
        The image's value there.

    See Also
    --------
    IFIAFeatures : Statistics of these ridges.
    """
    n_components = check_int("n_components", n_components)
    bandwidth = check_int("bandwidth", bandwidth, 0)
    array = as_images(images)
    shape = (2, n_components, array.shape[-1])
    found = map_images(lambda block: _peel(block, n_components, bandwidth), array, shape)
    return found[..., 0, :, :].astype(np.intp), found[..., 1, :, :]


def _peel(block: np.ndarray, n_components: int, bandwidth: int) -> np.ndarray:
    from ._ifia_loops import peel_ridges

    found = np.empty((len(block), 2, n_components, block.shape[-1]))
    for image, out in zip(block, found, strict=True):
        peel_ridges(image, min(bandwidth, len(image)), out)
    return found


def ifia_features(
    images: ArrayLike,
    *,
    freqs: ArrayLike | None = None,
    n_components: int = 4,
    bandwidth: int = 6,
    amplitude: str = "value",
) -> np.ndarray:
    """Compute instantaneous frequency (IF) and amplitude (IA) features of images.

    Parameters
    ----------
    images : array-like of shape (..., n_freqs, n_frames)
        Time-frequency images, with any leading axes.
    freqs : array-like of shape (n_freqs,), default=None
        Each row's frequency. By default, a step's image knows them, and any other is taken to be
        whole. They are then in cycles per sample, unless they were listed in Hz.
    n_components, bandwidth, amplitude
        As in `IFIAFeatures`.

    Returns
    -------
    ndarray of shape (..., 6 * n_components + 1)
        For each ridge, the means of IF and IA, their variances and their kurtoses; then the
        diagonal energy.

    See Also
    --------
    IFIAFeatures : The same as a scikit-learn step, with the method's description.
    """
    n_components = check_int("n_components", n_components)
    bandwidth = check_int("bandwidth", bandwidth, 0)
    check_choice("amplitude", amplitude, ("value", "root"))
    array = as_images(images)
    axis = row_freqs(freqs, images)

    def describe(block: np.ndarray) -> np.ndarray:
        from ._ifia_loops import diagonal_energy

        tracks = _peel(block, n_components, bandwidth)
        tracks[:, 0] = axis[tracks[:, 0].astype(np.intp)]
        if amplitude == "root":
            tracks[:, 1] = np.sqrt(np.maximum(tracks[:, 1], 0))
        mean, variance, _, kurtosis = moments(tracks)
        by_ridge = np.concatenate([mean, variance, kurtosis], axis=1).transpose(0, 2, 1)
        diagonal = [diagonal_energy(image) for image in block]
        return np.column_stack([by_ridge.reshape(len(block), -1), diagonal])

    work_bytes = 64 * n_components * array.shape[-1]
    return map_images(describe, array, (6 * n_components + 1,), work_bytes=work_bytes)


class IFIAFeatures(ImageFeatureStep):
    r"""Instantaneous frequency (IF) and amplitude (IA) features of an image's ridges.

    These are the features of Khan and Ali (2016). A ridge of the image :math:`\rho` has

    .. math::

        \mathrm{IF}(t) = \arg\max_f \rho(t, f), \qquad \mathrm{IA}(t) = \rho(t, \mathrm{IF}(t)),

    and is cleared before the next is sought. Each ridge gives the mean, variance and kurtosis
    (:math:`m_4 / \sigma^4`; 0 for a constant) of both. Last comes the diagonal energy,

    .. math::

        \sum \left| \frac{\partial^2 \rho}{\partial t\, \partial f} \right| \Big/ \sum |\rho|,

    which makes ``6 * n_components + 1`` features for each channel and band. The IA's mean scales
    as the image does and its variance with the square of that; the others do not depend on scale.
    An image of zeros has its ridges in its first row, and 0 for every other feature.

    Parameters
    ----------
    sfreq : float, default=None
        Sampling rate in Hz. If the images carry none either, frequencies are in cycles per sample.
    n_components : int, default=4
        Ridges to trace.
    bandwidth : int, default=6
        Rows cleared on each side of a ridge. The paper gives no value.
    amplitude : {"value", "root"}, default="value"
        The IA is the ridge's value, as in the paper, or the square root of it.

    See Also
    --------
    ridges : The ridges themselves.
    sklearn_tfeeg.timefreq.ADTFDTransformer : The paper's distribution.
    sklearn_tfeeg.plotting.plot_ridges : Draw the ridges over their image.

    Examples
    --------
    One ridge of height 3, in the row at 5 Hz:

    >>> import numpy as np
    >>> from sklearn_tfeeg import IFIAFeatures
    >>> image = np.zeros((1, 1, 64, 10))
    >>> image[..., 20, :] = 3
    >>> ifia = IFIAFeatures(sfreq=32, n_components=1)
    >>> ifia.fit_transform(image)[0, :2].tolist()
    [5.0, 3.0]
    >>> ifia.get_feature_names_out()[:2].tolist()
    ['ch0__if_mean_1', 'ch0__ia_mean_1']
    """

    def __init__(
        self,
        sfreq: float | None = None,
        n_components: int = 4,
        bandwidth: int = 6,
        *,
        amplitude: str = "value",
    ) -> None:
        self.sfreq = sfreq
        self.n_components = n_components
        self.bandwidth = bandwidth
        self.amplitude = amplitude

    def _band_features(self, images: np.ndarray, band: Band) -> np.ndarray:
        options = self._arguments()
        freqs = band.freqs(rate_or_one(options.pop("sfreq")))
        return ifia_features(images, freqs=freqs, **options)

    def _names(self) -> list[str]:
        ranks = range(1, self.n_components + 1)
        return [f"{name}_{rank}" for rank in ranks for name in _STATISTICS] + ["diagonal_energy"]
