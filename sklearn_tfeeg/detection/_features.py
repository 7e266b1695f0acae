"""The features of a window, and the classifier that is left to learn from them."""

import math
from collections.abc import Iterator, Sequence
from typing import Any, Self

import numpy as np
from sklearn.base import clone, is_classifier
from sklearn.pipeline import Pipeline

from .._core.inputs import LARGEST_SAMPLE
from .._core.params import refuse
from .._core.recording import Recording, attach
from .._core.saving import Versioned
from ..classifier import TFClassifier
from ..classifier._bank import FeatureBank, plan_bank
from ..classifier._smooth import SmoothKernelClassifier
from ..classifier._stack import StackedClassifier
from ..compose import PerEpoch
from ..compose._chain import fit_to_shape, gives_features, is_ours, leaves, run
from ..features.of_signals._low_pass import low_pass, low_pass_layout
from ..io.labels._annotations import Span
from ..preprocessing import resample
from ..preprocessing._quality._check import ChannelCheck
from ..preprocessing._quality._faults import GOOD, NOISY, find_faults, usual_range
from ._gain import even_gain, plausible_ranges
from ._recordings import ContinuousRecording, LabelledRecording, is_within
from ._wiring import fit_setup

_N_EXAMPLES = 200  # windows that tell the usual range of the signals and of the features
_N_OF_A_CLASS = 300  # windows that tell what events and background may look like
_GAIN_OF_EVENTS = 4
_CHANNEL_FAMILIES = ("bands", "amplitude")  # those of the bank that need only one channel


class WindowFeatures(Versioned):
    """How a detector cuts and describes windows.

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
    check_ : ChannelCheck or None
        Judges each channel on its own, since an event may be large in any one of them.
    plausible_ranges_ : ndarray of shape (3,), or None
        For `GainCheck`.
    setup_ : SetupCheck or None
        For `WiringCheck`.
    gain_slopes_ : ndarray of shape (n_features,), or None
        How each feature grows with the logarithm of a gain.
    usual_level_ : float
        The `level` of the training background.
    seeks_gain_steps_ : bool
        False if the events themselves look like a higher gain.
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

    def fit(self, labelled: Sequence[LabelledRecording]) -> Self:
        """Learn the usual range of the signals, their limits, and the scale of each feature."""
        recordings = [one.recording for one in labelled]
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
            with_rate = attach(good, Recording(sfreq=self.sfreq_))
            self.transformer_ = fit_to_shape(self.transformer, with_rate)
        if not self.keeps_samples:
            features = self._describe(good)
            table = features.reshape(-1, features.shape[-1])
            # A count that is often zero has no useful logarithm.
            takes_log = (table.min(axis=0) >= 0) & (np.mean(table > 0, axis=0) > 0.95)
            self.floors_ = 1e-6 * np.median(table, axis=0) * takes_log
            self.means_ = self._logs(table).astype(np.float32).mean(axis=0, dtype=np.float64)

        background = list(_class_windows(labelled, self.duration, in_events=False))
        events = list(_class_windows(labelled, self.duration, in_events=True))
        ranges = [one for example in background if (one := usual_range(*example))]
        self.plausible_ranges_ = plausible_ranges(ranges) if ranges else None  # type: ignore[arg-type]
        self.setup_ = fit_setup(background, self.usual_range_)
        quiet, active = self._whole_windows(background), self._whole_windows(events)
        self.check_ = _fit_check(quiet, active, self.sfreq_)
        self.gain_slopes_: Any = None
        self.usual_level_, self.seeks_gain_steps_ = 0.0, False
        if len(quiet) and len(active) and not self.keeps_samples:
            self._fit_gain(quiet[:: len(quiet) // 100 + 1], active[:: len(active) // 50 + 1])
        return self

    def transform(self, windows: np.ndarray) -> np.ndarray:
        """Describe (n_windows, n_channels, n_times), as `at_own_rate` gives them.

        The result is (n_windows, n_channels, n_features) if `per_channel`, and
        (n_windows, 1, n_features) with a `transformer`.
        """
        if self.keeps_samples:
            return windows
        return (self._logs(self._describe(windows)) - self.means_).astype(np.float32)

    def is_noisy(self, windows: np.ndarray, recorded_rate: float) -> np.ndarray:
        """Whether each channel is larger than EEG can be, or swings slowly and widely."""
        # A recording that lacks the top octave would look like slow swings throughout.
        if self.check_ is None or recorded_rate < 0.6 * self.sfreq_:
            return np.zeros(windows.shape[:2], bool)
        found = self.check_.examine(windows.reshape(-1, 1, self.n_times_))
        is_too_large = found.is_off_scale & (found.levels > 0)
        return ((found.quality[:, 0] == NOISY) | is_too_large).reshape(windows.shape[:2])

    def level(self, features: np.ndarray) -> np.ndarray:
        """The logarithm of the size of the signals that gave these features."""
        return features @ self.gain_slopes_ / (self.gain_slopes_ @ self.gain_slopes_)

    def _fit_gain(self, background: np.ndarray, events: np.ndarray) -> None:
        features = self.transform(background)
        slopes = self.transform(math.e * background[:10]) - features[:10]
        typical = np.median(slopes, axis=(0, 1))
        is_steady = np.median(np.abs(slopes - typical), axis=(0, 1)) < 1e-3
        follows_gain = is_steady & (np.abs(typical) > 0.1)
        if follows_gain.any():
            self.gain_slopes_ = typical * follows_gain
            self.usual_level_ = float(np.median(self.level(features).mean(axis=1)))
            rise = np.median(self.transform(events), axis=0) - np.median(features, axis=0)
            self.seeks_gain_steps_ = even_gain(rise, self.gain_slopes_) < _GAIN_OF_EVENTS

    def _whole_windows(self, examples: list[tuple[np.ndarray, float]]) -> np.ndarray:
        """The examples that lack no sample, at the own rate."""
        whole = [np.zeros((0, self.n_channels_, self.n_times_))]
        for windows, sfreq in examples:
            kept = windows[(np.abs(windows) <= LARGEST_SAMPLE).all(axis=(1, 2))]
            if len(kept):
                whole.append(self.at_own_rate(kept, sfreq))
        return np.concatenate(whole)

    def _good_windows(self, examples: list[tuple[np.ndarray, float]]) -> np.ndarray:
        """The examples without a bad channel; if `per_channel`, each good channel on its own."""
        good = []
        for windows, sfreq in examples:
            is_good = find_faults(windows, sfreq, self.usual_range_)[0] == GOOD
            kept = windows[is_good][:, None] if self.per_channel else windows[is_good.all(axis=1)]
            if len(kept):
                good.append(self.at_own_rate(kept, sfreq))
        if not good:
            raise ValueError(
                f"The recordings have no window of {self.duration:g} s without a flat, clipped or "
                "missing channel. Lower duration, or leave such channels out."
            )
        return np.concatenate(good)

    def at_own_rate(self, windows: np.ndarray, sfreq: float) -> np.ndarray:
        """Bring windows at any rate to `sfreq_` and `n_times_`."""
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


def _class_windows(
    labelled: Sequence[LabelledRecording], duration: float, *, in_events: bool
) -> Iterator[tuple[np.ndarray, float]]:
    """Like `_example_windows`, of those whose middle is in an event, or of the others."""
    having = [one for one in labelled if one.spans or not in_events]
    chosen = having[:: len(having) // _N_OF_A_CLASS + 1]
    for one in chosen:
        recording, length = one.recording, window_length(duration, one.recording.sfreq)
        starts = _window_starts(recording, length, one.spans, in_events)
        n_taken = min(_N_OF_A_CLASS // len(chosen) + 2, len(starts))
        if n_taken:
            middles = (np.arange(n_taken) + 0.5) * len(starts) / n_taken
            taken = starts[middles.astype(int)].tolist()
            windows = [recording.samples(start, start + length) for start in taken]
            yield np.array(windows, float), recording.sfreq


def _window_starts(
    recording: ContinuousRecording, length: int, spans: list[Span], in_events: bool
) -> np.ndarray:
    starts = [np.zeros(0, int)]
    for position, first, n_samples in recording.stretches.tolist():
        offsets = np.arange(0, n_samples - length + 1, max(length // 4, 1))
        centres = (position + offsets + length / 2) / recording.sfreq
        starts.append(first + offsets[is_within(centres, spans) == in_events])
    return np.concatenate(starts)


def _fit_check(background: np.ndarray, events: np.ndarray, sfreq: float) -> ChannelCheck | None:
    """One check for all channels, with limits beyond each one's background and events."""
    if not len(background) or not len(events):
        return None
    largest = events[np.arange(len(events)), events.std(axis=-1).argmax(axis=1)]
    kinds = [*background.swapaxes(0, 1), *events.swapaxes(0, 1), largest]
    classes = np.repeat(np.arange(len(kinds)), [len(kind) for kind in kinds])
    check = ChannelCheck(sfreq).fit(np.concatenate(kinds)[:, None], classes)
    check.limits_["tilt"][1] = np.inf  # muscle is no fault: many seizures bring it
    return check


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
