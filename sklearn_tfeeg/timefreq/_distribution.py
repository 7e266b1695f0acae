"""What the steps from signals to images share: a top frequency, and their axes."""

from typing import Any

import numpy as np
from sklearn.utils.validation import check_is_fitted

from .._core.bands import Band, pack
from .._core.base import ArrayStep, with_channel_axis
from .._core.params import rate_or_one
from ._axes import count_frames, count_rows


class Distribution(ArrayStep):
    """With `max_freq` the image is a band, whose dtype keeps its place on the frequency axis."""

    sfreq: float | None
    max_freq: float | None
    n_freqs: int
    time_step: int

    def _images(self, signals: np.ndarray) -> np.ndarray:
        """Return (n_epochs, n_channels, `count_rows`, n_frames)."""
        raise NotImplementedError

    def _apply(self, epochs: np.ndarray) -> np.ndarray:
        images = self._images(with_channel_axis(epochs))
        if self.max_freq is None:
            return images
        return pack([Band(f"0-{self.max_freq:g}Hz", images.shape[-2], 0, self.n_freqs)], [images])

    def _rate(self) -> float:
        check_is_fitted(self)
        rate: Any = self.sfreq or self._sfreq
        return rate_or_one(rate)

    @property
    def freqs_(self) -> np.ndarray:
        """Each row's frequency in Hz; in cycles per sample if no rate is known."""
        rate, n_rows = self._rate(), count_rows(self.n_freqs, self.sfreq, self.max_freq)
        return np.arange(n_rows) * rate / (2 * self.n_freqs)

    @property
    def times_(self) -> np.ndarray:
        """Each column's time from the epoch's start in seconds; in samples if no rate is known."""
        rate = self._rate()
        return np.arange(count_frames(self._layout[1], self.time_step)) * self.time_step / rate
