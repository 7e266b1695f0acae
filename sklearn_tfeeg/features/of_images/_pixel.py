"""Moments of an image's intensity."""

import numpy as np
from numpy.typing import ArrayLike

from ..._core.bands import Band
from ..._core.base import ImageFeatureStep
from ..._core.blocks import map_images
from ..._core.inputs import as_images
from ..._core.params import check_choices
from ..._core.stats import Moments, moments
from .._menu import Names


def pixel_stats(images: ArrayLike, *, features: Names = None) -> np.ndarray:
    """Compute the mean, variance, skewness and kurtosis of the cells of images.

    Parameters
    ----------
    images : array-like of shape (..., n_freqs, n_frames)
        Time-frequency images, with any leading axes.
    features
        As in `PixelStats`.

    Returns
    -------
    ndarray of shape (..., n_features)
        In the order of `features`.

    See Also
    --------
    PixelStats : The same as a scikit-learn step, with the method's description.
    """
    names, array = check_choices("features", features, Moments._fields), as_images(images)

    def describe(block: np.ndarray) -> np.ndarray:
        found = moments(block.reshape(len(block), -1))
        return np.column_stack([getattr(found, name) for name in names])

    work_bytes = 24 * array.shape[-2] * array.shape[-1]
    return map_images(describe, array, (len(names),), work_bytes=work_bytes)


class PixelStats(ImageFeatureStep):
    r"""Moments of the intensity of an image's cells, taken as they are.

    "mean" scales as the image does and "variance" with the square of that. "skewness" and
    "kurtosis" (:math:`m_4 / \sigma^4`) do not depend on scale, and are 0 for a constant image.

    Parameters
    ----------
    features : str or list of str, default=None
        Which of the features above to compute. The default is all.

    Examples
    --------
    >>> from sklearn_tfeeg import PixelStats
    >>> PixelStats().fit_transform([[[[0, 4], [4, 0]]]]).tolist()
    [[2.0, 4.0, 0.0, 1.0]]
    """

    def __init__(self, features: Names = None) -> None:
        self.features = features

    def _band_features(self, images: np.ndarray, band: Band) -> np.ndarray:
        return pixel_stats(images, **self.get_params())

    def _names(self) -> list[str]:
        return [f"pixel_{n}" for n in check_choices("features", self.features, Moments._fields)]
