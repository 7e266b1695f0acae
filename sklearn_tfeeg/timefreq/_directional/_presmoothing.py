"""The light smoothing that the ADTFD gives the Wigner-Ville distribution first."""

import math

import numpy as np
from scipy.ndimage import convolve1d

from ..._core.params import check_real
from .._fourier._fft import LANES, empty_rows


def cosh_window(presmooth: float | None) -> np.ndarray:
    if presmooth is None:
        return np.ones(1, np.float32)
    presmooth = check_real("presmooth", presmooth, 0.01)
    radius = math.ceil(8 / presmooth)  # the tails beyond are below float32's resolution
    offsets = np.arange(-radius, radius + 1)
    window = np.exp(-2 * presmooth * (np.logaddexp(offsets, -offsets) - np.log(2)))
    return (window / window.sum()).astype(np.float32)


def _taps(window: np.ndarray, extent: int, multiple: int) -> tuple[int, np.ndarray]:
    """The radius that matters in `extent` cells, and the taps within it, padded with zeros."""
    centre = len(window) // 2
    radius = min(centre, extent - 1)
    taps = np.zeros((2 * radius // multiple + 1) * multiple, np.float32)
    taps[: 2 * radius + 1] = window[centre - radius : centre + radius + 1]
    return radius, taps


class Smoother:
    """Convolves both axes of images of one shape with a window, with zeros outside them.

    Laid end to end with zeros between them, the rows can be filtered as one sequence.
    """

    def __init__(self, n_rows: int, n_columns: int, window: np.ndarray) -> None:
        from .._fourier._vectors import WIDTH

        above, self.down = _taps(window, n_rows, 5)
        before, self.along = _taps(window, n_columns, 5 * WIDTH)
        width = -(-(n_columns + before) // LANES) * LANES
        start = (above + 1) * width
        stop = start + n_rows * width
        self.down_steps, self.along_steps = (width, 1, above * width), (WIDTH, WIDTH, before)
        self.inside = slice(start, stop)
        # The loops work in whole blocks of 8 hops and 5 taps, and so run past the end.
        size = stop + start + 13 * width
        self.stages = empty_rows(3 * (size // (2 * LANES) + 1)).reshape(3, -1)
        self.stages[0] = self.stages[1, :start] = self.stages[1, stop:] = 0

    def __call__(self, image: np.ndarray) -> np.ndarray:
        """The result has spare columns on its right, and lasts until the next call."""
        from ._adtfd_loops import convolve

        padded, halfway, smoothed = self.stages
        padded[self.inside].reshape(len(image), -1)[:, : image.shape[1]] = image
        start, stop = self.inside.start, self.inside.stop
        convolve(padded, start, stop, *self.down_steps, self.down, halfway)
        convolve(halfway, start, stop, *self.along_steps, self.along, smoothed)
        return smoothed[self.inside].reshape(len(image), -1)


def smooth_by_scipy(image: np.ndarray, window: np.ndarray) -> np.ndarray:
    """What `Smoother` does, without compiled loops."""
    halfway = convolve1d(image, window, axis=0, mode="constant")
    return convolve1d(halfway, window, axis=1, mode="constant")
