"""A few quick statistics of each band of a time-frequency image."""

from functools import partial

import numpy as np
from numpy.typing import ArrayLike

from ..._core.bands import unpack
from ..._core.base import ImageFeatureStep
from ..._core.blocks import map_images
from ..._core.inputs import as_array, as_images
from ..._core.params import check_choices, rate_or_one
from ..._core.recording import Recording, attach
from ..._core.stats import shares
from .._menu import Names

BAND_MEASURES = (
    "energy",
    "freq_centroid",
    "time_centroid",
    "steadiness",
    "renyi_entropy",
    "flux",
    "share",
)


def _describe(block: np.ndarray, freqs: np.ndarray) -> np.ndarray:
    from ._band_loops import describe_bands

    return describe_bands(block, freqs)


def band_stats(
    images: ArrayLike, *, sfreq: float | None = None, features: Names = None
) -> np.ndarray:
    """Measure how much energy each band of an image holds, where, and how steadily.

    Parameters
    ----------
    images : array-like of shape (..., n_freqs, n_frames), or bands
        Time-frequency images, or the bands of `split_bands`.
    sfreq : float, default=None
        Sampling rate in Hz. Without it, frequencies are in cycles per sample, unless the rows
        were listed in Hz.
    features
        As in `BandStats`.

    Returns
    -------
    ndarray of shape (..., n_bands, n_features)
        In the order of `features`. A whole image is one band.

    See Also
    --------
    BandStats : The same as a scikit-learn step, with the method's description.
    """
    chosen = [
        BAND_MEASURES.index(name) for name in check_choices("features", features, BAND_MEASURES)
    ]
    rate, (array, recording) = rate_or_one(sfreq), as_array(images)
    bands, parts = unpack(array if array.dtype.names else as_images(array), recording.rows)
    stats = np.empty((*parts[0].shape[:-2], len(bands), len(BAND_MEASURES)))
    for index, (band, part) in enumerate(zip(bands, parts, strict=True)):
        describe = partial(_describe, freqs=band.freqs(rate))
        stats[..., index, :-1] = map_images(describe, part, (len(BAND_MEASURES) - 1,))
    stats[..., -1] = shares(stats[..., 0])
    return stats[..., chosen]


class BandStats(ImageFeatureStep):
    r"""How much energy each band of an image holds, where, and how steadily.

    Below, :math:`p = |\rho| / \sum |\rho|` for the cells :math:`\rho` of the band. Only "energy"
    depends on scale, as the image does. A band of zeros gives 0 throughout.

    - "energy": :math:`\sum |\rho|`; "share": its part of the energy of all bands.
    - "freq_centroid", in Hz, and "time_centroid", from 0 to 1: means under p.
    - "steadiness": geometric over arithmetic mean of the columns' energies, from near 0
      for one burst to 1. Columns are floored at 1e-12 of the mean.
    - "renyi_entropy": of p and of order 3, in bits, from 0 to log2 of the cell count.
    - "flux": the sum of absolute changes of p from one column to the next.

    Parameters
    ----------
    sfreq : float, default=None
        Sampling rate in Hz. If the images carry none either, frequencies are in cycles per sample.
    features : str or list of str, default=None
        Which of the features above to compute. The default is all.

    See Also
    --------
    SpectralFeatures : Band power straight from signals.
    TFFeatures : The measures of the review of Mohammadi and Mahmud (2019).

    Examples
    --------
    >>> import numpy as np
    >>> from sklearn_tfeeg import BandSplitter, BandStats
    >>> bands = BandSplitter(32).fit_transform(np.ones((1, 1, 16, 10)))
    >>> BandStats(32, "freq_centroid").fit_transform(bands).round(2).tolist()
    [[1.5, 5.5, 9.5, 13.5]]
    """

    def __init__(self, sfreq: float | None = None, features: Names = None) -> None:
        self.sfreq = sfreq
        self.features = features

    def _compute(self, epochs: np.ndarray, recording: Recording) -> np.ndarray:
        images = attach(epochs, recording)
        stats = band_stats(images, sfreq=self._known_sfreq, features=self.features)
        return stats.reshape(len(stats), np.prod(stats.shape[1:]))

    def _names(self) -> list[str]:
        return [f"band_{name}" for name in check_choices("features", self.features, BAND_MEASURES)]
