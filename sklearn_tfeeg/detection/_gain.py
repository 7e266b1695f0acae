"""Whether a whole recording has another gain or unit than the training set, or changes it."""

import warnings

import numpy as np

from .._core.units import SignalWarning, gain_message
from ..preprocessing._quality._faults import usual_range

_SAMPLING = 10  # seconds from one measured window to the next
_MOST_MEASURED, _ENOUGH = 180, 12  # windows
_LEAST_GAIN = 5  # people differ by less
_OTHER_UNIT = 150  # a prefix is a thousand; one window is enough to tell
_LEAST_BANDS = 8
_MOST_SPREAD = 0.5  # between the bands' logarithms; the signals' own changes make some


def even_gain(rise: np.ndarray, slopes: np.ndarray) -> float:
    """The least factor by which the channels grew, if all bands grew alike; otherwise 1.

    `rise` is (n_channels, n_features), and `slopes` are `WindowFeatures.gain_slopes_`.
    """
    by_band = rise[:, slopes != 0] / slopes[slopes != 0]
    if by_band.shape[1] < _LEAST_BANDS or by_band.mean(axis=0).std() > _MOST_SPREAD:
        return 1.0
    return float(np.exp(np.median(by_band, axis=1).min()))


def plausible_ranges(ranges: list[float]) -> np.ndarray:
    """The lowest, usual and highest range of a recording, from each training recording's."""
    low, usual, high = np.quantile(ranges, [0.05, 0.5, 0.95])
    # A quiet EEG is commoner than a large one.
    return np.array([min(low / 4, usual / _LEAST_GAIN), usual, max(1.5 * high, 3 * usual)])


class GainCheck:
    """Warns once, as early as it can, if a recording stays outside `plausible_ranges`."""

    def __init__(self, plausible: np.ndarray | None, sfreq: float, step: float) -> None:
        self.plausible, self.sfreq = plausible, sfreq
        self.stride = max(round(_SAMPLING / step), 1)
        self.ranges: list[float] = []
        self.has_warned = False

    def look_at(self, numbers: range, windows: np.ndarray) -> None:
        """Measure a few windows, and only early on, so that it costs nothing."""
        for window in windows[-numbers.start % self.stride :: self.stride]:
            if len(self.ranges) < _MOST_MEASURED and (found := usual_range(window, self.sfreq)):
                self.ranges.append(found)

    def warn_if_off(self, *, is_over: bool) -> None:
        if self.has_warned or self.plausible is None or not self.ranges:
            return
        lowest, usual, highest = self.plausible
        ordered = sorted(self.ranges)
        # Events and artefacts come and go, while a gain also raises the quietest windows.
        quiet, middle = ordered[len(ordered) // 10], ordered[len(ordered) // 2]
        is_off = middle < lowest or (quiet > highest and middle > _LEAST_GAIN * usual)
        is_other_unit = not 1 / _OTHER_UNIT < middle / usual < _OTHER_UNIT
        if is_off and (is_over or is_other_unit or len(ordered) >= _ENOUGH):
            self.has_warned = True
            warnings.warn(gain_message(middle / usual), SignalWarning, stacklevel=3)
