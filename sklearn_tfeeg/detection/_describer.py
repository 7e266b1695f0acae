"""From windows to the features of the detector's classifier."""

from typing import Any, NamedTuple

import numpy as np
from sklearn.base import clone, is_classifier
from sklearn.pipeline import Pipeline

from .._core.params import refuse
from ..classifier import TFClassifier
from ..classifier._bank import FeatureBank, plan_bank
from ..classifier._smooth import SmoothKernelClassifier
from ..classifier._stack import StackedClassifier
from ..compose import PerEpoch
from ..compose._chain import fit_to_shape, gives_features, is_ours, leaves, run
from ..features.of_signals._low_pass import low_pass, low_pass_layout
from ..preprocessing import resample

_OF_ONE_CHANNEL = ("bands", "amplitude")


class Describer(NamedTuple):
    """Gives (n_windows, n_channels, n_features) for the default classifier, whose features are
    pooled over the channels later; a table with one such row for any other recipe; and the
    windows themselves for a classifier that has no leading features."""

    sfreq: float
    length: int
    steps: Any = None
    is_pooled: bool = False
    floors: Any = None  # above 0 for the columns that are taken as logarithms
    means: Any = None

    @property
    def has_features(self) -> bool:
        return self.is_pooled or self.steps is not None

    def at_own_rate(self, windows: np.ndarray, sfreq: float) -> np.ndarray:
        if self.is_pooled:
            return low_pass(windows, sfreq, self.length)
        if windows.shape[-1] != self.length:
            windows = resample(windows, sfreq=sfreq, new_sfreq=self.sfreq)[..., : self.length]
        return np.pad(windows, ((0, 0), (0, 0), (0, self.length - windows.shape[-1])), "edge")

    def features(self, windows: np.ndarray) -> np.ndarray:
        if not self.is_pooled:
            return run(self.steps, windows)[:, None]
        bank = plan_bank(self.sfreq, 1, self.length, _OF_ONE_CHANNEL, False)
        return bank.describe(windows.reshape(-1, 1, self.length)).reshape(*windows.shape[:2], -1)

    def describe(self, windows: np.ndarray, sfreq: float) -> np.ndarray:
        windows = self.at_own_rate(windows, sfreq)
        return self.on_one_scale(self.features(windows)) if self.has_features else windows

    def on_one_scale(self, features: np.ndarray) -> np.ndarray:
        """In logarithms, the difference from a baseline is a ratio, whatever the amplitude."""
        is_log = self.floors > 0
        logs = np.log(np.maximum(features / np.where(is_log, self.floors, 1), 1))
        return (np.where(is_log, logs, features) - self.means).astype(np.float32)

    def fitted_to(self, examples: np.ndarray) -> "Describer":
        """`examples` are sound windows at the describer's own rate."""
        if not self.has_features:
            return self
        fitted = self._replace(steps=self.steps and fit_to_shape(self.steps, examples))
        table = fitted.features(examples)
        table = table.reshape(-1, table.shape[-1])
        # A count that is often zero has no useful logarithm.
        is_log = (table.min(axis=0) >= 0) & (np.mean(table > 0, axis=0) > 0.95)
        fitted = fitted._replace(floors=1e-6 * np.median(table, axis=0) * is_log, means=0)
        return fitted._replace(means=fitted.on_one_scale(table).mean(axis=0, dtype=np.float64))


def take_apart(estimator: Any, sfreq: float, duration: float) -> tuple[Describer, Any]:
    """Part a classifier into the steps that learn nothing, and the rest."""
    model = TFClassifier(sfreq, class_weight="balanced") if estimator is None else estimator
    if (
        not hasattr(model, "__sklearn_tags__")
        or isinstance(model, type)
        or not is_classifier(model)
    ):
        refuse("estimator", estimator, "a classifier, such as TFClassifier or a recipe")
    model, length = clone(model), max(round(duration * sfreq), 2)
    if type(model) is TFClassifier:
        model = model._as_pipeline()
    elif isinstance(model, Pipeline) and type(model[-1]) is TFClassifier:
        model = Pipeline([*model.steps[:-1], *model[-1]._as_pipeline().steps])
    steps, n_leading = model.steps[:-1] if isinstance(model, Pipeline) else [], 0
    for position, (_, step) in enumerate(steps, 1):
        if not isinstance(step, PerEpoch) and not is_ours(step):
            break
        n_leading = position if gives_features(step) else n_leading
    if not n_leading:
        return Describer(sfreq, length), model
    leading, rest = model[:n_leading], model[n_leading:]
    *before, last = leaves(leading)
    name, stack = rest.steps[-1]
    if isinstance(stack, StackedClassifier):
        rest.steps[-1] = name, SmoothKernelClassifier(stack.class_weight, stack.random_state)
    if isinstance(last, FeatureBank):
        if not before and last.features is None:
            return Describer(*low_pass_layout(sfreq, length), is_pooled=True), rest
        last.experts = "bank"  # a window's samples have no baseline, and no fixed start
    return Describer(sfreq, length, leading), rest
