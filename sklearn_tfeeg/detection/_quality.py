"""Which channels of a window are bad, and whether a recording is in another unit."""

import warnings

import numpy as np

FAULTS = ("good", "flat", "clipped", "missing")
_PIECE_SECONDS = 0.5
_SHORTEST_PIECE = 16
_FAINT = 0.01  # of the usual range: a loose electrode still shows the converter's last bit
_AT_THE_RAIL = 0.25
_OTHER_SCALE = 150  # times the usual range; a prefix of the unit is a thousand


def _pieces(windows: np.ndarray, sfreq: float) -> np.ndarray:
    """Split the last axis into pieces of about half a second."""
    n_times = windows.shape[-1]
    count = max(n_times // max(round(_PIECE_SECONDS * sfreq), _SHORTEST_PIECE), 1)
    return windows[..., : n_times // count * count].reshape(*windows.shape[:-1], count, -1)


def usual_range(windows: np.ndarray, sfreq: float) -> float | None:
    """The median range within half a second, where there is any."""
    ranges = np.ptp(_pieces(np.where(np.isfinite(windows), windows, np.nan), sfreq), axis=-1)
    return float(np.median(ranges[ranges > 0])) if (ranges > 0).any() else None


def channel_faults(windows: np.ndarray, sfreq: float, usual: float | None = None) -> np.ndarray:
    """For each window and channel, the index in `FAULTS` of the worst in any half second."""
    pieces = _pieces(windows, sfreq)
    high, low = pieces.max(axis=-1, keepdims=True), pieces.min(axis=-1, keepdims=True)
    with np.errstate(invalid="ignore", over="ignore"):
        ranges = (high - low)[..., 0]
    n_extreme = np.count_nonzero((pieces == high) | (pieces == low), axis=-1)
    faults = (ranges <= _FAINT * (usual or 0)).astype(np.int8)
    # A faint signal of few levels also sits at its extremes, but does not span much.
    is_clipped = (n_extreme > max(_AT_THE_RAIL * pieces.shape[-1], 5)) & (ranges > (usual or 0))
    faults[is_clipped] = FAULTS.index("clipped")
    faults = faults.max(axis=-1)
    faults[~(np.abs(windows).max(axis=-1) <= 1e15)] = FAULTS.index("missing")
    return faults


class ScaleCheck:
    """Warns if a recording's range is so far from the usual one that its unit must differ."""

    def __init__(self, usual: float | None, sfreq: float) -> None:
        self.usual, self.sfreq = usual, sfreq
        self.ranges: list[float] = []

    def look_at(self, samples: np.ndarray, seconds: float) -> None:
        """Measure once a minute at most, and only early on, so that it costs nothing."""
        is_due = len(self.ranges) <= min(seconds / 60, 30)
        if not is_due or samples.shape[1] <= self.sfreq / 2:
            return
        measured = usual_range(samples[:, : round(60 * self.sfreq)], self.sfreq)
        if measured:
            self.ranges.append(measured)
            if len(self.ranges) == 1:  # a live stream should not have to end first
                self.warn_if_off()

    def warn_if_off(self) -> None:
        if not self.ranges or not self.usual:
            return
        factor = self.usual / float(np.median(self.ranges))
        if not 1 / _OTHER_SCALE < factor < _OTHER_SCALE:
            power = 3 * round(np.log10(factor) / 3)
            warnings.warn(
                "The recording is on another scale than those the detector was fitted on. If "
                f"the unit differs, multiply it by 1e{power}.",
                stacklevel=3,
            )
