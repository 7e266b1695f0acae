"""Turn images into 8-bit gray levels."""

import numpy as np
from numpy.typing import ArrayLike

from .._core.bands import pack, unpack
from .._core.base import ArrayStep
from .._core.inputs import LARGEST_CELL, as_array, as_images, check_values, read_images
from .._core.params import check_choice, is_list, is_real, refuse
from .._core.recording import Recording, attach
from ..timefreq._levels import check_dynamic_range, decibels_below, extremes, to_levels


def gray_image(
    images: ArrayLike,
    *,
    scale: str = "linear",
    dynamic_range: float = 100.0,
    limits: tuple[float, float] | None = None,
) -> np.ndarray:
    """Map images or bands to gray levels from 0 to 255.

    Parameters
    ----------
    images : array-like of shape (..., n_freqs, n_frames), or bands
        Time-frequency images, or the bands of `split_bands`.
    scale, dynamic_range, limits
        As in `GrayImage`.

    Returns
    -------
    ndarray
        The gray levels, as uint8, in the shape of `images`.

    See Also
    --------
    GrayImage : The same as a scikit-learn step, with the method's description.
    """
    check_choice("scale", scale, ("linear", "db"))
    dynamic_range = check_dynamic_range(dynamic_range)
    if limits is not None and not _is_range(limits, 3000 if scale == "db" else LARGEST_CELL):
        refuse("limits", limits, "None or two numbers (low, high) with low < high")
    array, recording = as_array(images)
    bands, parts = unpack(array if array.dtype.names else as_images(array))
    check_values(parts, LARGEST_CELL, parts[0].ndim - 2)
    low, high = extremes(parts)

    def convert(image: np.ndarray, low: np.ndarray, high: np.ndarray) -> np.ndarray:
        if scale == "linear":
            return to_levels(image, *(limits if limits is not None else (low, high)))
        depth = dynamic_range
        if limits is not None:
            high, depth = np.array(10 ** (limits[1] / 10)), min(limits[1] - limits[0], 3000)
        return to_levels(decibels_below(np.minimum(image, high), high, depth), -depth, 0.0)

    grays = [np.empty(part.shape, np.uint8) for part in parts]
    for part, gray in zip(parts, grays, strict=True):
        for index in np.ndindex(part.shape[:-2]):
            gray[index] = convert(part[index].astype(np.float64), low[index], high[index])
    return attach(pack(bands, grays), recording._replace(scale=None))


def _is_range(limits: tuple[float, float], largest: float) -> bool:
    pair = is_list(limits) and len(limits) == 2 and all(map(is_real, limits))
    return pair and -largest <= limits[0] < limits[1] <= largest


class GrayImage(ArrayStep):
    """Map images or bands to gray levels from 0 to 255, as uint8.

    By default each epoch and channel is stretched over its own range, all bands together,
    so the result does not depend on the amplitude. A constant image becomes 0 on the
    linear scale.

    Parameters
    ----------
    scale : {"linear", "db"}, default="linear"
        "linear" spans the lowest to the highest cell. "db" takes the cells as power and
        spans the top `dynamic_range` decibels; cells that are not positive become 0.
    dynamic_range : float, default=100
        Decibels spanned by ``scale="db"``.
    limits : (float, float), default=None
        A fixed range for all images instead, in decibels for ``scale="db"``. Cells
        outside it are clipped. This keeps differences of amplitude between epochs.

    Examples
    --------
    >>> from sklearn_tfeeg import GrayImage
    >>> GrayImage(limits=(0, 10)).fit_transform([[[[0.0, 2.0, 50.0]]]])
    array([[[[  0,  51, 255]]]], dtype=uint8)
    """

    _read = staticmethod(read_images)

    def __init__(
        self,
        scale: str = "linear",
        *,
        dynamic_range: float = 100.0,
        limits: tuple[float, float] | None = None,
    ) -> None:
        self.scale = scale
        self.dynamic_range = dynamic_range
        self.limits = limits

    def _compute(self, epochs: np.ndarray, recording: Recording) -> np.ndarray:
        return gray_image(attach(epochs, recording), **self.get_params())
