"""The classifier of `EventDetector`'s windows."""

from dataclasses import replace
from typing import Any

import numpy as np

from ._experts import KernelExpert, NamedExperts
from ._stack import StackedClassifier
from ._training_set import TrainingSet


class SmoothKernelClassifier(StackedClassifier):
    """The bank's kernel on any table, for noisy labels: not every second of an event shows it.

    It is smoothed much more, and has no inner folds and so no calibration. A threshold that was
    found with one fit then also holds for the next.
    """

    experts, relative, neighbors = "bank", False, 0

    def __init__(self, class_weight: Any = None, random_state: Any = None) -> None:
        self.class_weight = class_weight
        self.random_state = random_state

    def _unfitted_experts(self, *arguments: Any) -> NamedExperts:
        return [("bank", KernelExpert(sharpness=1, penalty=1.0), "bank")]

    def _training_set(self, *arguments: Any) -> TrainingSet:
        training = super()._training_set(*arguments)
        no_folds = np.full_like(training.targets.folds, -1)
        return replace(training, targets=replace(training.targets, folds=no_folds))
