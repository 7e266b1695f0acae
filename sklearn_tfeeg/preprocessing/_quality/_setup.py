"""Tell what is wrong with a whole recording: a bad channel, or another gain, reference or mains."""

import warnings
from collections.abc import Sequence
from typing import Self

import numpy as np
from sklearn.base import BaseEstimator

from ..._core.stats import ratio, remove_mean
from ..._core.units import SignalWarning, gain_message
from ._check import MAINS, Findings, bulk
from ._faults import CLIPPED, FLAT, GOOD, NOISY, QUALITIES, UNUSUAL

_LEAST_GAIN = np.log(5)
_ENOUGH_EPOCHS = 8  # to judge by their spread, and not by each alone
_MOST_VALUES = 2**18  # of each batch, for the covariance
_CANCELLED = 1e-4  # the power that is left of a reference, over what independent channels give
_BRIDGED = 1e-3  # likewise, of the difference of two channels
_BRIEF, _OFTEN = 0.05, 0.4  # shares of the epochs
_AVERAGE = "use ChannelPicker(reference='average') or --reference average"
_ADVICE = {
    FLAT: "Check that electrode, and that it is not this recording's reference.",
    CLIPPED: "Check that electrode's offset and the amplifier's range.",
    NOISY: "Check that electrode's contact.",
    UNUSUAL: "Check that electrode's contact and gain.",
}


class Tally:
    """What a recording's epochs showed, gathered a batch at a time."""

    def __init__(self) -> None:
        self.batches: list[Findings] = []
        self.products: np.ndarray | int = 0  # of the channels, summed over epochs of equal size
        self.n_samples = 0

    def add(self, signals: np.ndarray, findings: Findings) -> None:
        self.batches.append(findings)
        some = remove_mean(signals[:: signals.size // _MOST_VALUES + 1])
        products = some @ some.swapaxes(1, 2)
        traces = products.trace(axis1=1, axis2=2)
        self.products = self.products + (products / (traces + (traces == 0))[:, None, None]).sum(0)
        self.n_samples += len(some) * some.shape[-1]

    def findings(self) -> Findings:
        """Those of all epochs so far."""
        if len(self.batches) > 1:
            columns = zip(*(vars(batch).values() for batch in self.batches), strict=True)
            self.batches = [Findings(*map(np.concatenate, columns))]
        return self.batches[0]


class SetupCheck(BaseEstimator):
    """Compare a recording as a whole with the training set.

    Attributes
    ----------
    levels_ : ndarray of shape (2,)
        The bulk of the training epochs' sizes, as in `Findings`.
    mains_ : ndarray of shape (2,)
        The highest usual power of each of `MAINS`, as in `Findings`.
    covariance_ : ndarray of shape (n_channels, n_channels)
    reference_ : ndarray of shape (n_channels,), or None
        The mixture of channels that cancels in the training set, as an average reference does.
    """

    def fit(self, tally: Tally, classes: np.ndarray, is_dead: np.ndarray) -> Self:
        """Learn from the training set's tally; `is_dead` marks the channels that it lacks."""
        findings = tally.findings()
        has_signal = findings.is_usable.any(axis=1)
        self.levels_ = np.nan_to_num(bulk(np.where(has_signal, findings.levels, np.nan), classes))
        self.mains_ = bulk(findings.mains, classes)[1]
        self.is_dead_ = is_dead
        self.covariance_ = np.asarray(tally.products)
        self.reference_ = self._reference_in(tally)
        return self

    def warn(self, tally: Tally, names: Sequence[str], remedy: str) -> None:
        """Warn of all that is off. `remedy` says what is done about a bad channel."""
        findings = tally.findings()
        gain = self._gain(findings)
        messages = [message for message in (gain, self.wiring(tally, names)) if message]
        if findings.quality.any():
            has_cause = bool(gain or self._mains(findings))
            messages += self._channels(findings, names, remedy, has_cause=has_cause)
        for message in messages:
            warnings.warn(message, SignalWarning, stacklevel=3)

    def wiring(self, tally: Tally, names: Sequence[str]) -> str | None:
        """Tell of mains, another reference or a bridge. Each would also pass for the next."""
        mains = self._mains(tally.findings())
        return mains or self._reference(tally, names) or self._bridge(tally, names)

    def _gain(self, findings: Findings) -> str | None:
        if len(findings.levels) < _ENOUGH_EPOCHS and not findings.is_off_scale.any():
            return None
        # A channel that looks bad for its size alone is evidence of a gain; flat ones are not.
        levels = findings.levels[(findings.quality != FLAT).any(axis=1)]
        if not len(levels):
            return None
        low, middle, high = np.quantile(levels, [0.1, 0.5, 0.9])
        lowest, highest = self.levels_
        # The recording may hold any mix of the classes, so only what none of them reaches counts.
        is_larger = middle > highest + np.log(1.5) or high > highest + np.log(3)
        is_smaller = middle < lowest - np.log(1.5) or low < lowest - np.log(3)
        is_off = (is_larger and middle > _LEAST_GAIN) or (is_smaller and middle < -_LEAST_GAIN)
        is_noise = (findings.quality == NOISY).all(axis=1).mean() > 0.9
        if findings.is_off_scale.mean() > 0.5 or (is_off and not is_noise):
            return gain_message(float(np.exp(middle)))
        return None

    def _mains(self, findings: Findings) -> str | None:
        is_strong = findings.mains > np.maximum(10 * self.mains_, 1)
        for freq, n_strong in zip(MAINS, is_strong.sum(axis=0).tolist(), strict=True):
            if n_strong > len(is_strong) / 2:
                return (
                    f"The signals hold strong mains at {freq} Hz, which the training set did not. "
                    f"Remove it first: BandpassFilter(sfreq, notch={freq}), or --notch {freq}."
                )
        return None

    def _reference(self, tally: Tally, names: Sequence[str]) -> str | None:
        if not self._has_enough_samples(tally):
            return None
        new, old = np.asarray(tally.products), self.covariance_
        if not new.any():
            return None
        if self.reference_ is not None:
            is_kept = _power_left(new, self.reference_) < 100 * _CANCELLED
            if is_kept or (tally.findings().quality.any(axis=1).mean() > _OFTEN):
                return None  # a bad channel also keeps a reference from cancelling
            was = _describe(self.reference_, names)
            cause = f"The training set was referenced to {was}, but these signals are not."
            return f"{cause} Subtract that from every channel; if it is the average, {_AVERAGE}."
        has_enough_epochs = len(tally.findings().levels) >= _ENOUGH_EPOCHS
        average = ~self.is_dead_ / np.count_nonzero(~self.is_dead_)
        reference = average if _power_left(new, average) < _CANCELLED else None
        if reference is None and has_enough_epochs:
            reference = self._reference_in(tally)
        if reference is None and has_enough_epochs:
            reference = self._reference_channel(new)
        if reference is not None and _power_left(old, reference) > 30 * _CANCELLED:
            now = _describe(reference, names)
            cause = f"The signals seem to be referenced to {now}, and the training set was not."
        elif has_enough_epochs and _in_common(new, average) > max(8 * _in_common(old, average), 1):
            cause = "The channels have far more in common than in training: another reference?"
        else:
            return None
        return f"{cause} Use the training set's reference, or train again and {_AVERAGE} in both."

    def _has_enough_samples(self, tally: Tally) -> bool:
        """With few, some mixture of the channels cancels by chance."""
        n_live = int(np.count_nonzero(~self.is_dead_))
        return n_live > 1 and tally.n_samples >= 8 * n_live

    def _reference_in(self, tally: Tally) -> np.ndarray | None:
        """The mixture of live channels, with weights that sum to 1, that cancels; if any does."""
        products = np.asarray(tally.products)
        live = np.flatnonzero(~self.is_dead_ & (products.diagonal() > 1e-6 * products.max()))
        if len(live) < 2 or not self._has_enough_samples(tally):
            return None
        among = products[live][:, live] + 1e-9 * products.max() * np.eye(len(live))
        weights = np.zeros(len(products))
        weights[live] = np.linalg.solve(among, np.ones(len(live)))
        weights /= weights.sum()
        # Close neighbours also nearly cancel, but only with weights of opposite signs.
        is_mixture = weights.min() > -0.1 * weights.max()
        return weights if is_mixture and _power_left(products, weights) < _CANCELLED else None

    def _reference_channel(self, new: np.ndarray) -> np.ndarray | None:
        """A flat channel, if the others look as if it had been subtracted from them."""
        is_flat = (new.diagonal() <= 1e-6 * new.max()) & ~self.is_dead_
        others = np.flatnonzero(~is_flat & ~self.is_dead_)
        if is_flat.sum() != 1 or len(others) < 2:
            return None
        subtraction = np.eye(len(new)) - is_flat
        candidates = self.covariance_, subtraction @ self.covariance_ @ subtraction.T
        found, *expected = (_correlations(c[others][:, others]) for c in (new, *candidates))
        as_dead, as_reference = (np.linalg.norm(found - one) for one in expected)
        return is_flat.astype(np.float64) if as_reference < as_dead / 2 else None

    def _bridge(self, tally: Tally, names: Sequence[str]) -> str | None:
        """Name two channels that are alike, as they were not in training."""
        new = np.asarray(tally.products)
        if len(tally.findings().levels) < _ENOUGH_EPOCHS:
            return None
        now, before = _differences(new), _differences(self.covariance_)
        is_live = new.diagonal() > 1e-6 * new.max()
        is_bridged = (now < _BRIDGED) & (30 * now < before) & is_live & is_live[:, None]
        pairs = np.argwhere(np.triu(is_bridged, 1)).tolist()
        if not pairs:
            return None
        first, second = pairs[0]
        more = f", as do {len(pairs) - 1} more pair(s)" if len(pairs) > 1 else ""
        return (
            f"{names[first]} and {names[second]} carry the same signal{more}, unlike in training, "
            "which can mislead the model. Check for gel that bridges them, or a copied channel."
        )

    def _channels(
        self, findings: Findings, names: Sequence[str], remedy: str, *, has_cause: bool
    ) -> list[str]:
        """A message for each kind of fault that some channels have often."""
        n_epochs = len(findings.quality)
        quality = findings.quality * (~findings.is_usable & ~self.is_dead_)
        if has_cause:  # a gain or the mains explain the epochs in which every channel looks bad
            quality[~findings.is_usable.any(axis=1)] = GOOD
        messages = []
        for fault, advice in _ADVICE.items():
            counts = np.count_nonzero(quality == fault, axis=0)
            is_often = counts > (_BRIEF if fault == FLAT else _OFTEN) * n_epochs
            if is_often.any():
                which = [names[channel] for channel in np.flatnonzero(is_often).tolist()]
                listed = ", ".join(which[:8]) + (f" and {len(which) - 8} more" * (len(which) > 8))
                word = "far fainter than in training" if fault == UNUSUAL else QUALITIES[fault]
                verb, share = ("is", "") if len(which) == 1 else ("are", "up to ")
                when = f" in {share}{counts.max()} of {n_epochs} epochs" * (n_epochs > 1)
                messages.append(f"{listed} {verb} {word}{when}. {remedy} {advice}")
        drops_out = (findings.quality == FLAT) & findings.is_usable
        for channel in np.flatnonzero(drops_out.sum(axis=0) > _OFTEN * n_epochs).tolist():
            messages.append(
                f"{names[channel]} is flat for a part of {drops_out[:, channel].sum()} of "
                f"{n_epochs} epoch(s), and is used as it is. Check that electrode's lead."
            )
        return messages


def _power_left(covariance: np.ndarray, weights: np.ndarray) -> float:
    """Of a mixture of channels, over what it would be if they were independent."""
    return float(ratio(weights @ covariance @ weights, weights**2 @ covariance.diagonal()))


def _differences(covariance: np.ndarray) -> np.ndarray:
    """`_power_left` of the difference of each two channels."""
    sums = covariance.diagonal() + covariance.diagonal()[:, None]
    return ratio(sums - 2 * covariance, sums)


def _in_common(covariance: np.ndarray, average: np.ndarray) -> float:
    """The power of the channels' mean over that of their differences, which no reference moves."""
    common = average @ covariance @ average
    return float(ratio(common, average @ covariance.diagonal() - common))


def _correlations(covariance: np.ndarray) -> np.ndarray:
    spreads = np.sqrt(covariance.diagonal())
    return ratio(covariance, spreads * spreads[:, None])


def _describe(reference: np.ndarray, names: Sequence[str]) -> str:
    is_used = reference > 0.2 * reference.max()
    used = [names[channel] for channel in np.flatnonzero(is_used).tolist()]
    is_average = len(used) > 2 or len(used) == len(names)
    return "the average of the channels" if is_average else " and ".join(used)
