"""Statistics of an image's responses to a bank of directional filters."""

import math
from collections.abc import Sequence
from functools import lru_cache
from itertools import product

import numpy as np
from numpy.typing import ArrayLike
from scipy import fft

from ..._core.bands import Band
from ..._core.base import ImageFeatureStep
from ..._core.blocks import map_images
from ..._core.inputs import as_images
from ..._core.params import check_choices, check_ints
from ..._core.stats import moments, remove_mean, shares, unit_peak
from .._menu import Names

_NAMES = ("mean", "std", "kurtosis", "share")
_Bank = tuple[tuple[int, int], ...]


def _check_bank(wavelengths: Sequence[int], angles: Sequence[int]) -> _Bank:
    return tuple(
        product(check_ints("wavelengths", wavelengths, 2), check_ints("angles", angles, 0))
    )


def _radius(wavelength: int) -> int:
    return math.ceil(1.5 * wavelength)  # three standard deviations


@lru_cache(maxsize=8)
def _spectra(bank: _Bank, height: int, width: int) -> list[np.ndarray]:
    spectra = []
    for wavelength, angle in bank:
        offsets = np.arange(-_radius(wavelength), _radius(wavelength) + 1)
        row, column = offsets[:, None], offsets[None]
        envelope = np.exp(-2 * (row**2 + column**2) / wavelength**2)
        envelope /= envelope.sum()
        across = row * np.cos(np.radians(angle)) - column * np.sin(np.radians(angle))
        wave = np.exp(2j * np.pi * across / wavelength)
        kernel = np.zeros((height, width), np.complex64)
        kernel[row, column] = envelope * (wave - (envelope * wave).sum())
        spectra.append(fft.fft2(kernel))
    return spectra


def directional_texture(
    images: ArrayLike,
    *,
    features: Names = None,
    wavelengths: Sequence[int] = (4, 8),
    angles: Sequence[int] = (0, 45, 90, 135),
) -> np.ndarray:
    """Describe the responses of images to a bank of Gabor filters.

    Parameters
    ----------
    images : array-like of shape (..., n_freqs, n_frames)
        Time-frequency images, with any leading axes.
    features, wavelengths, angles
        As in `DirectionalTexture`.

    Returns
    -------
    ndarray of shape (..., n_features)
        Ordered by statistic, then wavelength, then angle.

    See Also
    --------
    DirectionalTexture : The same as a scikit-learn step, with the method's description.
    """
    names, bank = check_choices("features", features, _NAMES), _check_bank(wavelengths, angles)
    array, margin = as_images(images), _radius(max(bank)[0])
    n_rows, n_frames = array.shape[-2:]
    shape = [fft.next_fast_len(extent + 2 * margin) for extent in (n_rows, n_frames)]

    def describe(image: np.ndarray) -> np.ndarray:
        cells, unit = unit_peak(remove_mean(image.ravel()))
        mirrored = np.pad(cells.reshape(image.shape).astype(np.float32), margin, "symmetric")
        spectrum = fft.fft2(mirrored, shape)
        inside = np.s_[margin : margin + n_rows, margin : margin + n_frames]
        responses = (fft.ifft2(spectrum * kernel)[inside] for kernel in _spectra(bank, *shape))
        found = [moments(np.abs(response).ravel().astype(np.float64)) for response in responses]
        mean, variance, _, kurtosis = np.transpose(found)
        columns = mean * unit, np.sqrt(variance) * unit, kurtosis, shares(variance + mean**2)
        return np.concatenate([columns[_NAMES.index(name)] for name in names])

    return map_images(
        lambda block: [describe(image) for image in block],
        array,
        (len(names) * len(bank),),
        work_bytes=8 * math.prod(shape) * (len(bank) + 6),
    )


class DirectionalTexture(ImageFeatureStep):
    """Statistics of the magnitude of an image's responses to Gabor filters.

    Each filter has zero mean and a round envelope whose σ is half its wavelength; the
    image is mirrored at its edges. A filter's angle is the direction of the stripes that
    it finds, as in `GLCMFeatures`: 0 for tones, 45 for a rising chirp, 90 for spikes.

    "mean" and "std" scale as the image does. "kurtosis" and "share", the filter's part of
    the whole bank's energy, do not depend on scale. A constant image gives 0 throughout.

    Parameters
    ----------
    features : str or list of str, default=None
        Which of the features above to compute. The default is all.
    wavelengths : list of int, default=(4, 8)
        The filters' wavelengths in cells, across the stripes.
    angles : list of int, default=(0, 45, 90, 135)
        The filters' directions in degrees.

    See Also
    --------
    GLCMFeatures, LBPHistogram : Texture from neighbouring gray levels.

    Examples
    --------
    >>> import numpy as np
    >>> from sklearn_tfeeg import DirectionalTexture
    >>> spikes = np.indices((1, 1, 32, 32))[3] % 4 == 0
    >>> bank = DirectionalTexture("share").fit(spikes)
    >>> bank.get_feature_names_out()[bank.transform(spikes).argmax()]
    'ch0__gabor_share_90_w4'
    """

    def __init__(
        self,
        features: Names = None,
        *,
        wavelengths: Sequence[int] = (4, 8),
        angles: Sequence[int] = (0, 45, 90, 135),
    ) -> None:
        self.features = features
        self.wavelengths = wavelengths
        self.angles = angles

    def _band_features(self, images: np.ndarray, band: Band) -> np.ndarray:
        return directional_texture(images, **self.get_params())

    def _names(self) -> list[str]:
        return [
            f"gabor_{name}_{angle}_w{wavelength}"
            for name in check_choices("features", self.features, _NAMES)
            for wavelength, angle in _check_bank(self.wavelengths, self.angles)
        ]
