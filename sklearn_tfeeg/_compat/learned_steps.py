"""What 0.2.0 saved of the feature steps that learn: their maps were named tuples."""

from typing import Any, NamedTuple

import numpy as np

from ..features import BandTangentSpace, EvokedMatch, LineFilters
from ..features.of_signals._evoked_match import EvokedTemplates
from ..features.of_signals._filtered_lines import SpatialFilters
from ..features.of_signals._low_pass import low_pass_layout
from ..features.of_signals._tangent_space import TangentMap


class Tangents(NamedTuple):
    runs: np.ndarray
    n_copies: int
    lag: int
    whiteners: np.ndarray
    shrinkage: float

    def upgraded(self, rate: float) -> TangentMap:
        step = TangentMap(rate, {}, self.n_copies, shrinkage=self.shrinkage)
        step.runs_, step.n_copies_, step.lag_, step.whiteners_ = self[:4]
        return step


class Cleaner(NamedTuple):
    gains: np.ndarray
    limits: np.ndarray
    whitener: np.ndarray


class Matcher(NamedTuple):
    cleaner: Cleaner
    templates: np.ndarray

    def upgraded(self, rate: float) -> EvokedTemplates:
        step = EvokedTemplates(rate)
        step.gains_, step.limits_, step.whitener_ = self.cleaner
        step.templates_ = self.templates
        return step


class Filters(NamedTuple):
    bins: np.ndarray
    weights: np.ndarray
    patterns: np.ndarray

    def upgraded(self, rate: float) -> SpatialFilters:
        step = SpatialFilters(rate)
        step.bins_, step.weights_, step.patterns_ = self
        return step


def upgrade(estimator: Any) -> None:
    """Convert the attributes of a freshly loaded estimator, in place."""
    is_learned = isinstance(estimator, BandTangentSpace | EvokedMatch | LineFilters)
    if is_learned and hasattr(estimator, "_map"):
        rate, _ = low_pass_layout(estimator.sfreq, estimator._layout[1])
        estimator._map = estimator._map.upgraded(rate)
