"""Features of an image's singular value decomposition."""

import numpy as np
from numpy.typing import ArrayLike

from ..._core.bands import Band
from ..._core.base import ImageFeatureStep
from ..._core.blocks import map_images
from ..._core.inputs import as_images
from ..._core.params import check_choices, check_int
from ..._core.stats import entropy, shares
from .._menu import Names, gather

_NAMES = ("value", "share", "freq_entropy", "time_entropy", "entropy")


class _Measures:
    def __init__(self, images: np.ndarray, n_components: int) -> None:
        self.n_components = n_components
        left, values, right = np.linalg.svd(images, full_matrices=False)
        # Beyond the rank, values are rounding error and their vectors are arbitrary.
        real = values > values[:, :1] * max(images.shape[1:]) * np.finfo(float).eps
        self.values = values * real
        self.vectors = [
            (side * real[..., None])[:, :n_components] for side in (left.transpose(0, 2, 1), right)
        ]

    def leading(self, columns: np.ndarray) -> np.ndarray:
        missing = max(self.n_components - columns.shape[1], 0)
        return np.pad(columns[:, : self.n_components], ((0, 0), (0, missing)))

    def value(self) -> np.ndarray:
        return self.leading(self.values)

    def share(self) -> np.ndarray:
        return self.leading(shares(self.values))

    def freq_entropy(self) -> np.ndarray:
        return self.leading(entropy(self.vectors[0] ** 2))

    def time_entropy(self) -> np.ndarray:
        return self.leading(entropy(self.vectors[1] ** 2))

    def entropy(self) -> np.ndarray:
        return entropy(shares(self.values))


def _column_names(features: Names, n_components: int) -> list[str]:
    ranks = [f"_{rank}" for rank in range(1, check_int("n_components", n_components, 1, 4096) + 1)]
    return [
        f"svd_{name}{rank}"
        for name in check_choices("features", features, _NAMES)
        for rank in ([""] if name == "entropy" else ranks)
    ]


def svd_features(images: ArrayLike, *, features: Names = None, n_components: int = 3) -> np.ndarray:
    """Describe images by their singular value decomposition (SVD).

    Parameters
    ----------
    images : array-like of shape (..., n_freqs, n_frames)
        Time-frequency images, with any leading axes.
    features, n_components
        As in `SVDFeatures`.

    Returns
    -------
    ndarray of shape (..., n_features)
        Ordered by feature, then component. "entropy" is a single column.

    See Also
    --------
    SVDFeatures : The same as a scikit-learn step, with the method's description.
    """
    names, array = check_choices("features", features, _NAMES), as_images(images)
    return map_images(
        lambda block: gather(_Measures(block, n_components), names),
        array,
        (len(_column_names(names, n_components)),),
        work_bytes=48 * array.shape[-2] * array.shape[-1],
    )


class SVDFeatures(ImageFeatureStep):
    """Features of an image's singular value decomposition (SVD).

    For each component: its singular "value", which scales as the image does; its "share"
    of their sum; and "freq_entropy" and "time_entropy", the entropy in bits of its squared
    vectors, which say how far it spreads. "entropy" is that of all the shares. Components
    beyond the image's rank give 0.

    Parameters
    ----------
    features : str or list of str, default=None
        Which of the features above to compute. The default is all.
    n_components : int, default=3
        Number of leading components to describe.

    Examples
    --------
    >>> from sklearn_tfeeg import SVDFeatures
    >>> SVDFeatures("value").fit_transform([[[[3, 0], [0, 4]]]]).tolist()
    [[4.0, 3.0, 0.0]]
    """

    def __init__(self, features: Names = None, *, n_components: int = 3) -> None:
        self.features = features
        self.n_components = n_components

    def _band_features(self, images: np.ndarray, band: Band) -> np.ndarray:
        return svd_features(images, **self.get_params())

    def _names(self) -> list[str]:
        return _column_names(self.features, self.n_components)
