"""The texture feature coding method."""

import numpy as np
from numpy.typing import ArrayLike

from ..._core.bands import Band
from ..._core.blocks import map_images
from ..._core.params import check_choices, check_int
from ..._core.stats import entropy, ratio, shares
from .._menu import Names
from ._glcm import DIRECTIONS
from ._texture import TextureStep, as_gray

_N_CODES = 42
_NAMES = (
    "mean_convergence",
    "variance",
    "entropy",
    "uniformity",
    "difference_moment_1",
    "difference_moment_2",
    "inverse_moment_1",
    "inverse_moment_2",
    "energy_1",
    "energy_2",
    "energy_3",
    "energy_4",
)


def _code_table() -> np.ndarray:
    """The code for the classes, less one, of the four lines through a cell."""
    pairs = np.zeros((4, 4), int)
    pairs[np.triu_indices(4)] = np.arange(1, 11)
    numbers = np.maximum(pairs, pairs.T).ravel()
    return np.unique(np.outer(numbers, numbers).ravel(), return_inverse=True)[1].astype(np.uint8)


_CODES = _code_table()


def _encode(image: np.ndarray, tolerance: int) -> np.ndarray:
    gray, (n_rows, n_columns) = image.astype(np.int16), image.shape

    def difference(down: int, right: int) -> np.ndarray:
        """-1, 0 or 1 for a neighbour that is darker, level or brighter."""
        step = gray[1 + down : n_rows - 1 + down, 1 + right : n_columns - 1 + right]
        step = step - gray[1:-1, 1:-1]
        return (step > tolerance).view(np.int8) - (step < -tolerance).view(np.int8)

    index = np.zeros((n_rows - 2, n_columns - 2), np.uint8)
    for down, right in (DIRECTIONS[angle] for angle in (0, 90, 45, 135)):
        ahead, behind = difference(down, right), difference(-down, -right)
        line_class = np.abs(ahead) + np.abs(behind) + (ahead * behind > 0)
        index = 4 * index + line_class.view(np.uint8)
    return _CODES[index]


def _statistics(codes: np.ndarray) -> np.ndarray:
    from ._glcm_loops import count_pairs

    counts = np.zeros((_N_CODES, _N_CODES), np.uint32)
    for down, right in DIRECTIONS.values():
        count_pairs(codes, down, right, counts)
    pairs = shares((counts + counts.T).ravel().astype(np.float64))
    histogram, code = (
        np.bincount(codes.ravel(), minlength=_N_CODES) / codes.size,
        np.arange(_N_CODES),
    )
    mean = code @ histogram
    variance = (code - mean) ** 2 @ histogram
    gap = np.abs(code[:, None] - code).ravel()
    ring = np.searchsorted([1, 11, 21], np.maximum(code[:, None], code).ravel(), side="right")
    return np.array(
        [
            ratio(np.abs(code * histogram - mean).sum(), np.sqrt(variance)),
            variance,
            entropy(pairs),
            pairs @ pairs,
            *(pairs @ weight for weight in (gap, gap**2, 1 / (1 + gap), 1 / (1 + gap**2))),
            *np.bincount(ring, pairs**2),
        ]
    )


def tfcm_features(images: ArrayLike, *, features: Names = None, tolerance: int = 80) -> np.ndarray:
    """Describe images by the texture feature coding method (TFCM).

    Parameters
    ----------
    images : array-like of shape (..., n_freqs, n_frames)
        Time-frequency images, with any leading axes.
    features, tolerance
        As in `TFCMFeatures`.

    Returns
    -------
    ndarray of shape (..., n_features)
        In the order of `features`.

    See Also
    --------
    TFCMFeatures : The same as a scikit-learn step, with the method's description.
    """
    picks = [_NAMES.index(name) for name in check_choices("features", features, _NAMES)]
    tolerance = check_int("tolerance", tolerance, 0, 254)
    return map_images(
        lambda block: [_statistics(_encode(image, tolerance))[picks] for image in block],
        as_gray(images, 4),
        (len(picks),),
        block_dtype=np.uint8,
    )


class TFCMFeatures(TextureStep):
    r"""Texture of images by the texture feature coding method (TFCM).

    This is the method as used by Şengür et al. (2016). Each of the four lines through a cell is
    level on both sides (class 1), on one (2), monotone (3), or a peak or valley (4). The
    unordered pair of horizontal and vertical classes is numbered α = 1..10 in the order (1, 1),
    (1, 2), ..., (4, 4), that of the diagonals β, and the 42 distinct products αβ are the codes
    0..41. With h their histogram (mean μ, deviation σ) and P their symmetric co-occurrence over
    all four directions:

    - "mean_convergence" :math:`\sum_n |n h(n) - \mu| / \sigma` (0 if σ is 0) and "variance" σ².
    - "entropy" of P in bits, and "uniformity" :math:`\sum P^2`.
    - "difference_moment_k" :math:`\sum P |i - j|^k` and "inverse_moment_k"
      :math:`\sum P / (1 + |i - j|^k)`, for k = 1, 2.
    - "energy_1" to "energy_4": :math:`\sum P^2` where max(i, j) is 0, 1-10, 11-20 and 21-41.

    The paper does not define the numbering, this list or the four regions; they are this
    library's. uint8 images are taken as they are; others are stretched to 0-255 first.

    Parameters
    ----------
    features : str or list of str, default=None
        Which of the features above to compute. The default is all.
    tolerance : int, default=80
        Differences of at most this many gray levels count as level.

    See Also
    --------
    GLCMFeatures, LBPHistogram : The paper's other two descriptors of texture.

    Examples
    --------
    >>> import numpy as np
    >>> from sklearn_tfeeg import TFCMFeatures
    >>> TFCMFeatures(["entropy", "uniformity"]).fit_transform(np.ones((1, 1, 8, 8))).tolist()
    [[0.0, 1.0]]
    """

    def __init__(self, features: Names = None, *, tolerance: int = 80) -> None:
        self.features = features
        self.tolerance = tolerance

    def _band_features(self, images: np.ndarray, band: Band) -> np.ndarray:
        return tfcm_features(images, **self.get_params())

    def _names(self) -> list[str]:
        return [f"tfcm_{name}" for name in check_choices("features", self.features, _NAMES)]
