"""Shapes of the bright regions of an image."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ..._core.bands import Band
from ..._core.base import ImageFeatureStep
from ..._core.blocks import map_images
from ..._core.inputs import as_images
from ..._core.params import check_choices, is_real, refuse
from .._menu import Names, lazy

_NAMES = (
    "area",
    "n_regions",
    "perimeter",
    "compactness",
    "centroid_row",
    "centroid_column",
    "extent",
    "solidity",
    "eccentricity",
    "aspect_ratio",
)


class _Measures:
    def __init__(self, mask: np.ndarray) -> None:
        self.mask = mask

    @lazy
    def labels(self) -> np.ndarray:
        from skimage.measure import label

        return label(self.mask, connectivity=2)

    @lazy
    def largest(self) -> Any:
        from skimage.measure import regionprops

        biggest = np.bincount(self.labels.ravel())[1:].argmax() + 1
        return regionprops((self.labels == biggest).view(np.uint8))[0]

    def area(self) -> float:
        return self.mask.mean()

    def n_regions(self) -> float:
        return self.labels.max()

    def perimeter(self) -> float:
        framed = np.pad(self.mask, 1)
        return np.diff(framed, axis=0).sum() + np.diff(framed, axis=1).sum()

    def compactness(self) -> float:
        return self.perimeter() ** 2 / self.mask.sum()

    def centroid_row(self) -> float:
        return (self.largest.centroid[0] + 0.5) / self.mask.shape[0]

    def centroid_column(self) -> float:
        return (self.largest.centroid[1] + 0.5) / self.mask.shape[1]

    def extent(self) -> float:
        return self.largest.extent

    def solidity(self) -> float:
        return self.largest.solidity

    def eccentricity(self) -> float:
        return self.largest.eccentricity

    def aspect_ratio(self) -> float:
        top, left, bottom, right = self.largest.bbox
        return (right - left) / (bottom - top)


def shape_features(
    images: ArrayLike, *, features: Names = None, threshold: float | str = "otsu"
) -> np.ndarray:
    """Describe the shapes of the bright regions of images.

    Parameters
    ----------
    images : array-like of shape (..., n_freqs, n_frames)
        Time-frequency images, with any leading axes.
    features, threshold
        As in `ShapeFeatures`.

    Returns
    -------
    ndarray of shape (..., n_features)
        In the order of `features`.

    See Also
    --------
    ShapeFeatures : The same as a scikit-learn step, with the method's description.
    """
    names, array = check_choices("features", features, _NAMES), as_images(images)
    cut: Any = threshold
    if not (0 <= cut < 1 if is_real(cut) else isinstance(cut, str) and cut == "otsu"):
        refuse("threshold", cut, "'otsu' or a share of the image's range, from 0 to below 1")

    def describe(image: np.ndarray) -> list[float]:
        from skimage.filters import threshold_otsu

        if (span := np.ptp(image)) == 0:
            return [0] * len(names)
        relative = (image - image.min()) / span
        measures = _Measures(
            relative > (threshold_otsu(relative.ravel()) if cut == "otsu" else cut)
        )
        return [getattr(measures, name)() for name in names]

    return map_images(lambda block: [describe(image) for image in block], array, (len(names),))


class ShapeFeatures(ImageFeatureStep):
    """Shapes of the regions above a threshold, in each image or band on its own.

    Cells that touch at a side or corner form a region. Nothing depends on the amplitude,
    and a constant image gives 0 throughout.

    - Of all regions: "area" (their share of the image), "n_regions", "perimeter" (cell
      sides on their outlines) and "compactness" (perimeter² over their cell count).
    - Of the largest: "centroid_row" and "centroid_column" (from 0 to 1 across the image),
      "extent" and "solidity" (its share of its bounding box and of its convex hull),
      "eccentricity", and "aspect_ratio" (the box's columns over its rows).

    Parameters
    ----------
    features : str or list of str, default=None
        Which of the features above to compute. The default is all.
    threshold : "otsu" or float, default="otsu"
        Otsu's threshold, or a share of the way from the lowest cell to the highest.

    Examples
    --------
    >>> from sklearn_tfeeg import ShapeFeatures
    >>> ShapeFeatures(["n_regions", "area"]).fit_transform([[[[9, 9, 0, 9]]]]).tolist()
    [[2.0, 0.75]]
    """

    def __init__(self, features: Names = None, *, threshold: float | str = "otsu") -> None:
        self.features = features
        self.threshold = threshold

    def _band_features(self, images: np.ndarray, band: Band) -> np.ndarray:
        return shape_features(images, **self.get_params())

    def _names(self) -> list[str]:
        return [f"shape_{name}" for name in check_choices("features", self.features, _NAMES)]
