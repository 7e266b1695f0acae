"""Change the sampling rate."""

from fractions import Fraction

import numpy as np
from numpy.typing import ArrayLike
from scipy.signal import resample_poly

from .._core.base import ArrayStep
from .._core.blocks import map_signals
from .._core.inputs import as_signals
from .._core.params import check_real, check_sfreq
from .._core.recording import Recording, attach
from .._core.stats import remove_mean


def resample(x: ArrayLike, *, sfreq: float, new_sfreq: float) -> np.ndarray:
    """Resample signals with a polyphase anti-aliasing filter.

    Parameters
    ----------
    x : array-like of shape (..., n_times)
        Signals, with any leading axes.
    sfreq, new_sfreq : float
        Sampling rates of the input and the output in Hz.

    Returns
    -------
    ndarray of shape (..., n_new_times)
        The signals, of ``ceil(n_times * new_sfreq / sfreq)`` samples.

    See Also
    --------
    Resampler : The same as a scikit-learn step, with the method's description.
    """
    sfreq = check_sfreq(sfreq)
    new_sfreq = check_real("new_sfreq", new_sfreq, sfreq / 1000, sfreq * 1000)
    up, down = Fraction(new_sfreq / sfreq).limit_denominator(10_000).as_integer_ratio()
    signals = as_signals(x, 2)
    n_times = -(-signals.shape[-1] * up // down)

    def apply(block: np.ndarray) -> np.ndarray:
        # The filter's phases differ slightly in gain, which would turn an offset into ripple.
        centred = remove_mean(block)
        offset = block[:, :1] - centred[:, :1]
        return resample_poly(centred, up, down, axis=-1, padtype="antireflect") + offset

    return map_signals(apply, signals, (n_times,), work_bytes=24 * n_times)


class Resampler(ArrayStep):
    """Polyphase resampling with an anti-aliasing filter.

    An epoch of n samples becomes ``ceil(n * new_sfreq / sfreq)``, and scales with the
    amplitude. The result carries `new_sfreq`, so later steps need no ``sfreq``.

    Parameters
    ----------
    sfreq : float, default=None
        Sampling rate of the input in Hz. Required unless the data carries it.
    new_sfreq : float, default=None
        Sampling rate of the output in Hz; required. The two rates can be at most 1000 times
        apart, and their ratio is rounded to a denominator of at most 10,000.

    Examples
    --------
    >>> import numpy as np
    >>> from sklearn_tfeeg import Resampler
    >>> Resampler(256, 32).fit_transform(np.zeros((5, 2, 2048))).shape
    (5, 2, 256)
    """

    def __init__(self, sfreq: float | None = None, new_sfreq: float | None = None) -> None:
        self.sfreq = sfreq
        self.new_sfreq = new_sfreq

    def _compute(self, epochs: np.ndarray, recording: Recording) -> np.ndarray:
        resampled = resample(epochs, **self._arguments())
        return attach(resampled, recording._replace(sfreq=check_sfreq(self.new_sfreq)))
