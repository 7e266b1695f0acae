"""Histograms of local binary patterns."""

import math

import numpy as np
from numpy.typing import ArrayLike

from ..._core.bands import Band
from ..._core.blocks import map_images
from ..._core.params import check_bool, check_choice, check_int, check_positive, refuse
from ..._core.stats import shares
from ._texture import TextureStep, as_gray


def _count_bins(method: str, n_points: int) -> int:
    check_choice("method", method, ("square", "circular", "ror", "uniform", "nri_uniform"))
    n_points = check_int("n_points", n_points, 2, 32 if "uniform" in method else 16)
    uniform = {"uniform": n_points + 2, "nri_uniform": n_points * (n_points - 1) + 3}
    return uniform.get(method, 2**n_points)


def lbp_histogram(
    images: ArrayLike,
    *,
    method: str = "square",
    n_points: int = 8,
    radius: float = 1,
    normalize: bool = True,
    n_jobs: int | None = None,
) -> np.ndarray:
    """Compute the histogram of local binary patterns (LBP) of images.

    Parameters
    ----------
    images : array-like of shape (..., n_freqs, n_frames)
        Time-frequency images, with any leading axes.
    method, n_points, radius, normalize, n_jobs
        As in `LBPHistogram`.

    Returns
    -------
    ndarray of shape (..., n_bins)
        Each code's share, or its count.

    See Also
    --------
    LBPHistogram : The same as a scikit-learn step, with the method's description.
    """
    n_bins, normalize = _count_bins(method, n_points), check_bool("normalize", normalize)
    border = math.ceil(check_positive("radius", radius))
    for name, value, fixed in (("n_points", n_points, 8), ("radius", radius, 1)):
        if method == "square" and value != fixed:
            refuse(name, value, f"{fixed} with method='square'; use method='circular'")
    grays = as_gray(images, 2 * border + 1, ", or lower radius" if border > 1 else "")

    def count_on_circle(image: np.ndarray) -> np.ndarray:
        from skimage.feature import local_binary_pattern

        if image.min() == image.max():  # interpolation would break its ties by rounding
            image = np.zeros_like(image)
        variant = "default" if method == "circular" else method
        codes = local_binary_pattern(image, n_points, radius, variant)
        inner = codes[border:-border, border:-border].astype(np.intp)
        return np.bincount(inner.ravel(), minlength=n_bins)

    def describe(block: np.ndarray) -> np.ndarray:
        if method == "square":
            from ._lbp_loops import count_patterns

            counts = count_patterns(block)
        else:
            counts = np.array([count_on_circle(image) for image in block])
        return shares(counts) if normalize else counts

    return map_images(
        describe,
        grays,
        (n_bins,),
        block_dtype=np.uint8,
        work_bytes=24 * n_bins,
        n_jobs=n_jobs,
    )


class LBPHistogram(TextureStep):
    r"""Texture of images as a histogram of local binary patterns (LBP).

    The code of a cell of gray level :math:`g_c`, with the neighbours :math:`g_p`, is

    .. math::

        \mathrm{LBP} = \sum_p 2^p\, [g_p \ge g_c]

    (Ojala et al. 2002), and the features are the histogram of the codes in each channel and band
    (Şengür et al. 2016).

    Cells on the border get no code. In the square, bit 0 is the neighbour at (-1, -1) in (rows,
    columns), and the others follow through (-1, 0), (-1, 1) and (0, 1). uint8 images are taken as
    they are; others are stretched to 0-255 first, so nothing depends on the amplitude.

    Parameters
    ----------
    method : {"square", "circular", "ror", "uniform", "nri_uniform"}, default="square"
        "square" is the paper's 3 x 3 block, with 256 bins. The others interpolate on a
        circle, through scikit-image ("circular" is its "default"), and are much slower.
    n_points : int, default=8
        Neighbours on the circle. "square" takes only 8.
    radius : float, default=1
        Radius of the circle, in cells. "square" takes only 1.
    normalize : bool, default=True
        Give shares that sum to 1 in each band, instead of counts.
    n_jobs : int, default=None
        Number of threads. None is one, and -1 is all cores.

    See Also
    --------
    GLCMFeatures, TFCMFeatures : The paper's other two descriptors of texture.
    sklearn_tfeeg.kernels.histogram_intersection_kernel : The paper's kernel for these features.

    Examples
    --------
    In a constant image every neighbour ties, so every cell has the code 255:

    >>> import numpy as np
    >>> from sklearn_tfeeg import LBPHistogram
    >>> histogram = LBPHistogram().fit_transform(np.ones((1, 1, 5, 5)))
    >>> histogram.shape
    (1, 256)
    >>> print(histogram[0, 255])
    1.0
    """

    def __init__(
        self,
        method: str = "square",
        *,
        n_points: int = 8,
        radius: float = 1,
        normalize: bool = True,
        n_jobs: int | None = None,
    ) -> None:
        self.method = method
        self.n_points = n_points
        self.radius = radius
        self.normalize = normalize
        self.n_jobs = n_jobs

    def _band_features(self, images: np.ndarray, band: Band) -> np.ndarray:
        return lbp_histogram(images, **self.get_params())

    def _names(self) -> list[str]:
        return [f"lbp_{code}" for code in range(_count_bins(self.method, self.n_points))]
