"""Read any part of a recording at another rate, as if each stretch had been resampled whole."""

import math
from collections.abc import Callable
from fractions import Fraction

import numpy as np

from ..preprocessing import resample
from ._mains import bridged
from ._source import option

FILTER_REACH = 12  # a little over that of resample_poly, in samples at the lower rate
_LARGEST_RATIO = 1000

Reader = Callable[[int, int], np.ndarray]


class Resampling:
    """`stretches` are the recording's at the new rate. `event_rate` places its events on them."""

    def __init__(
        self, stretches: np.ndarray, sfreq: float, new_sfreq: float, holds_epochs: bool
    ) -> None:
        scale = new_sfreq / sfreq
        if not 1 / _LARGEST_RATIO <= scale <= _LARGEST_RATIO:
            raise ValueError(
                f"it has {sfreq:g} Hz, too far from {new_sfreq:g}. Give {option('resample')} in Hz"
            )
        self._up, self._down = Fraction(scale).limit_denominator(10_000).as_integer_ratio()
        self._recorded = stretches
        times, _, lengths = stretches.T
        if holds_epochs and len(set(lengths.tolist())) == 1:
            # Stored epochs must stay equally long and end to end, under their labels.
            scale = max(round(lengths[0] * scale), 1) / lengths[0]
        self.event_rate = float(sfreq * scale)
        new_times = np.rint(times * scale)
        new_lengths = np.rint((times + lengths) * scale) - new_times
        new_firsts = new_lengths.cumsum() - new_lengths
        self.stretches = np.column_stack([new_times, new_firsts, new_lengths]).astype(np.int64)

    def read(self, read_recorded: Reader, start: int, stop: int) -> np.ndarray:
        """The samples from `start` to `stop` at the new rate. No filter reaches across a break."""
        _, firsts, lengths = self.stretches.T
        parts = []
        for index in np.flatnonzero((firsts < stop) & (firsts + lengths > start) & (lengths > 0)):
            first, length = int(firsts[index]), int(lengths[index])
            own_start, own_stop = max(start - first, 0), min(stop - first, length)
            parts.append(self._read_stretch(read_recorded, int(index), own_start, own_stop))
        return np.concatenate(parts, axis=1) if parts else read_recorded(0, 1)[:, :0]

    def _read_stretch(self, read_recorded: Reader, index: int, start: int, stop: int) -> np.ndarray:
        """Resample a span of one stretch with margins of real signal, then drop the margins."""
        up, down = self._up, self._down
        _, first, length = self._recorded[index].tolist()
        margin = FILTER_REACH * max(down / up, 1)
        # The margin starts on a sample that both rates have.
        n_periods = max(math.floor(start / up - margin / down), 0)
        wide_stop = min(math.ceil(stop * down / up + margin), length)
        wide = read_recorded(first + n_periods * down, first + wide_stop)
        whole = bridged(wide)
        if whole.shape[1] == 1:
            whole = whole.repeat(2, axis=1)
        resampled = resample(whole, sfreq=down, new_sfreq=up)
        wanted = np.minimum(np.arange(start, stop) - n_periods * up, resampled.shape[1] - 1)
        samples = np.asarray(resampled)[:, wanted]
        # A missing sample stays missing, in the new sample at or before it.
        channels, places = np.nonzero(~np.isfinite(wide))
        places = places * up // down - wanted[0]
        is_inside = (places >= 0) & (places < len(wanted))
        samples[channels[is_inside], places[is_inside]] = np.nan
        return samples
