"""Band covariances in the tangent space of their mean."""

from collections.abc import Iterator
from functools import lru_cache
from typing import Self

import numpy as np
from scipy import fft
from sklearn.base import BaseEstimator

from ..._core.params import check_int, check_real
from ..._core.rhythms import BandEdges, band_rows
from ._learned import LearnedStep
from ._low_pass import inverse_root, tapered

SIX_BANDS: BandEdges = {
    f"{low}-{high}Hz": (low, high)
    for low, high in ((1, 4), (4, 8), (8, 13), (13, 20), (20, 30), (30, 45))
}
_DELAY_SECONDS = 0.02
_CELLS_AT_ONCE = 2**17


def cosine_freqs(n_times: int, rate: float) -> np.ndarray:
    return np.arange(n_times) * rate / (2 * n_times)


def bands_within(bands: BandEdges, n_times: int, rate: float) -> dict[str, tuple[float, float]]:
    """The bands that hold two cosines or more."""
    freqs = cosine_freqs(n_times, rate)
    return {name: edges for name, edges in bands.items() if np.diff(freqs.searchsorted(edges)) > 1}


@lru_cache(maxsize=8)
def upper_triangle(size: int) -> tuple[np.ndarray, np.ndarray]:
    """Flat places of the upper triangle, and gains that keep the matrix's norm."""
    rows, columns = np.triu_indices(size)
    return rows * size + columns, np.where(rows == columns, 1, np.sqrt(2))


def log_covariance(rows: np.ndarray, floors: np.ndarray) -> np.ndarray:
    """``log(rows @ rows.T + floor * I)`` for each matrix of rows and its floor."""
    (n_rows, n_columns), floors = rows.shape[1:], floors[:, None]
    if n_columns >= n_rows:
        values, vectors = np.linalg.eigh(rows @ rows.swapaxes(1, 2))
        return (vectors * np.log(np.maximum(values, 0) + floors)[:, None]) @ vectors.swapaxes(1, 2)
    # A narrow band has fewer cosines than channels, so the smaller matrix has all its eigenvalues.
    values, vectors = np.linalg.eigh(rows.swapaxes(1, 2) @ rows)
    values, vectors = np.maximum(values, 1e-12 * floors), rows @ vectors
    logs = (vectors * (np.log1p(values / floors) / values)[:, None]) @ vectors.swapaxes(1, 2)
    np.einsum("...ii->...i", logs)[:] += np.log(floors)
    return logs


def _batches(signals: np.ndarray, n_rows: int) -> Iterator[slice]:
    size = max(_CELLS_AT_ONCE // (n_rows * max(n_rows, signals.shape[-1])), 1)
    return (slice(start, start + size) for start in range(0, len(signals), size))


class TangentMap(BaseEstimator):
    """The mathematics of `BandTangentSpace`, on signals that are already low-passed.

    Attributes
    ----------
    runs_ : ndarray of shape (n_bands, 2)
        Each band's first cosine, and the one after its last.
    n_copies_, lag_ : int
        The copies of the channels that fit into an epoch, and the samples between them.
    whiteners_ : ndarray of shape (n_bands, n_components, n_copies_ * n_channels)
    """

    def __init__(
        self,
        sfreq: float,
        bands: BandEdges,
        n_copies: int = 1,
        max_components: int = 32,
        shrinkage: float = 0.01,
    ) -> None:
        self.sfreq = sfreq
        self.bands = bands
        self.n_copies = n_copies
        self.max_components = max_components
        self.shrinkage = shrinkage

    def fit(self, signals: np.ndarray) -> Self:
        """Find the whitener of each band's mean covariance."""
        n_epochs, n_channels, n_times = signals.shape
        freqs = cosine_freqs(n_times, self.sfreq)
        runs = band_rows(self.bands, freqs, self.sfreq, "use longer epochs").values()
        self.runs_ = np.array([(run.start, run.stop) for run in runs])
        self.lag_ = max(round(_DELAY_SECONDS * self.sfreq), 1)
        self.n_copies_ = min(self.n_copies, max(n_times // (2 * self.lag_), 1))

        n_rows = self.n_copies_ * n_channels
        sums, powers = np.zeros((len(runs), n_rows, n_rows)), np.zeros((len(runs), n_epochs))
        for batch in _batches(signals, n_rows):
            for index, band in enumerate(self._in_bands(signals[batch])):
                power = powers[index, batch] = np.einsum("ict,ict->i", band, band)
                # Each epoch counts alike, so that an artefact cannot set the reference.
                unit = band / np.sqrt(np.where(power > 0, power, np.inf))[:, None, None]
                joined = unit.swapaxes(0, 1).reshape(n_rows, -1)
                sums[index] += joined @ joined.T

        whiteners = []
        for total, power in zip(sums, powers, strict=True):
            live = power[power > 0]
            gain = np.median(live) / len(live) if len(live) else 0
            whiteners.append(inverse_root(total * gain, self.max_components))
        self.whiteners_ = np.array(whiteners)
        return self

    def transform(self, signals: np.ndarray) -> np.ndarray:
        """Return the upper triangle of the logarithm of each band's whitened covariance."""
        n_bands, size, n_rows = self.whiteners_.shape
        places, gains = upper_triangle(size)
        table = np.empty((len(signals), n_bands, len(places)))
        for batch in _batches(signals, n_rows):
            for index, band in enumerate(self._in_bands(signals[batch])):
                white = self.whiteners_[index] @ band
                # The least floor is relative: a usual training epoch has eigenvalues near 1.
                floors = self.shrinkage / size * np.einsum("ict,ict->i", white, white)
                logs = log_covariance(white, np.maximum(floors, 1e-8))
                table[batch, index] = logs.reshape(len(logs), -1)[:, places] * gains
        return table.reshape(len(signals), -1)

    def _in_bands(self, signals: np.ndarray) -> Iterator[np.ndarray]:
        """Rows whose inner products are each band's covariance."""
        cosines = fft.dct(tapered(signals), norm="ortho")
        length = signals.shape[-1] - self.lag_ * (self.n_copies_ - 1)
        delays = [copy * self.lag_ for copy in range(self.n_copies_)]
        for start, stop in self.runs_.tolist():
            if self.n_copies_ == 1:
                yield cosines[..., start:stop]
                continue
            kept = np.zeros_like(cosines)
            kept[..., start:stop] = cosines[..., start:stop]
            band = fft.idct(kept, norm="ortho")
            yield np.concatenate([band[..., delay : delay + length] for delay in delays], axis=1)


class BandTangentSpace(LearnedStep):
    r"""Each band's covariance, in the tangent space at the training set's mean.

    An epoch's covariance :math:`C` in a band is mapped (after Barachant et al. 2012) to

    .. math::

        \log\left(W C W^\top + \lambda \bar e I\right),

    where :math:`W` whitens the mean of the training covariances, each scaled to their median
    trace, :math:`\bar e` is the mean eigenvalue of :math:`W C W^\top`, and :math:`\lambda` is
    `shrinkage`. The features are its upper triangle, times :math:`\sqrt 2` off the diagonal. A
    linear model on them does the work of spatial filters. Epochs are detrended and tapered first.
    No labels are needed, but this step learns, so it cannot stand inside `PerEpoch`.

    Parameters
    ----------
    sfreq : float, default=None
        Sampling rate in Hz. Required unless the data carries it.
    bands : dict, default=None
        Names and ``(low, high)`` in Hz, below 48. The default has the edges 1, 4, 8, 13, 20,
        30 and 45, less the bands that the epochs cannot resolve.
    n_copies : int, default=1
        Copies of the channels, 20 ms apart, which let a linear model shape the band too.
    max_components : int, default=32
        With more channels and copies, only this many principal components are kept.
    shrinkage : float, default=0.01
        Keeps the logarithm finite for flat, duplicated or average-referenced channels.

    See Also
    --------
    BandCovariance : A logarithm of the covariance that learns nothing.

    Examples
    --------
    >>> import numpy as np
    >>> from sklearn_tfeeg import BandTangentSpace
    >>> X = np.random.default_rng(0).normal(size=(20, 2, 256))
    >>> step = BandTangentSpace(128, {"mu": (8, 13)}).fit(X)
    >>> step.get_feature_names_out(["C3", "C4"]).tolist()
    ['C3~C3__mu__tangent', 'C3~C4__mu__tangent', 'C4~C4__mu__tangent']
    """

    _needs_labels = False

    def __init__(
        self,
        sfreq: float | None = None,
        bands: BandEdges | None = None,
        *,
        n_copies: int = 1,
        max_components: int = 32,
        shrinkage: float = 0.01,
    ) -> None:
        self.sfreq = sfreq
        self.bands = bands
        self.n_copies = n_copies
        self.max_components = max_components
        self.shrinkage = shrinkage

    def _learn(self, signals: np.ndarray, rate: float, targets: np.ndarray) -> TangentMap:
        bands = self.bands
        if bands is None:
            bands = bands_within(SIX_BANDS, signals.shape[-1], rate) or {"all": (0, np.inf)}
        tangent_map = TangentMap(
            rate,
            bands,
            check_int("n_copies", self.n_copies),
            check_int("max_components", self.max_components),
            check_real("shrinkage", self.shrinkage, 0),
        ).fit(signals)
        self._band_names = list(bands)
        return tangent_map

    def _column_names(self, channels: list[str]) -> list[str]:
        _, size, n_rows = self._map.whiteners_.shape
        rows = [f"{c}+{i}" if i else c for i in range(self._map.n_copies_) for c in channels]
        rows = rows if size == n_rows else [f"pc{rank + 1}" for rank in range(size)]
        pairs = [f"{a}~{b}" for index, a in enumerate(rows) for b in rows[index:]]
        return [f"{pair}__{band}__tangent" for band in self._band_names for pair in pairs]
