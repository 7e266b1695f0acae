"""Cut images into frequency bands."""

from collections.abc import Mapping
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from .._bands import Band, pack, whole_image
from .._base import ArrayStep
from .._inputs import check_epoch_values, read_images
from .._params import check_sfreq, is_list, is_real, refuse

_RHYTHMS = {
    "delta": (0, 4),
    "theta": (4, 8),
    "alpha": (8, 12),
    "beta": (12, 30),
    "gamma": (30, 50),
}

Bands = Mapping[str, tuple[float, float]]


def split_bands(images: ArrayLike, *, sfreq: float, bands: Bands | None = None) -> np.ndarray:
    """Cut ``(n_epochs, n_channels, n_freqs, n_frames)`` into bands; see `BandSplitter`.

    Returns
    -------
    structured ndarray of shape (n_epochs,)
        With one field for each band.
    """
    array, _ = read_images(images, "split_bands")
    return _split(array, sfreq, bands)


def _split(images: np.ndarray, sfreq: Any, bands: Bands | None) -> np.ndarray:
    sfreq = check_sfreq(sfreq)
    if images.dtype.names:
        raise ValueError("These images are already split into bands. Use one BandSplitter.")
    check_epoch_values(images)
    n_freqs = images.shape[-2]
    freqs = whole_image(n_freqs).freqs(sfreq)
    places = []
    for name, (low, high) in band_edges(bands, sfreq).items():
        first, stop = map(int, np.searchsorted(freqs, [low, high]))
        if first == stop:
            if bands is None and low > freqs[-1]:
                continue
            raise ValueError(
                f"Band {name!r} ({low:g}-{high:g} Hz) holds no row: rows lie "
                f"{sfreq / (2 * n_freqs):g} Hz apart, up to {freqs[-1]:g} Hz. Widen or move "
                "it in bands, or raise n_freqs."
            )
        places.append(Band(name, stop - first, first, n_freqs))
    parts = [images[:, :, band.first_row : band.first_row + band.n_rows] for band in places]
    if images.dtype != np.uint8:
        parts = [part.astype(np.float32, copy=False) for part in parts]
    return pack(places, parts)


def band_edges(bands: Bands | None, sfreq: float) -> Bands:
    """Check a user's bands; None stands for the EEG rhythms that start below Nyquist."""
    if bands is None:
        return {name: edges for name, edges in _RHYTHMS.items() if edges[0] < sfreq / 2}
    if not isinstance(bands, Mapping) or not bands or not all(map(_is_band, bands.items())):
        refuse("bands", bands, "a dict from names to (low, high) in Hz, with 0 <= low < high")
    return bands


def _is_band(entry: tuple[Any, Any]) -> bool:
    name, edges = entry
    if not (isinstance(name, str) and name and is_list(edges) and len(edges) == 2):
        return False
    low, high = edges
    return is_real(low) and (is_real(high) or high == np.inf) and 0 <= low < high


class BandSplitter(ArrayStep):
    """Cut images into frequency bands, so that later steps describe each on its own.

    The result is a structured array with one field a band: ``bands["alpha"]`` is a 4-D
    image. A band includes its lower edge and excludes its upper one.

    Parameters
    ----------
    sfreq : float
        Sampling rate of the signals, in Hz. Required.
    bands : dict, optional
        Names and ``(low, high)`` edges in Hz; each must hold a row. The default is delta
        0-4, theta 4-8, alpha 8-12, beta 12-30 and gamma 30-50 (Şengür et al. 2016), cut
        at the Nyquist frequency or left out if above it.

    Examples
    --------
    >>> import numpy as np
    >>> from sklearn_tfeeg import BandSplitter
    >>> bands = BandSplitter(32).fit_transform(np.ones((5, 1, 256, 64)))
    >>> bands.dtype.names, bands["alpha"].shape
    (('delta', 'theta', 'alpha', 'beta'), (5, 1, 64, 64))
    """

    _read = staticmethod(read_images)

    def __init__(self, sfreq: float | None = None, bands: Bands | None = None) -> None:
        self.sfreq = sfreq
        self.bands = bands

    def _apply(self, epochs: np.ndarray) -> np.ndarray:
        return _split(epochs, self.sfreq, self.bands)
