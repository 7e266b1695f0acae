"""Learn what each channel was like in the training set, and tell where new epochs differ.

A channel is compared with its own usual spectrum, and with the other channels of its epoch. So
what is large in all channels, as a seizure or a new person's EEG may be, is not a bad channel.
Each limit lies beyond the bulk of every class, so that a rare class is no fault either, and a few
spoilt training epochs do not move it. All sizes are natural logarithms of amplitude ratios.
"""

from dataclasses import dataclass, replace
from functools import lru_cache
from typing import Self

import numpy as np
from scipy import fft
from sklearn.base import BaseEstimator

from ..._core.stats import remove_mean
from ._faults import CLIPPED, FLAT, GOOD, NOISY, UNUSUAL, find_faults, usual_range

MAINS = (50, 60)
_MOST_OCTAVES, _LEAST_COSINES = 7, 4
_LEAST_SAMPLES = 16  # shorter epochs vary too much to be judged
_TAIL = 0.1  # the share of a class at each end that is not its bulk
_UNUSABLE_SHARE = 0.4  # of a channel's pieces
_NO_POWER = 1e-200
# For each limit: the factor by which it lies beyond the bulk, and the least that it is.
_ABOVE_OTHERS = 2.5, 4
_BELOW_OTHERS = 5, 8
_SIZE = 4, 6
_TILT = 1.7, 2
_LARGE, _FAR_TILTED = np.log(4), np.log(1.5)  # together they mark noise, even in a lone channel


@dataclass(frozen=True)
class Findings:
    """What `ChannelCheck` found. Each array has a row for each epoch."""

    quality: np.ndarray  # for each channel, an index of `QUALITIES`
    is_usable: np.ndarray  # for each channel; one with a brief fault is flagged, yet usable
    levels: np.ndarray  # the size of the epoch's middle channel
    is_off_scale: np.ndarray  # like the training set in all but its size, as after another gain
    mains: np.ndarray  # for each of `MAINS`, its power over that of the rest

    def of(self, rows: np.ndarray) -> "Findings":
        """Those of some epochs."""
        return Findings(*(column[rows] for column in vars(self).values()))


class ChannelCheck(BaseEstimator):
    """Tell which channels of an epoch are flat, clipped, noisy or unusual.

    Signals are (n_epochs, n_channels, n_times) of float64, and finite.

    Attributes
    ----------
    is_dead_ : ndarray of shape (n_channels,)
        Whether a channel was flat all through the training set.
    usual_ranges_ : ndarray of shape (n_channels,)
        Within half a second.
    usual_powers_ : ndarray of shape (n_channels, n_octaves)
    limits_ : dict of ndarray
        The lowest and highest value of each measure that is like the training set.
    allows_flat_ : bool
        Whether some class was mostly flat in all channels, which makes that evidence.
    allows_clipped_ : ndarray of shape (n_channels,)
        Likewise, whether some class was mostly clipped in a channel.
    """

    def __init__(self, sfreq: float | None = None) -> None:
        self.sfreq = sfreq

    def fit(self, signals: np.ndarray, classes: np.ndarray | None = None) -> Self:
        """Learn the limits; `classes` has a number for each epoch."""
        classes = np.zeros(len(signals), int) if classes is None else classes
        members = [classes == label for label in np.unique(classes)]
        ranges = [usual_range(channel, self.sfreq) for channel in signals.swapaxes(0, 1)]
        self.usual_ranges_ = np.array([one or 0 for one in ranges], np.float64)
        faults, shares = find_faults(signals, self.sfreq, self.usual_ranges_)
        self.allows_clipped_ = np.any([(faults[m] == CLIPPED).mean(0) > 0.3 for m in members], 0)
        is_whole = self._is_whole(faults, shares)
        has_signal = np.asarray(is_whole.any(axis=1))
        self.is_dead_ = ~is_whole.any(axis=0) & (signals.shape[-1] >= _LEAST_SAMPLES)
        self.allows_flat_ = any(has_signal[rows].mean() < 0.5 for rows in members)

        powers, _ = _powers(signals, self.sfreq)
        usual = np.ones(powers.shape[1:])
        for channel in np.flatnonzero(is_whole.any(axis=0)):
            usual[channel] = np.median(powers[is_whole[:, channel], channel], axis=0)
        # An octave that a filter has emptied holds only rounding.
        self.usual_powers_ = usual + 1e-12 * usual.max(axis=1, keepdims=True) + _NO_POWER

        sizes, tilts = self._measure(powers)
        lower, upper = _middle_channels(sizes, is_whole)
        sizes[~is_whole] = tilts[~is_whole] = np.nan
        levels = np.where(has_signal, _levels(lower, upper), np.nan)
        self.limits_ = {
            "above_others": _limits(sizes - lower, classes, *_ABOVE_OTHERS),
            "below_others": _limits(sizes - upper, classes, *_BELOW_OTHERS),
            "size": _limits(sizes, classes, *_SIZE),
            "level": _limits(levels, classes, *_SIZE),
            "tilt": _limits(tilts, classes, *_TILT),
        }
        return self

    def examine(self, signals: np.ndarray) -> Findings:
        """Judge each channel of each epoch, by that epoch alone."""
        if signals.shape[-1] < _LEAST_SAMPLES:
            return _all_good(*signals.shape[:2])
        powers, mains = _powers(signals, self.sfreq)
        sizes, tilts = self._measure(powers)
        excess_tilts = np.maximum(self.limits_["tilt"][0] - tilts, tilts - self.limits_["tilt"][1])

        # First the epoch as a whole, since another gain would make every channel look bad.
        is_live = powers.any(axis=-1) & ~self.is_dead_
        lower, upper = _middle_channels(sizes, is_live)
        levels = _levels(lower, upper)
        lowest, highest = self.limits_["level"]
        is_off_scale = lower[:, 0, 0] > highest
        if not self.allows_flat_:
            is_off_scale |= upper[:, 0, 0] < lowest
        is_off_scale &= 2 * ((excess_tilts > 0) & is_live).sum(axis=1) < is_live.sum(axis=1)
        gains = (levels * is_off_scale)[:, None]

        quality, shares = find_faults(signals, self.sfreq, self.usual_ranges_ * np.exp(gains))
        is_whole = self._is_whole(quality, shares) & ~self.is_dead_
        if not np.array_equal(is_whole, is_live):
            lower, upper = _middle_channels(sizes, is_whole)

        # Of two channels that differ, the one further from its usual size is at fault.
        is_above = sizes - lower > self.limits_["above_others"][1]
        is_above &= sizes + lower > 2 * gains[..., None]
        is_below = sizes - upper < self.limits_["below_others"][0]
        is_below &= sizes + upper < 2 * gains[..., None]
        sizes -= gains[..., None]
        is_noisy = (is_above | (sizes > self.limits_["size"][1])).any(axis=-1)
        is_noisy |= (excess_tilts > _FAR_TILTED) & (sizes[..., 1] > _LARGE)
        is_faint = (is_below | (sizes < self.limits_["size"][0]))[..., 0]

        by_size = np.where(is_noisy, NOISY, UNUSUAL * (is_faint | is_off_scale[:, None]))
        quality = np.maximum(quality, by_size * ~self.is_dead_, dtype=np.int8, casting="unsafe")
        is_usable = is_whole & ~is_noisy & ~is_faint
        if not is_usable.all():  # of two channels, a bad one would pass for half a gain
            is_mixed = is_usable.any(axis=1) & ~is_off_scale
            levels = np.where(is_mixed, _levels(*_middle_channels(sizes, is_usable)), levels)
        is_silent = self._is_allowed_silence(quality)
        quality[is_silent], is_usable[is_silent] = GOOD, ~self.is_dead_
        return Findings(quality, is_usable, levels, is_off_scale, mains)

    def with_hidden_faults(
        self, findings: Findings, recorded: np.ndarray, sfreq: float
    ) -> Findings:
        """Add the faults of the same epochs as `recorded`, at the rate `sfreq`.

        Resampling and another reference hide flat and clipped stretches from `examine`.
        """
        gains = np.exp(findings.levels * findings.is_off_scale)[:, None]
        faults, shares = find_faults(recorded, sfreq, self.usual_ranges_ * gains)
        is_allowed = self._is_allowed_clipping(faults) | self._is_allowed_silence(faults)[:, None]
        faults[is_allowed], shares[is_allowed] = GOOD, 0
        return replace(
            findings,
            quality=np.maximum(findings.quality, faults),
            is_usable=findings.is_usable & self._is_whole(faults, shares),
        )

    def _is_whole(self, faults: np.ndarray, shares: np.ndarray) -> np.ndarray:
        """For each channel, whether its faults are brief or allowed."""
        return (shares < _UNUSABLE_SHARE) | self._is_allowed_clipping(faults)

    def _is_allowed_clipping(self, faults: np.ndarray) -> np.ndarray:
        """For each channel, whether it is clipped as it was in some class."""
        return (faults == CLIPPED) & self.allows_clipped_

    def _is_allowed_silence(self, faults: np.ndarray) -> np.ndarray:
        """For each epoch, whether all its channels are flat, as they were in some class."""
        return (faults == FLAT).all(axis=1) & self.allows_flat_

    def _measure(self, powers: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Each channel's two sizes, and how far its spectrum is tilted upwards.

        The first size is the mean over octaves, which broad noise raises. The second is that of
        the whole signal, which a swing or the mains raise.
        """
        by_octave = np.log(powers / self.usual_powers_ + _NO_POWER) / 2
        mean, tilt = _contrasts(powers.shape[-1])
        sizes = np.empty((*powers.shape[:2], 2))
        sizes[..., 0] = by_octave @ mean
        sizes[..., 1] = np.log(powers.sum(-1) / self.usual_powers_.sum(-1) + _NO_POWER) / 2
        return sizes, by_octave @ tilt


def plain_findings(signals: np.ndarray, sfreq: float, usual: float | None) -> Findings:
    """What shows at any rate and length: the faults of `find_faults`, and the mains."""
    quality, _ = find_faults(signals, sfreq, usual)
    levels = np.zeros(len(signals))
    return Findings(quality, quality == GOOD, levels, levels > 0, _powers(signals, sfreq)[1])


def _powers(signals: np.ndarray, sfreq: float | None) -> tuple[np.ndarray, np.ndarray]:
    """Each channel's power in each octave, and the mains as in `Findings`."""
    squares = fft.dct(remove_mean(signals), overwrite_x=True)
    np.square(squares, out=squares)
    sums = squares @ _band_masks(signals.shape[-1], sfreq)
    powers, lines = sums[..., : -len(MAINS)], sums[..., -len(MAINS) :]
    shares = (lines / (powers.sum(axis=-1, keepdims=True) + _NO_POWER)).mean(axis=1)
    return powers, shares / np.maximum(1 - shares, 1e-9)


def _all_good(n_epochs: int, n_channels: int) -> Findings:
    quality, levels = np.full((n_epochs, n_channels), GOOD, np.int8), np.zeros(n_epochs)
    return Findings(quality, quality == GOOD, levels, levels > 0, np.zeros((n_epochs, len(MAINS))))


def octave_edges(n_times: int) -> list[int]:
    """Of runs of cosines, halving from the top frequency down; the lowest takes the rest."""
    inner = [n_times >> octave for octave in range(_MOST_OCTAVES - 1, 0, -1)]
    return [1, *(edge for edge in inner if edge > _LEAST_COSINES), n_times]


@lru_cache(maxsize=16)
def _band_masks(n_times: int, sfreq: float | None) -> np.ndarray:
    """A column of 0 and 1 over the cosines for each octave, and then for each of `MAINS`."""
    cosines, edges = np.arange(n_times)[:, None], octave_edges(n_times)
    octaves = (cosines >= edges[:-1]) & (cosines < edges[1:])
    spacing = (sfreq or 0) / (2 * n_times)
    lines = np.abs(cosines * spacing - MAINS) <= np.clip(3 * spacing, 1, 4)
    return np.hstack([octaves, lines]).astype(np.float64)


@lru_cache(maxsize=8)
def _contrasts(n_octaves: int) -> tuple[np.ndarray, np.ndarray]:
    """Weights for the mean of all octaves, and for the upper half's less the lower half's."""
    half = n_octaves // 2
    tilt = np.zeros(n_octaves)
    if half:
        tilt[:half], tilt[-half:] = -1 / half, 1 / half
    return np.full(n_octaves, 1 / n_octaves), tilt


def _middle_channels(sizes: np.ndarray, counts: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The lower and the upper median of the channels that count, each (n_epochs, 1, 2)."""
    ordered = np.sort(np.where(counts[..., None], sizes, np.inf), axis=1)
    n_counted, rows = counts.sum(axis=1), np.arange(len(sizes))
    ordered[n_counted == 0] = 0
    return ordered[rows, (n_counted - 1) // 2, None], ordered[rows, n_counted // 2, None]


def _levels(lower: np.ndarray, upper: np.ndarray) -> np.ndarray:
    return (lower[:, 0, 0] + upper[:, 0, 0]) / 2


def bulk(values: np.ndarray, classes: np.ndarray) -> np.ndarray:
    """The lowest and highest value in the bulk of any class, along axis 0; NaN is left out."""
    ends = []
    for label in np.unique(classes):
        ordered = np.sort(values[classes == label], axis=0)  # NaN comes last
        last = np.maximum(np.isfinite(ordered).sum(axis=0) - 1, 0)
        places = np.multiply.outer([_TAIL, 1 - _TAIL], last).round().astype(int)
        ends.append(np.take_along_axis(ordered, places, axis=0))
    lows, highs = np.swapaxes(ends, 0, 1)
    return np.array([np.fmin.reduce(lows), np.fmax.reduce(highs)])


def _limits(values: np.ndarray, classes: np.ndarray, margin: float, least: float) -> np.ndarray:
    low, high = bulk(values, classes)
    lowest = np.fmin(low - np.log(margin), -np.log(least))
    return np.array([lowest, np.fmax(high + np.log(margin), np.log(least))])
