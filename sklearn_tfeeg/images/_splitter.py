"""Cut images into frequency bands."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from .._bands import Band, pack, whole_image
from .._base import ArrayStep
from .._inputs import check_epoch_values, read_images
from .._params import check_sfreq
from .._rhythms import BandEdges, band_rows


def split_bands(images: ArrayLike, *, sfreq: float, bands: BandEdges | None = None) -> np.ndarray:
    """Cut ``(n_epochs, n_channels, n_freqs, n_frames)`` into bands; see `BandSplitter`.

    Returns
    -------
    structured ndarray of shape (n_epochs,)
        With one field for each band.
    """
    array, _ = read_images(images, "split_bands")
    return _split(array, sfreq, bands)


def _split(images: np.ndarray, sfreq: Any, bands: BandEdges | None) -> np.ndarray:
    sfreq = check_sfreq(sfreq)
    if images.dtype.names:
        raise ValueError("These images are already split into bands. Use one BandSplitter.")
    check_epoch_values(images)
    n_freqs = images.shape[-2]
    rows = band_rows(bands, whole_image(n_freqs).freqs(sfreq), sfreq, "raise n_freqs")
    places = [Band(name, run.stop - run.start, run.start, n_freqs) for name, run in rows.items()]
    dtype = np.uint8 if images.dtype == np.uint8 else np.float32
    return pack(places, [images[:, :, run].astype(dtype, copy=False) for run in rows.values()])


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

    def __init__(self, sfreq: float | None = None, bands: BandEdges | None = None) -> None:
        self.sfreq = sfreq
        self.bands = bands

    def _apply(self, epochs: np.ndarray) -> np.ndarray:
        return _split(epochs, self.sfreq, self.bands)
