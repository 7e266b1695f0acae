"""Notice signals in another unit than a step was fitted on."""

import math
import warnings

import numpy as np

_MOST_EPOCHS, _MOST_SAMPLES = 32, 32
# A seizure or an artefact can be tens of times the background; a prefix is a thousand.
_SUSPICIOUS = 150
_LARGEST_FACTOR = 1e300  # a ratio of amplitudes can overflow
_UNITS = {3: "millivolts and microvolts", 6: "volts and microvolts"}


class SignalWarning(UserWarning):
    """The signals are unlike those that a model was fitted on."""


def amplitudes(signals: np.ndarray) -> tuple[float, float, float] | None:
    """The lowest, usual and highest range of an epoch's middle channel; None if all are flat."""
    if signals.ndim not in (2, 3) or not signals.size:
        return None
    some = signals[
        :: -(-len(signals) // _MOST_EPOCHS), ..., :: -(-signals.shape[-1] // _MOST_SAMPLES)
    ]
    ranges = np.subtract(some.max(axis=-1), some.min(axis=-1), dtype=np.float64)
    if ranges.ndim == 2:
        ranges.sort()
        ranges = ranges[:, ranges.shape[1] // 2]
    live = sorted(value for value in ranges.tolist() if 0 < value < math.inf)
    return (live[0], live[len(live) // 2], live[-1]) if live else None


def check_same_unit(fitted: tuple[float, float, float] | None, signals: np.ndarray) -> None:
    """Warn of signals that are too far from the `amplitudes` of `fit` to have their unit."""
    if fitted is None or (found := amplitudes(signals)) is None:
        return
    (low, usual, high), now = fitted, found[1]
    if min(usual / _SUSPICIOUS, low / 3) < now < max(usual * _SUSPICIOUS, high * 3):
        return
    warnings.warn(gain_message(now / usual), SignalWarning, stacklevel=2)


def gain_message(factor: float) -> str:
    """Say that signals are `factor` times as large as those of `fit`, and how to mend it."""
    factor = min(max(factor, 1 / _LARGEST_FACTOR), _LARGEST_FACTOR)
    exponent = abs(math.log10(factor))
    power = 3 * round(exponent / 3)
    if power and abs(exponent - power) < 0.7:
        times, mend = f"1e{power}", f"1e{power if factor < 1 else -power}"
        example = f", as between {_UNITS[power]}" if power in _UNITS else ""
    else:  # the EEG's own size varies, so one digit is all that is known
        rounded = 10 ** round(exponent) if abs(exponent - round(exponent)) < 0.15 else 10**exponent
        rounded = float(f"{rounded:.1g}")
        times, example = f"{rounded:g}", ""
        mend = times if factor < 1 else f"{1 / rounded:.2g}"
    return (
        f"The signals are about {times} times {'smaller' if factor < 1 else 'larger'} than those "
        f"that the model was fitted on{example}. If the unit or the gain differs, multiply them "
        f"by {mend} (--gain {mend})."
    )
