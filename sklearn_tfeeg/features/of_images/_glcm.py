"""Statistics of gray-level co-occurrence matrices."""

import math
from collections.abc import Callable, Sequence
from itertools import product
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ..._core.bands import Band
from ..._core.base import for_each_band
from ..._core.blocks import map_signals
from ..._core.params import check_bool, check_choices, check_int, check_ints, refuse
from ..._core.stats import entropy, ratio
from .._menu import Names, lazy
from ._texture import TextureStep, as_gray

# (rows down, columns right), which is towards higher frequency and later time.
DIRECTIONS = {0: (0, 1), 45: (1, 1), 90: (1, 0), 135: (1, -1)}


def _expect(distribution: np.ndarray, values: np.ndarray) -> np.ndarray:
    return np.einsum("...i,...i->...", distribution, values)


def _mean(distribution: np.ndarray) -> np.ndarray:
    return _expect(distribution, np.arange(distribution.shape[-1], dtype=float))


def _variance(distribution: np.ndarray) -> np.ndarray:
    deviations = np.arange(distribution.shape[-1]) - _mean(distribution)[..., None]
    return _expect(distribution, deviations**2)


class _Matrices:
    """Co-occurrence matrices P(i, j), held as the sums that their statistics need."""

    def __init__(self, margins: np.ndarray, diagonals: np.ndarray, totals: np.ndarray) -> None:
        self.margins, (self.sums, self.differences) = margins, diagonals
        self.asm, self.entropy = totals
        n_levels = margins.shape[-1]
        self.squared_gaps = np.arange(1.0 - n_levels, n_levels) ** 2

    @lazy
    def gaps(self) -> np.ndarray:
        """The distribution of |i - j|."""
        middle = self.margins.shape[-1] - 1
        gaps = self.differences[..., middle:].copy()
        gaps[..., 1:] += self.differences[..., middle - 1 :: -1]
        return gaps

    @lazy
    def shared_bits(self) -> np.ndarray:
        return np.maximum(entropy(self.margins).sum(axis=0) - self.entropy, 0)

    def correlation(self) -> np.ndarray:
        variances = _variance(self.margins)
        covariance = (variances.sum(axis=0) - _variance(self.differences)) / 2
        return ratio(covariance, np.sqrt(variances.prod(axis=0)), undefined=1.0)


_STATISTICS: dict[str, Callable[[_Matrices], np.ndarray]] = {
    "contrast": lambda p: _expect(p.differences, p.squared_gaps),
    "correlation": _Matrices.correlation,
    "energy": lambda p: np.sqrt(p.asm),
    "homogeneity": lambda p: _expect(p.differences, 1 / (1 + p.squared_gaps)),
    "asm": lambda p: p.asm,
    "variance": lambda p: _variance(p.margins[0]),
    "sum_average": lambda p: _mean(p.sums),
    "sum_variance": lambda p: _variance(p.sums),
    "sum_entropy": lambda p: entropy(p.sums),
    "entropy": lambda p: p.entropy,
    "difference_variance": lambda p: _variance(p.gaps),
    "difference_entropy": lambda p: entropy(p.gaps),
    "imc1": lambda p: ratio(-p.shared_bits, entropy(p.margins).max(axis=0)),
    "imc2": lambda p: np.sqrt(1 - 4.0**-p.shared_bits),
}
_PAPER = ("contrast", "correlation", "energy", "homogeneity")
_HARALICK = (
    "asm",
    "contrast",
    "correlation",
    "variance",
    "homogeneity",
    *list(_STATISTICS)[6:],
)


def _pick(features: Names) -> tuple[str, ...]:
    if features is None:
        return _PAPER
    if isinstance(features, str) and features == "haralick":
        return _HARALICK
    return check_choices("features", features, _STATISTICS)


def _pick_offsets(distances: Sequence[int], angles: Sequence[int]) -> list[tuple[int, int]]:
    degrees = check_ints("angles", angles, 0)
    if not set(degrees) <= set(DIRECTIONS):
        refuse("angles", angles, "one or more of 0, 45, 90 and 135")
    return list(product(check_ints("distances", distances), degrees))


def glcm_features(
    images: ArrayLike,
    *,
    features: Names = None,
    levels: int = 8,
    distances: Sequence[int] = (1,),
    angles: Sequence[int] = (0, 45, 90, 135),
    symmetric: bool = False,
    n_jobs: int | None = None,
) -> np.ndarray:
    """Compute statistics of the gray-level co-occurrence matrices (GLCM) of images.

    Parameters
    ----------
    images : array-like of shape (..., n_freqs, n_frames)
        Time-frequency images, with any leading axes.
    features, levels, distances, angles, symmetric, n_jobs
        As in `GLCMFeatures`.

    Returns
    -------
    ndarray of shape (..., n_features)
        Ordered by statistic, then distance, then angle.

    See Also
    --------
    GLCMFeatures : The same as a scikit-learn step, with the method's description.
    """
    options = features, levels, distances, angles, symmetric, n_jobs
    return _describe([Band("", 0)], [images], *options)


def _describe(
    bands: list[Band],
    parts: list[Any],
    features: Names,
    levels: int,
    distances: Sequence[int],
    angles: Sequence[int],
    symmetric: bool,
    n_jobs: int | None,
) -> np.ndarray:
    """All bands in one go, since the statistics of a few small matrices cost more than counting."""
    names, pairs = _pick(features), _pick_offsets(distances, angles)
    levels, symmetric = check_int("levels", levels, 2, 256), check_bool("symmetric", symmetric)
    least = max(pairs)[0] + 1
    grays = for_each_band(
        lambda part, _: as_gray(part, least, ", or lower distances"), bands, parts
    )
    offsets = np.array([[distance * step for step in DIRECTIONS[a]] for distance, a in pairs])
    with_entropy = not {"entropy", "imc1", "imc2"}.isdisjoint(names)
    leading = grays[0].shape[:-2]
    grays = [np.reshape(gray, (1, *gray.shape)) for gray in grays]  # one image has no axis to index

    def describe(numbers: np.ndarray) -> np.ndarray:
        from ._glcm_loops import summarise

        where = np.unravel_index(numbers[:, 0].astype(np.intp), (1, *leading))
        blocks = (np.ascontiguousarray(gray[where]) for gray in grays)
        sums = [summarise(block, levels, offsets, symmetric, with_entropy) for block in blocks]
        matrices = _Matrices(*(np.concatenate(kind, axis=1) for kind in zip(*sums, strict=True)))
        table = np.concatenate([_STATISTICS[name](matrices) for name in names], axis=1)
        return table.reshape(len(grays), len(numbers), -1).swapaxes(0, 1).reshape(len(numbers), -1)

    work_bytes = sum(100 * levels * len(pairs) + 8 * math.prod(g.shape[-2:]) for g in grays)
    numbers = np.arange(math.prod(leading), dtype=np.int32).reshape(*leading, 1)
    shape = (len(grays) * len(names) * len(pairs),)
    return map_signals(describe, numbers, shape, work_bytes=work_bytes, n_jobs=n_jobs)


class GLCMFeatures(TextureStep):
    r"""Texture of images from gray-level co-occurrence matrices (GLCM).

    :math:`P(i, j)` is the share of cells of level :math:`i` whose neighbour has level :math:`j`.
    The neighbour lies, in (rows, columns), at (0, d) for 0°, (d, d) for 45°, (d, 0) for 90° and
    (d, -d) for 135°, so 45° follows a rising chirp. The default features are the four of Şengür
    et al. (2016), defined as in scikit-image:

    .. math::

        \text{contrast} &= \sum_{i,j} (i - j)^2 P(i, j) \\
        \text{correlation} &= \sum_{i,j} \frac{(i - \mu_i)(j - \mu_j)}{\sigma_i \sigma_j} P(i, j) \\
        \text{energy} &= \sqrt{\sum_{i,j} P(i, j)^2} \\
        \text{homogeneity} &= \sum_{i,j} \frac{P(i, j)}{1 + (i - j)^2}

    The correlation of a constant image is 1. uint8 images are taken as they are; others are
    stretched to 0-255 first, so nothing depends on the amplitude.

    Parameters
    ----------
    features : str or list of str, default=None
        The default is "contrast", "correlation", "energy" and "homogeneity". "haralick" stands
        for the 13 of Haralick et al. (1973): "asm" (:math:`\sum P^2`), "contrast", "correlation",
        "variance", "homogeneity", "sum_average", "sum_variance", "sum_entropy", "entropy",
        "difference_variance", "difference_entropy", "imc1" and "imc2". Entropies are in bits.
    levels : int, default=8
        Number of levels, from 2 to 256. Gray value g falls in level ``g * levels // 256``.
    distances : list of int, default=(1,)
        Distances d other than 1 add ``_d2`` and so on to the column names.
    angles : list of int, default=(0, 45, 90, 135)
        Directions of the neighbour in degrees: any of these four.
    symmetric : bool, default=False
        Count each pair in both directions.
    n_jobs : int, default=None
        Number of threads. None is one, and -1 is all cores.

    See Also
    --------
    LBPHistogram, TFCMFeatures : The paper's other two descriptors of texture.
    sklearn_tfeeg.images.GrayImage : Choose how an image becomes gray levels.

    Examples
    --------
    Stripes along time, as tones make, have contrast only across frequency:

    >>> import numpy as np
    >>> from sklearn_tfeeg import GLCMFeatures
    >>> tones = np.zeros((1, 1, 8, 8))
    >>> tones[:, :, ::2] = 1
    >>> glcm = GLCMFeatures("contrast", angles=[0, 90])
    >>> glcm.fit_transform(tones).tolist()
    [[0.0, 49.0]]
    >>> glcm.get_feature_names_out().tolist()
    ['ch0__glcm_contrast_0', 'ch0__glcm_contrast_90']
    """

    def __init__(
        self,
        features: Names = None,
        *,
        levels: int = 8,
        distances: Sequence[int] = (1,),
        angles: Sequence[int] = (0, 45, 90, 135),
        symmetric: bool = False,
        n_jobs: int | None = None,
    ) -> None:
        self.features = features
        self.levels = levels
        self.distances = distances
        self.angles = angles
        self.symmetric = symmetric
        self.n_jobs = n_jobs

    def _all_bands(self, bands: list[Band], parts: list[np.ndarray]) -> np.ndarray:
        return _describe(bands, parts, **self.get_params())

    def _names(self) -> list[str]:
        return [
            f"glcm_{name}_{angle}" + (f"_d{distance}" if distance > 1 else "")
            for name in _pick(self.features)
            for distance, angle in _pick_offsets(self.distances, self.angles)
        ]
