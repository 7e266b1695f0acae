"""Tell when a model's score may come from the eyes or muscles, and not from the brain.

A small fixed model, the probe, is given only the suspect channels, in the same folds. They are
named if the probe earns much of the model's gain over guessing, and if its held-out answers go
with the model's among epochs of the same target, which two independent cues would not.
"""

import re
from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

import numpy as np
from scipy.stats import rankdata

from .._core.inputs import LARGEST_SAMPLE
from .._core.kinds import kind_from_name
from .._core.recording import detach
from .._core.stats import ratio
from ..compose._chain import leaves, stated_rate
from ..preprocessing import ChannelPicker
from ._folds import OutOfFold
from ._splits import Split

_FIRST_SITE = r"(eeg|raw)?[ _.]*({})(?![a-z0-9])"
_NEAR_THE_EYES = re.compile(_FIRST_SITE.format(r"fp[12z]|af[78]|f[789]|f10"), re.IGNORECASE)
_FAR_FROM_THE_EYES = re.compile(
    _FIRST_SITE.format(r"c[1-4z]|(cp|tp|p|po|o)(\d+|z)|t[56]"), re.IGNORECASE
)
_HIGH_PASS = (
    "; and as the eyes reach other channels too, remove the slow potentials, as "
    "BandpassFilter(sfreq, low=8) does, if the task allows it"
)
_MOST_CHANNELS = 8
_SLOW_RATE = 8  # means in a second, which keep what lies below about 4 Hz
_N_POTENTIALS = 8  # for each channel, so that long epochs cost no more
_VALUES_AT_ONCE = 2**20
_LEAST_EPOCHS = 20
_PENALTY = 0.1  # of the ridge, for features of unit variance
_LEAST_SHARE = 0.5  # of the model's gain over guessing
_LEAST_LEAD = 1.25  # of the gain at the forehead over that far from the eyes
_LEAST_AGREEMENT = 0.2
_STANDARD_ERRORS = 2.5  # by which a gain or an agreement must exceed 0


class _Suspect(NamedTuple):
    """Channels that may carry an artefact, and others that would show the brain's share of it."""

    source: str
    cue: str
    channels: list[int]
    controls: list[int]
    further_mend: str = ""


def find_artefacts(
    estimator: Any,
    X: Any,
    y: np.ndarray,
    splits: list[Split],
    out_of_fold: OutOfFold,
    is_regression: bool,
) -> tuple[str, ...]:
    """A message for each kind of artefact that the model seems to lean on."""
    if not isinstance(X, np.ndarray) or X.ndim != 3 or X.dtype.kind not in "iuf":
        return ()
    picker = _leading_picker(estimator, X)
    recording = detach(X[:1] if picker is None else picker.transform(X[:1]))[1]
    suspects = list(_suspects(recording.ch_names or ()))
    if not suspects or len(np.unique(out_of_fold.indices)) < _LEAST_EPOCHS:
        return ()
    judge = _Judge(y, splits, out_of_fold, is_regression)
    if not judge.beats_guessing(judge.model_score):
        return ()
    sfreq = recording.sfreq or stated_rate(estimator)

    def probe(channels: list[int], suspect: _Suspect) -> np.ndarray:
        batches = _batches(X, picker, channels)
        return judge.probe(np.concatenate([_describe(one, sfreq, suspect) for one in batches]))

    messages = []
    for suspect in suspects:
        answers = probe(suspect.channels, suspect)
        score, agreement = judge.score(answers), judge.agreement(answers)
        if not judge.explains_model(score, agreement):
            continue
        if suspect.controls:
            control_score = judge.score(probe(suspect.controls, suspect))
            if score - judge.chance < _LEAST_LEAD * (control_score - judge.chance):
                continue
        names = ", ".join(np.array(recording.ch_names)[suspect.channels])
        messages.append(
            f"The score may come from {suspect.source}: {suspect.cue} at {names} alone give "
            f"{judge.in_words(score)}, and that small model's answers go with this model's among "
            f"epochs of the same target (correlation {agreement:.2f}). To see what the brain "
            f"gives, leave these channels out (ChannelPicker, --channels){suspect.further_mend}."
        )
    return tuple(messages)


def _leading_picker(estimator: Any, X: np.ndarray) -> ChannelPicker | None:
    """A fitted copy of the model's first step, if that chooses the channels that it sees."""
    first = next(leaves(estimator), None)
    return ChannelPicker(**first.get_params()).fit(X[:1]) if type(first) is ChannelPicker else None


def _suspects(names: Sequence[str]) -> Iterator[_Suspect]:
    kinds = [kind_from_name(name) for name in names]

    def some(is_wanted: list[bool]) -> list[int]:
        found = np.flatnonzero(is_wanted)
        places = np.linspace(0, len(found) - 1, min(len(found), _MOST_CHANNELS))
        return found[places.round().astype(int)].tolist()

    near = some([bool(_NEAR_THE_EYES.match(name)) for name in names])
    far = some([bool(_FAR_FROM_THE_EYES.match(name)) for name in names])
    eog, emg = (some([kind == wanted for kind in kinds]) for wanted in ("eog", "emg"))
    if near:
        yield _Suspect("the eyes", "slow potentials", near, far, _HIGH_PASS)
    if eog:
        yield _Suspect("the eyes", "the EOG's slow potentials", eog, [], _HIGH_PASS)
    if emg:
        yield _Suspect("muscles", "the EMG's amplitudes", emg, [])


def _batches(
    X: np.ndarray, picker: ChannelPicker | None, channels: list[int]
) -> Iterator[np.ndarray]:
    size = max(_VALUES_AT_ONCE // X[0].size, 1)
    for start in range(0, len(X), size):
        epochs = X[start : start + size]
        signals = np.asarray(epochs if picker is None else picker.transform(epochs))[:, channels]
        yield np.where(np.abs(signals) <= LARGEST_SAMPLE, signals, 0).astype(np.float64)


def _describe(signals: np.ndarray, sfreq: float | None, suspect: _Suspect) -> np.ndarray:
    """The probe's features: the course of a gaze, and the size of blinks or of muscle activity."""
    if suspect.source == "muscles":
        return _log_size(np.diff(signals, prepend=signals[..., :1]))
    n_means = round(_SLOW_RATE * signals.shape[-1] / sfreq) if sfreq else 0
    slow = _means(signals - signals.mean(axis=-1, keepdims=True), max(n_means, _N_POTENTIALS))
    potentials = _means(slow, _N_POTENTIALS).reshape(len(signals), -1)
    if suspect.cue == "slow potentials" and not suspect.controls:
        return potentials  # their size could as well be that of the brain's delta waves
    return np.hstack([potentials, _log_size(slow)])


def _means(signals: np.ndarray, count: int) -> np.ndarray:
    """The means of `count` pieces of nearly equal length."""
    n_times = signals.shape[-1]
    edges = np.linspace(0, n_times, min(count, n_times) + 1).astype(int)
    return np.add.reduceat(signals, edges[:-1], axis=-1) / np.diff(edges)


def _log_size(signals: np.ndarray) -> np.ndarray:
    return np.log(signals.std(axis=-1) + np.finfo(np.float32).tiny)


class _Judge:
    """Scores the probe as the model was scored. Answers have a column for each class."""

    def __init__(
        self, y: np.ndarray, splits: list[Split], out_of_fold: OutOfFold, is_regression: bool
    ) -> None:
        self.splits, self.out_of_fold, self.is_regression = splits, out_of_fold, is_regression
        predictions = out_of_fold.predictions[:, None]
        if is_regression:
            self.targets, self.chance = y[:, None].astype(np.float64), 0.0
        else:
            classes = np.unique(y)
            self.targets, self.chance = (y[:, None] == classes).astype(np.float64), 1 / len(classes)
            predictions = predictions == classes
        self.tested = self.targets[out_of_fold.indices]
        self.n_epochs = len(np.unique(out_of_fold.indices))
        self.model_score = self.score(predictions.astype(np.float64))
        values = out_of_fold.decision_values
        self.model_answers = predictions.astype(np.float64) if values is None else values

    def probe(self, features: np.ndarray) -> np.ndarray:
        """The held-out answers of a ridge regression, in the order of the model's."""
        answers = np.empty_like(self.tested)
        for fold, (train, _) in enumerate(self.splits):
            rows = np.flatnonzero(self.out_of_fold.folds == fold)
            test = self.out_of_fold.indices[rows]
            answers[rows] = self._fit_predict(features[train], self.targets[train], features[test])
        return answers

    def _fit_predict(self, train: np.ndarray, targets: np.ndarray, test: np.ndarray) -> np.ndarray:
        centres = np.median(train, axis=0)
        spreads = np.median(np.abs(train - centres), axis=0)
        # The inverse sine tames the outliers that these channels are full of.
        train, test = (np.arcsinh(ratio(part - centres, spreads)) for part in (train, test))
        weights = np.ones(len(train))
        if not self.is_regression:  # each class counts alike
            weights = 1 / (targets @ targets.sum(axis=0))
        weights /= weights.sum()
        means, mean_target = weights @ train, weights @ targets
        weighted = (train - means).T * weights
        covariance = weighted @ (train - means) + _PENALTY * np.eye(len(means))
        return (test - means) @ np.linalg.solve(covariance, weighted @ targets) + mean_target

    def score(self, answers: np.ndarray) -> float:
        """Balanced accuracy, or R²."""
        if self.is_regression:
            errors, variance = np.mean((answers - self.tested) ** 2), self.tested.var()
            return float(1 - errors / variance) if variance else 0.0
        is_right = answers.argmax(axis=1) == self.tested.argmax(axis=1)
        counts = self.tested.sum(axis=0)
        return float(np.mean((is_right @ self.tested)[counts > 0] / counts[counts > 0]))

    def beats_guessing(self, score: float) -> bool:
        if self.is_regression:
            return score > _STANDARD_ERRORS**2 / self.n_epochs
        counts = self.tested.mean(axis=0) * self.n_epochs
        variances = self.chance * (1 - self.chance) / counts[counts > 0]
        return bool(score - self.chance > _STANDARD_ERRORS * np.sqrt(variances.sum()) * self.chance)

    def agreement(self, answers: np.ndarray) -> float:
        """The correlation of the ranks of both models' answers, less what the target explains."""
        columns = rankdata(self.tested, axis=0) if self.is_regression else self.tested
        design = np.column_stack([np.ones(len(columns)), columns])
        residuals = []
        for values in (answers, self.model_answers):
            ranks = rankdata(values, axis=0)
            residuals.append((ranks - design @ np.linalg.lstsq(design, ranks, None)[0]).round(6))
        own, other = residuals
        return float(ratio(np.sum(own * other), np.linalg.norm(own) * np.linalg.norm(other)))

    def explains_model(self, score: float, agreement: float) -> bool:
        is_much = score - self.chance >= _LEAST_SHARE * (self.model_score - self.chance)
        agrees = agreement > max(_LEAST_AGREEMENT, _STANDARD_ERRORS / np.sqrt(self.n_epochs))
        return bool(is_much and agrees and self.beats_guessing(score))

    def in_words(self, score: float) -> str:
        if self.is_regression:
            return f"an R2 of {score:.2f} (the model: {self.model_score:.2f})"
        return (
            f"a balanced accuracy of {score:.1%} (the model: {self.model_score:.1%}; guessing: "
            f"{self.chance:.1%})"
        )
