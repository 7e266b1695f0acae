"""Energy, frequency, entropy and flux of a time-frequency image."""

import numpy as np
from numpy.typing import ArrayLike

from ..._core.bands import Band
from ..._core.base import ImageFeatureStep
from ..._core.blocks import map_images
from ..._core.inputs import as_images
from ..._core.params import check_choices, check_positive, check_sfreq, rate_or_one
from ..._core.stats import entropy, flatness, ratio, shares
from .._menu import Names, gather, lazy
from ._freqs import row_freqs

_NAMES = (
    "low_energy",
    "high_energy",
    "if_mean",
    "if_range",
    "shannon_entropy",
    "renyi_entropy",
    "flatness",
    "time_flux",
    "freq_flux",
    "diagonal_flux",
)


class _Measures:
    def __init__(self, images: np.ndarray, freqs: np.ndarray, split: int, order: float) -> None:
        self.images, self.freqs, self.split, self.order = images, freqs, split, order

    @lazy
    def distribution(self) -> np.ndarray:
        return shares(np.abs(self.images).reshape(len(self.images), -1))

    @lazy
    def track(self) -> np.ndarray:
        """Each column's mean frequency; an empty column takes that of the others."""
        weights = self.distribution.reshape(self.images.shape)
        totals = weights.sum(axis=1)
        track = ratio(np.einsum("nkt,k->nt", weights, self.freqs), totals)
        mean = ratio(track.sum(axis=1), np.count_nonzero(totals, axis=1))
        return np.where(totals > 0, track, mean[:, None])

    def low_energy(self) -> np.ndarray:
        return self.images[:, : self.split].sum(axis=(1, 2))

    def high_energy(self) -> np.ndarray:
        return self.images[:, self.split :].sum(axis=(1, 2))

    def if_mean(self) -> np.ndarray:
        return self.track.mean(axis=1)

    def if_range(self) -> np.ndarray:
        return np.ptp(self.track, axis=1)

    def shannon_entropy(self) -> np.ndarray:
        return entropy(self.distribution)

    def renyi_entropy(self) -> np.ndarray:
        if self.order == 1:
            return self.shannon_entropy()
        total = (self.distribution**self.order).sum(axis=1)
        return np.log2(np.where(total > 0, total, 1)) / (1 - self.order) + 0.0

    def flatness(self) -> np.ndarray:
        return flatness(self.distribution)

    def time_flux(self) -> np.ndarray:
        return np.abs(np.diff(self.images, axis=2)).sum(axis=(1, 2))

    def freq_flux(self) -> np.ndarray:
        return np.abs(np.diff(self.images, axis=1)).sum(axis=(1, 2))

    def diagonal_flux(self) -> np.ndarray:
        return np.abs(self.images[:, 1:, 1:] - self.images[:, :-1, :-1]).sum(axis=(1, 2))


def tf_features(
    images: ArrayLike,
    *,
    freqs: ArrayLike | None = None,
    features: Names = None,
    split_freq: float | None = None,
    order: float = 3,
) -> np.ndarray:
    """Compute the energy, frequency, entropy and flux of time-frequency images.

    Parameters
    ----------
    images : array-like of shape (..., n_freqs, n_frames)
        Time-frequency images, with any leading axes.
    freqs : array-like of shape (n_freqs,), default=None
        Each row's frequency. By default, a step's image knows them, and any other is taken to be
        whole. They are then in cycles per sample, unless they were listed in Hz.
    split_freq : float, default=None
        The edge between "low_energy" and "high_energy", in the unit of `freqs`. The default is
        the middle row.
    features, order
        As in `TFFeatures`.

    Returns
    -------
    ndarray of shape (..., n_features)
        In the order of `features`.

    See Also
    --------
    TFFeatures : The same as a scikit-learn step, with the method's description.
    """
    names, order = check_choices("features", features, _NAMES), check_positive("order", order, 20)
    array = as_images(images)
    axis = row_freqs(freqs, images)
    split = len(axis) // 2
    if split_freq is not None:
        split = int(np.searchsorted(axis, check_positive("split_freq", split_freq)))
    return map_images(
        lambda block: gather(_Measures(block, axis, split, order), names),
        array,
        (len(names),),
        work_bytes=32 * len(axis) * array.shape[-1],
    )


class TFFeatures(ImageFeatureStep):
    r"""Energy, frequency, entropy and flux of a time-frequency image.

    They follow Mohammadi and Mahmud (2019, eqs. 17-25). Below, :math:`p = |\rho| / \sum |\rho|`
    for the image :math:`\rho`. Energies and fluxes scale as the image does; the others do not
    depend on scale. An image of zeros gives 0 throughout.

    - "low_energy", "high_energy": :math:`\sum \rho` below `split_freq`, and from there up.
    - "if_mean", "if_range": mean and range over time of each column's mean frequency
      under p.
    - "shannon_entropy", "renyi_entropy": of p in bits, from 0 to log2 of the cell count.
    - "flatness": geometric over arithmetic mean of p, from 0 to 1. Cells are floored at
      1e-12 of the mean.
    - "time_flux", "freq_flux", "diagonal_flux": the sum of absolute differences between
      neighbouring cells.

    Parameters
    ----------
    sfreq : float, default=None
        Sampling rate in Hz. If the images carry none either, frequencies are in cycles per sample.
    features : str or list of str, default=None
        Which of the features above to compute. The default is all.
    split_freq : float, default=None
        The edge between "low_energy" and "high_energy" in Hz; needs the sampling rate. The
        default is the middle row of the image or band.
    order : float, default=3
        Order of the Rényi entropy.

    See Also
    --------
    IFIAFeatures : Follows each of several ridges.

    Examples
    --------
    >>> import numpy as np
    >>> from sklearn_tfeeg import TFFeatures
    >>> TFFeatures(features="renyi_entropy").fit_transform(np.ones((1, 1, 8, 8))).tolist()
    [[6.0]]
    """

    def __init__(
        self,
        sfreq: float | None = None,
        features: Names = None,
        *,
        split_freq: float | None = None,
        order: float = 3,
    ) -> None:
        self.sfreq = sfreq
        self.features = features
        self.split_freq = split_freq
        self.order = order

    def _band_features(self, images: np.ndarray, band: Band) -> np.ndarray:
        options = self._arguments()
        check_rate = rate_or_one if self.split_freq is None or band.hertz else check_sfreq
        return tf_features(images, freqs=band.freqs(check_rate(options.pop("sfreq"))), **options)

    def _names(self) -> list[str]:
        return [f"tf_{name}" for name in check_choices("features", self.features, _NAMES)]
