"""How the phases and envelopes of each pair of channels go together, in each band."""

import itertools
import math
import warnings
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy import fft

from ..._core.base import FeatureStep
from ..._core.blocks import map_signals
from ..._core.inputs import as_signals, count_channels
from ..._core.params import check_choices, check_sfreq
from ..._core.recording import Recording
from ..._core.rhythms import BandEdges, band_rows
from ..._core.stats import remove_mean, unit_peak
from .._menu import Names

# In the order in which `relate_pairs` writes them.
_NAMES = ("plv", "wpli", "coherence", "envelope_correlation", "orthogonal_correlation")
_ROUNDING = 1e-24  # a band with less than this share of its channel's power is empty


def _bins(
    n_times: int, sfreq: float | None, bands: BandEdges | None
) -> tuple[int, dict[str, slice]]:
    """The padded length, and each band's place in the cosine spectrum without its 0 Hz."""
    rate = check_sfreq(sfreq)
    length = max(n_times, min(math.ceil(rate / 2), 64 * n_times))
    freqs = np.arange(1, length) * rate / (2 * length)
    return length, band_rows(bands, freqs, rate, "use longer epochs")


def connectivity_features(
    x: ArrayLike,
    *,
    sfreq: float,
    features: Names = None,
    bands: BandEdges | None = None,
    n_jobs: int | None = None,
) -> np.ndarray:
    """Measure the phase and envelope coupling of each pair of channels, by band.

    Parameters
    ----------
    x : array-like of shape (..., n_channels, n_times)
        Epochs, with any leading axes.
    sfreq : float
        Sampling rate in Hz.
    features, bands, n_jobs
        As in `ConnectivityFeatures`.

    Returns
    -------
    ndarray of shape (..., n_pairs, n_bands, n_features)
        Pairs are in the order of ``np.triu_indices(n_channels, 1)``.

    See Also
    --------
    ConnectivityFeatures : The same as a scikit-learn step, with the method's description.
    """
    epochs = np.atleast_2d(as_signals(x, 2))
    if epochs.shape[-2] < 2:
        raise ValueError(
            f"Connectivity needs pairs of channels, but x has {epochs.shape[-2]}; the minimum is "
            "2. Give it epochs of shape (..., n_channels, n_times)."
        )
    return _relate(epochs, sfreq, features, bands, n_jobs)


def _relate(
    epochs: np.ndarray, sfreq: float, features: Names, bands: BandEdges | None, n_jobs: int | None
) -> np.ndarray:
    chosen = [_NAMES.index(name) for name in check_choices("features", features, _NAMES)]
    n_channels, n_times = epochs.shape[-2:]
    length, rows = _bins(n_times, sfreq, bands)
    shape = (math.comb(n_channels, 2), len(rows), len(chosen))

    def relate(block: np.ndarray) -> np.ndarray:
        from ._connectivity_loops import relate_pairs

        scaled, _ = unit_peak(remove_mean(block))
        if length > n_times:
            scaled = np.pad(scaled, [(0, 0), (0, 0), (0, length - n_times)], "edge")
        # Mirrored ends: joining the last sample to the first would put a click in all channels.
        spectra = fft.dct(scaled)[..., 1:]
        power = spectra * spectra
        floor = _ROUNDING * power.sum(axis=-1, keepdims=True)
        out = np.empty((len(block), *shape))
        for index, run in enumerate(rows.values()):
            part = spectra[..., run] * (power[..., run].sum(axis=-1, keepdims=True) > floor)
            cosines, sines = np.zeros((2, *scaled.shape))
            cosines[..., 1:][..., run] = sines[..., run] = part
            real, imag = fft.idct(cosines, overwrite_x=True), fft.idst(sines, overwrite_x=True)
            out[:, :, index] = relate_pairs(real, imag, n_times)[..., chosen]
        return out

    work_bytes = 56 * n_channels * length + 8 * math.prod(shape)
    return map_signals(relate, epochs, shape, n_axes=2, work_bytes=work_bytes, n_jobs=n_jobs)


class ConnectivityFeatures(FeatureStep):
    r"""Phase and envelope coupling of each pair of channels, by band, within each epoch.

    A band's analytic signal is cut from the spectrum of the epoch and its mirror image, without 0
    Hz. An epoch under half a second is first lengthened with its last value. With :math:`x` and
    :math:`y` the analytic signals, :math:`s = x y^*`, and :math:`\langle \cdot \rangle` the mean
    over time:

    - "plv": the phase-locking value :math:`|\langle s / |s| \rangle|` (Lachaux et al. 1999).
    - "wpli": the weighted phase lag index
      :math:`|\langle \Im s \rangle| / \langle |\Im s| \rangle` (Vinck et al. 2011), which ignores
      coupling without lag.
    - "coherence": :math:`|\langle s \rangle| / \sqrt{\langle|x|^2\rangle \langle|y|^2\rangle}`,
      not squared.
    - "envelope_correlation": Pearson's correlation of :math:`|x|` and :math:`|y|`.
    - "orthogonal_correlation": the same between :math:`|x|` and the part of :math:`y` at right
      angles to :math:`x` (Hipp et al. 2012), as an absolute value, averaged over both directions.

    Columns are named like ``C3~C4__alpha__plv``. None depends on a channel's amplitude. A pair
    with a flat channel gives 0, as does a constant envelope in the correlations. A channel and
    its copy give 0 for "wpli" and "orthogonal_correlation", and 1 for the rest. One channel gives
    no columns, with a warning. Unrelated channels score higher the shorter the epoch and the
    narrower the band, so compare like with like.

    Parameters
    ----------
    sfreq : float, default=None
        Sampling rate in Hz. Required unless the data carries it.
    features : str or list of str, default=None
        Which of the features above to compute. The default is all.
    bands : dict, default=None
        Names and ``(low, high)`` edges in Hz. The default is delta to gamma, as in
        `BandSplitter`.
    n_jobs : int, default=None
        Number of threads. None is one, and -1 is all cores.

    See Also
    --------
    BandCovariance : The channels' covariance in each band.

    Examples
    --------
    >>> import numpy as np
    >>> from sklearn_tfeeg import ConnectivityFeatures
    >>> step = ConnectivityFeatures(128, ["plv", "wpli"], {"mu": (8, 13)})
    >>> step.fit(np.ones((1, 2, 256))).get_feature_names_out(["C3", "C4"]).tolist()
    ['C3~C4__mu__plv', 'C3~C4__mu__wpli']
    """

    _relates_channels = True

    def __init__(
        self,
        sfreq: float | None = None,
        features: Names = None,
        bands: BandEdges | None = None,
        *,
        n_jobs: int | None = None,
    ) -> None:
        self.sfreq = sfreq
        self.features = features
        self.bands = bands
        self.n_jobs = n_jobs

    def _prepare(self, epochs: np.ndarray, recording: Recording) -> None:
        super()._prepare(epochs, recording)
        # No error, because scikit-learn's checks give every step a table, which is one channel.
        if count_channels(epochs) == 1:
            warnings.warn(
                "ConnectivityFeatures works across channels, so one channel gives no columns. "
                "Give it epochs of shape (n_epochs, n_channels, n_times) with two or more.",
                stacklevel=4,
            )

    def _features(self, signals: np.ndarray) -> np.ndarray:
        found = _relate(as_signals(signals, 2), **self._arguments())
        return found.reshape(*found.shape[:2], math.prod(found.shape[2:]))

    def get_feature_names_out(self, input_features: Any = None) -> np.ndarray:
        """Name the columns by pair of channels, band and feature.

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
        pairs = itertools.combinations(self._channel_names(input_features), 2)
        bands = _bins(self._layout[1], self._known_sfreq, self.bands)[1]
        columns = itertools.product(pairs, bands, check_choices("features", self.features, _NAMES))
        return np.array([f"{a}~{b}__{band}__{name}" for (a, b), band, name in columns], object)
