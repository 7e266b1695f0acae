"""The features of a window, and the classifier that is left to learn from them."""

from collections.abc import Iterator, Sequence
from typing import Any, Self

import numpy as np
from sklearn.base import clone, is_classifier
from sklearn.pipeline import Pipeline

from .._core.params import refuse
from .._core.saving import Versioned
from ..classifier import TFClassifier
from ..classifier._bank import FeatureBank, plan_bank
from ..classifier._smooth import SmoothKernelClassifier
from ..classifier._stack import StackedClassifier
from ..compose import PerEpoch
from ..compose._chain import fit_to_shape, gives_features, is_ours, leaves, run
from ..features.of_signals._low_pass import low_pass, low_pass_layout
from ..preprocessing import resample
from ._quality import channel_faults, usual_range
from ._recordings import ContinuousRecording

_N_EXAMPLES = 200  # windows that tell the usual range of the signals and of the features
_CHANNEL_FAMILIES = ("bands", "amplitude")  # those of the bank that need only one channel


class WindowFeatures(Versioned):
    """How a detector cuts and describes windows. It is fitted without the labels.

    Parameters
    ----------
    transformer : transformer or None
        A recipe's leading steps, from signals to features.
    per_channel : bool
        Describe each channel by the bank instead, so that the channels can be pooled. With
        neither, the classifier gets the windows' samples.
    sfreq, duration, step, baseline, smoothing
        As in `EventDetector`.

    Attributes
    ----------
    n_channels_ : int
    usual_range_ : float or None
        Of a channel within half a second. Flat and clipped are judged against it.
    sfreq_, n_times_
        The rate and length to which each window is brought.
    transformer_ : transformer or None
    floors_ : ndarray of shape (n_features,)
        Above 0 for the features that are taken as logarithms.
    means_ : ndarray of shape (n_features,)
    """

    def __init__(
        self,
        transformer: Any = None,
        *,
        per_channel: bool = False,
        sfreq: float,
        duration: float,
        step: float,
        baseline: float | None,
        smoothing: float,
    ) -> None:
        self.transformer = transformer
        self.per_channel = per_channel
        self.sfreq = sfreq
        self.duration = duration
        self.step = step
        self.baseline = baseline
        self.smoothing = smoothing

    @property
    def keeps_samples(self) -> bool:
        return self.transformer is None and not self.per_channel

    def centres(self, numbers: Any) -> Any:
        """The seconds at the middle of the windows with these numbers."""
        return numbers * self.step + self.duration / 2

    def fit(self, recordings: Sequence[ContinuousRecording]) -> Self:
        """Learn the usual range of the signals, and the scale of each feature."""
        self.n_channels_ = recordings[0].n_channels
        self.sfreq_, self.n_times_ = self.sfreq, window_length(self.duration, self.sfreq)
        if self.per_channel:
            self.sfreq_, self.n_times_ = low_pass_layout(self.sfreq_, self.n_times_)

        examples = list(_example_windows(recordings, self.duration))
        ranges = [usual_range(windows, sfreq) for windows, sfreq in examples]
        ranges = [one for one in ranges if one]
        self.usual_range_ = float(np.median(ranges)) if ranges else None  # type: ignore[arg-type]
        good = self._good_windows(examples)

        self.transformer_ = None
        if self.transformer is not None:
            self.transformer_ = fit_to_shape(self.transformer, good)
        if not self.keeps_samples:
            features = self._describe(good)
            table = features.reshape(-1, features.shape[-1])
            # A count that is often zero has no useful logarithm.
            takes_log = (table.min(axis=0) >= 0) & (np.mean(table > 0, axis=0) > 0.95)
            self.floors_ = 1e-6 * np.median(table, axis=0) * takes_log
            self.means_ = self._logs(table).astype(np.float32).mean(axis=0, dtype=np.float64)
        return self

    def transform(self, windows: np.ndarray, sfreq: float) -> np.ndarray:
        """Describe (n_windows, n_channels, n_times) at any rate.

        The result is (n_windows, n_channels, n_features) if `per_channel`, and
        (n_windows, 1, n_features) with a `transformer`.
        """
        windows = self._at_own_rate(windows, sfreq)
        if self.keeps_samples:
            return windows
        return (self._logs(self._describe(windows)) - self.means_).astype(np.float32)

    def _good_windows(self, examples: list[tuple[np.ndarray, float]]) -> np.ndarray:
        """The examples without a bad channel; if `per_channel`, each good channel on its own."""
        good = []
        for windows, sfreq in examples:
            is_good = channel_faults(windows, sfreq, self.usual_range_) == 0
            kept = windows[is_good][:, None] if self.per_channel else windows[is_good.all(axis=1)]
            if len(kept):
                good.append(self._at_own_rate(kept, sfreq))
        if not good:
            raise ValueError(
                f"The recordings have no window of {self.duration:g} s without a flat, clipped or "
                "missing channel. Lower duration, or leave such channels out."
            )
        return np.concatenate(good)

    def _at_own_rate(self, windows: np.ndarray, sfreq: float) -> np.ndarray:
        if self.per_channel:
            return low_pass(windows, sfreq, self.n_times_)
        if windows.shape[-1] != self.n_times_:
            windows = resample(windows, sfreq=sfreq, new_sfreq=self.sfreq_)[..., : self.n_times_]
        n_lacking = self.n_times_ - windows.shape[-1]
        return np.pad(windows, ((0, 0), (0, 0), (0, n_lacking)), "edge")

    def _describe(self, windows: np.ndarray) -> np.ndarray:
        if not self.per_channel:
            return run(self.transformer_, windows)[:, None]
        channels = windows.reshape(-1, 1, self.n_times_)
        features = _bank_of_one_channel(channels, self.sfreq_)
        return features.reshape(*windows.shape[:2], -1)

    def _logs(self, features: np.ndarray) -> np.ndarray:
        """In logarithms, the difference from a baseline is a ratio, whatever the amplitude."""
        takes_log = self.floors_ > 0
        above_floor = np.maximum(features / np.where(takes_log, self.floors_, 1), 1)
        return np.where(takes_log, np.log(above_floor), features)


def window_length(duration: float, sfreq: float) -> int:
    return max(round(duration * sfreq), 2)


def _example_windows(
    recordings: Sequence[ContinuousRecording], duration: float
) -> Iterator[tuple[np.ndarray, float]]:
    """Yield windows from all over the recordings, each recording's with its rate."""
    chosen = recordings[:: int(np.ceil(len(recordings) / _N_EXAMPLES))]
    n_each = _N_EXAMPLES // len(chosen) + 2
    for recording in chosen:
        length = window_length(duration, recording.sfreq)
        longest = recording.stretches[:, 2].argmax()
        _, first, n_samples = recording.stretches[longest].tolist()
        if n_samples >= length:
            starts = np.linspace(first, first + n_samples - length, n_each).astype(int)
            windows = [recording.samples(start, start + length) for start in starts.tolist()]
            yield np.array(windows, float), recording.sfreq


def split_estimator(estimator: Any, sfreq: float) -> tuple[Any, bool, Any]:
    """Part an estimator into `transformer` and `per_channel` of `WindowFeatures`, and the rest."""
    if estimator is None:
        estimator = TFClassifier(sfreq, class_weight="balanced")
    is_estimator = hasattr(estimator, "__sklearn_tags__") and not isinstance(estimator, type)
    if not is_estimator or not is_classifier(estimator):
        refuse("estimator", estimator, "a classifier, such as TFClassifier or a recipe")
    model, per_channel = _with_bank_alone(clone(estimator))
    n_leading = _count_leading_steps(model)
    if not n_leading:
        return None, False, model
    return None if per_channel else model[:n_leading], per_channel, model[n_leading:]


def _count_leading_steps(model: Any) -> int:
    """How many of a pipeline's first steps learn nothing and end in features."""
    steps = model.steps[:-1] if isinstance(model, Pipeline) else []
    count = 0
    for position, (_, step) in enumerate(steps, 1):
        if not isinstance(step, PerEpoch) and not is_ours(step):
            break
        if gives_features(step):
            count = position
    return count


def _with_bank_alone(model: Any) -> tuple[Any, bool]:
    """Rebuild the default model for windows, and say whether its bank is the plain one.

    The other experts need epochs that are locked to a cue. The bank's classifier is smoothed
    more, because not every second of an event shows it.
    """
    if type(model) is TFClassifier:
        model = model._as_pipeline()
    elif isinstance(model, Pipeline) and type(model[-1]) is TFClassifier:
        model = Pipeline([*model.steps[:-1], *model[-1]._as_pipeline().steps])
    n_leading = _count_leading_steps(model)
    if not n_leading:
        return model, False
    name, stack = model.steps[-1]
    if isinstance(stack, StackedClassifier):
        smooth = SmoothKernelClassifier(stack.class_weight, stack.random_state)
        model = Pipeline([*model.steps[:-1], (name, smooth)])
    *before, bank = leaves(model[:n_leading])
    if not isinstance(bank, FeatureBank):
        return model, False
    path = next(path for path, step in model.get_params().items() if step is bank)
    model.set_params(**{path: FeatureBank(bank.sfreq, bank.features, experts="bank")})
    return model, not before and bank.features is None


def _bank_of_one_channel(epochs: np.ndarray, sfreq: float) -> np.ndarray:
    return plan_bank(sfreq, 1, epochs.shape[-1], _CHANNEL_FAMILIES, False).describe(epochs)
