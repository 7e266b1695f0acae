"""Cut images into frequency bands."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from .._core.bands import pack, unpack
from .._core.base import ArrayStep
from .._core.inputs import check_epoch_values, read_images
from .._core.params import check_sfreq
from .._core.recording import Recording, attach, check_same_rate
from .._core.rhythms import BandEdges, band_rows


def split_bands(
    images: ArrayLike, *, sfreq: float | None, bands: BandEdges | None = None
) -> np.ndarray:
    """Cut time-frequency images into frequency bands.

    Parameters
    ----------
    images : array-like of shape (n_epochs, n_channels, n_freqs, n_frames)
        Time-frequency images.
    sfreq : float or None
        Sampling rate of the signals in Hz. None takes the rate that the images carry.
    bands
        As in `BandSplitter`.

    Returns
    -------
    structured ndarray of shape (n_epochs,)
        With one field for each band.

    See Also
    --------
    BandSplitter : The same as a scikit-learn step, with the method's description.
    """
    array, recording = read_images(images, "split_bands")
    return _split(array, recording, sfreq, bands)


def _split(
    array: np.ndarray, recording: Recording, sfreq: Any, bands: BandEdges | None
) -> np.ndarray:
    (whole, *others), (image, *_) = unpack(array, recording.rows)
    # One band from 0 Hz is a cropped image, as a file holds it.
    if others or (array.dtype.names and (whole.first_row or whole.hertz)):
        raise ValueError("These images are already split into bands. Use one BandSplitter.")
    rate: Any = recording.sfreq if sfreq is None else sfreq
    if whole.hertz is None or rate is not None:
        check_same_rate(check_sfreq(rate), recording.sfreq, "The bands are cut with")
    check_epoch_values(array)
    if whole.hertz is None:
        mend = "raise n_freqs" + " or max_freq" * bool(whole.name)
        runs = band_rows(bands, whole.freqs(rate), rate, mend)
    else:
        runs = band_rows(bands, whole.freqs(rate), np.inf, "add some to freqs")
    places = [whole.pick(run, rate)._replace(name=name) for name, run in runs.items()]
    dtype = np.uint8 if image.dtype == np.uint8 else np.float32
    parts = [image[:, :, run].astype(dtype, copy=False) for run in runs.values()]
    return attach(pack(places, parts), recording._replace(rows=None))


class BandSplitter(ArrayStep):
    """Cut time-frequency images into bands, so that later steps describe each on its own.

    The result is a structured array with one field a band: ``bands["alpha"]`` is a 4-D
    image. A band includes its lower edge and excludes its upper one.

    Parameters
    ----------
    sfreq : float, default=None
        Sampling rate of the signals, in Hz. Required unless the images carry it.
    bands : dict, default=None
        Names and ``(low, high)`` edges in Hz; each must hold a row. The default is delta
        0-4, theta 4-8, alpha 8-12, beta 12-30 and gamma 30-50 (Şengür et al. 2016), cut
        at the Nyquist or top frequency, or left out if above it.

    See Also
    --------
    sklearn_tfeeg.features.BandStats, sklearn_tfeeg.features.GLCMFeatures : Steps that can follow.

    Examples
    --------
    At 32 Hz, beta is cut at 16 Hz and gamma is left out:

    >>> import numpy as np
    >>> from sklearn_tfeeg import BandSplitter, SpectrogramImage
    >>> X = np.random.default_rng(0).normal(size=(5, 1, 256))
    >>> images = SpectrogramImage().fit_transform(X)
    >>> bands = BandSplitter(sfreq=32).fit_transform(images)
    >>> bands.dtype.names
    ('delta', 'theta', 'alpha', 'beta')
    >>> images.shape, bands["alpha"].shape
    ((5, 1, 256, 64), (5, 1, 64, 64))
    """

    _read = staticmethod(read_images)

    def __init__(self, sfreq: float | None = None, bands: BandEdges | None = None) -> None:
        self.sfreq = sfreq
        self.bands = bands

    def _compute(self, epochs: np.ndarray, recording: Recording) -> np.ndarray:
        return _split(epochs, recording, self._known_sfreq, self.bands)
