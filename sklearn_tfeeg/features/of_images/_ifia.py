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
    """Trace the strongest ridges of images ``(..., n_freqs, n_frames)``.

    A ridge is each column's highest cell, the lowest row among equals. It is cleared,
    with `bandwidth` rows on each side, before the next is sought (Khan and Ali 2016,
    eqs. 21-23).

    Returns
    -------
    rows, values : ndarray of shape (..., n_components, n_frames)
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
    """Describe the ridges of images ``(..., n_freqs, n_frames)``; see `IFIAFeatures`.

    `freqs` gives each row's frequency; by default, a step's image knows them, and any other
    is whole. They are in cycles per sample unless they were listed in Hz.

    Returns
    -------
    ndarray of shape (..., 6 * n_components + 1)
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
    """Instantaneous frequency (IF) and amplitude (IA) features (Khan and Ali 2016).

    For each of the strongest `ridges`, the mean, variance and kurtosis (m4 / σ⁴; 0 for a
    constant) of its frequency and of its value. Last comes the diagonal energy,
    ``Σ|∂²ρ/∂t∂f| / Σ|ρ|``. The IA's mean scales as the image does and its variance with
    the square of that; the others do not depend on scale. An image of zeros has its
    ridges in its first row, and 0 for every other feature.

    Parameters
    ----------
    sfreq : float, optional
        Sampling rate in Hz. If the images carry none either, frequencies are in cycles per sample.
    n_components : int, default=4
        Ridges to trace.
    bandwidth : int, default=6
        Rows cleared on each side of a ridge. The paper gives no value; this one was
        chosen on the neonatal set.
    amplitude : {"value", "root"}, default="value"
        The IA is the ridge's value, as in the paper, or the square root of it.

    Examples
    --------
    >>> import numpy as np
    >>> from sklearn_tfeeg import IFIAFeatures
    >>> image = np.zeros((1, 1, 64, 10))
    >>> image[..., 20, :] = 3
    >>> ifia = IFIAFeatures(32, n_components=1).fit(image)
    >>> ifia.get_feature_names_out()[:2].tolist(), ifia.transform(image)[0, :2].tolist()
    (['ch0__if_mean_1', 'ch0__ia_mean_1'], [5.0, 3.0])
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
