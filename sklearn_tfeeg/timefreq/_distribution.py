"""What the steps from signals to images share: a top frequency, and their axes."""

import numpy as np
from sklearn.utils.validation import check_is_fitted

from .._core.base import ArrayStep, with_channel_axis
from .._core.params import check_sfreq
from .._core.recording import Recording, attach
from ._axes import count_frames, image_axes


class Distribution(ArrayStep):
    """A step whose images carry the frequencies of their rows and the times of their columns."""

    sfreq: float | None
    max_freq: float | None
    n_freqs: int
    time_step: int

    def _images(self, signals: np.ndarray) -> np.ndarray:
        """Return (n_epochs, n_channels, `count_rows`, n_frames)."""
        raise NotImplementedError

    def _compute(self, epochs: np.ndarray, recording: Recording) -> np.ndarray:
        images = self._images(with_channel_axis(epochs))
        if getattr(self, "freqs", None) is not None:
            check_sfreq(self._known_sfreq)
        return attach(images, image_axes(self._arguments(), recording))

    def _fitted_axes(self) -> Recording:
        check_is_fitted(self)
        rate = self.sfreq or self._sfreq or 1.0
        return image_axes(self._arguments(), Recording(sfreq=rate, tmin=self._tmin))

    @property
    def freqs_(self) -> np.ndarray:
        """Each row's frequency in Hz; in cycles per sample if no rate is known."""
        axes = self._fitted_axes()
        assert axes.rows is not None
        return np.array(axes.rows.hertz or axes.rows.freqs(axes.sfreq))

    @property
    def times_(self) -> np.ndarray:
        """Each column's time in seconds; in samples if no rate is known.

        It counts from the event if the epochs of `fit` carried their start, else from that start.
        """
        return self._fitted_axes().times(count_frames(self._layout[1], self.time_step))
