"""How channels move together, in each band."""

import math
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy import fft

from ..._core.base import FeatureStep
from ..._core.blocks import map_signals
from ..._core.inputs import as_signals
from ..._core.params import check_real, check_sfreq
from ..._core.rhythms import BandEdges, band_rows
from ..._core.stats import remove_mean, unit_peak
from ._low_pass import taper
from ._tangent_space import log_covariance, upper_triangle


def _bins(
    n_times: int, sfreq: float | None, bands: BandEdges | None
) -> tuple[int, dict[str, slice]]:
    # Padding puts bins at most 2 Hz apart, so that no rhythm is left without one.
    rate = check_sfreq(sfreq)
    n_fft = fft.next_fast_len(max(n_times, min(math.ceil(rate / 2), 64 * n_times)), real=True)
    return n_fft, band_rows(
        bands, np.arange(n_fft // 2 + 1) * rate / n_fft, rate, "use longer epochs"
    )


def band_covariance(
    x: ArrayLike, *, sfreq: float, bands: BandEdges | None = None, shrinkage: float = 0.01
) -> np.ndarray:
    """Compute the matrix logarithm of the channels' covariance in each band.

    Parameters
    ----------
    x : array-like of shape (..., n_channels, n_times)
        Epochs, with any leading axes.
    sfreq : float
        Sampling rate in Hz.
    bands, shrinkage
        As in `BandCovariance`.

    Returns
    -------
    ndarray of shape (..., n_bands, n_channels * (n_channels + 1) / 2)
        The upper triangle of each matrix, row by row.

    See Also
    --------
    BandCovariance : The same as a scikit-learn step, with the method's description.
    """
    shrinkage, epochs = check_real("shrinkage", shrinkage, 1e-9), np.atleast_2d(as_signals(x, 2))
    n_channels, n_times = epochs.shape[-2:]
    n_fft, rows = _bins(n_times, sfreq, bands)
    window, (upper, _) = taper(n_times, 0.25), upper_triangle(n_channels)

    def relate(block: np.ndarray) -> np.ndarray:
        scaled, _ = unit_peak(remove_mean(block).reshape(len(block), -1))
        spectra = fft.rfft(scaled.reshape(block.shape) * window, n_fft)
        out = np.empty((len(block), len(rows), len(upper)))
        for index, run in enumerate(rows.values()):
            part = spectra[..., run].view(np.float64)
            power = np.einsum("ict,ict->i", part, part)[:, None, None] / n_channels
            unit = part / np.sqrt(np.where(power > 1e-300, power, np.inf))
            logs = log_covariance(unit, np.full(len(block), shrinkage))
            out[:, index] = logs.reshape(len(block), -1)[:, upper]
        return out

    work_bytes = 32 * n_channels * (n_fft + len(rows) * n_channels)
    return map_signals(relate, epochs, (len(rows), len(upper)), n_axes=2, work_bytes=work_bytes)


class BandCovariance(FeatureStep):
    r"""The matrix logarithm of the channels' covariance in each band.

    The covariance C is taken from the Fourier transform of the centred epoch, under a Tukey
    taper, and divided by its mean diagonal, so nothing depends on the amplitude. The features are
    the upper triangle of :math:`\log(C + \lambda I)`, where :math:`\lambda` is `shrinkage`, named
    like ``C3~C4__alpha__log_covariance``. In this form a linear model can do the work of a
    spatial filter. A flat epoch has C = 0.

    Parameters
    ----------
    sfreq : float, default=None
        Sampling rate in Hz. Required unless the data carries it.
    bands : dict, default=None
        Names and ``(low, high)`` edges in Hz. The default is delta to gamma, as in
        `BandSplitter`.
    shrinkage : float, default=0.01
        Keeps the logarithm finite for flat, duplicated or average-referenced channels.

    See Also
    --------
    BandTangentSpace : Whitens by the training set's mean first, and so learns.
    ConnectivityFeatures : Coupling of phases and envelopes.

    Examples
    --------
    >>> import numpy as np
    >>> from sklearn_tfeeg import BandCovariance
    >>> step = BandCovariance(128, {"mu": (8, 13)}).fit(np.ones((1, 2, 256)))
    >>> step.get_feature_names_out(["C3", "C4"])[:2].tolist()
    ['C3~C3__mu__log_covariance', 'C3~C4__mu__log_covariance']
    """

    _relates_channels = True

    def __init__(
        self, sfreq: float | None = None, bands: BandEdges | None = None, *, shrinkage: float = 0.01
    ) -> None:
        self.sfreq = sfreq
        self.bands = bands
        self.shrinkage = shrinkage

    def _features(self, signals: np.ndarray) -> np.ndarray:
        return band_covariance(signals, **self._arguments())

    def get_feature_names_out(self, input_features: Any = None) -> np.ndarray:
        """Name the columns by pair of channels and band.

        Parameters
        ----------
        input_features : array-like of str, default=None
            The channels' names. The default is those that the data had in `fit`, or else ``ch0``,
            ``ch1`` and so on.

        Returns
        -------
        ndarray of str
            One name for each column.
        """
        channels = self._channel_names(input_features)
        pairs = [f"{a}~{b}" for index, a in enumerate(channels) for b in channels[index:]]
        bands = _bins(self._layout[1], self._known_sfreq, self.bands)[1]
        return np.array(
            [f"{pair}__{band}__log_covariance" for band in bands for pair in pairs], dtype=object
        )
