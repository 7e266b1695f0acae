"""What earlier releases saved of `EventDetector`."""

from typing import Any, NamedTuple

import numpy as np

from ..detection import EventDetector
from ..detection._features import WindowFeatures
from ..detection._time_scales import time_scales


class Describer(NamedTuple):
    """0.2.0's ``detection._describer.Describer``."""

    sfreq: float
    length: int
    steps: Any = None
    is_pooled: bool = False
    floors: Any = None
    means: Any = None


class Design(NamedTuple):
    """0.2.0's ``detection._rows.Design``."""

    describer: Describer
    n_channels: int
    usual_range: float | None
    duration: float
    step: float
    baseline: float | None
    smoothing: float


def upgrade(estimator: Any) -> None:
    """Convert the attributes of a freshly loaded estimator, in place."""
    state = vars(estimator)
    if not isinstance(estimator, EventDetector) or "_design" not in state:
        return
    state["features_"] = _as_features(state.pop("_design"), state["sfreq_"])
    state["classifier_"] = state.pop("_learner")
    state["background_probability_"] = state.pop("_background")
    state["calibration_"], state["_counts_last_seconds"] = None, False
    state["time_scales_"] = time_scales(state, None)


def _as_features(design: Design, sfreq: float) -> WindowFeatures:
    describer = design.describer
    features = WindowFeatures(
        describer.steps,
        per_channel=describer.is_pooled,
        sfreq=sfreq,
        duration=design.duration,
        step=design.step,
        baseline=design.baseline,
        smoothing=design.smoothing,
    )
    features.n_channels_, features.usual_range_ = design.n_channels, design.usual_range
    features.sfreq_, features.n_times_ = describer.sfreq, describer.length
    features.transformer_ = describer.steps
    features.floors_, features.means_ = describer.floors, describer.means
    features.check_, features.gain_slopes_, features.usual_level_ = None, None, 0.0
    features.plausible_ranges_, features.setup_, features.seeks_gain_steps_ = None, None, False
    if design.usual_range:  # only another unit was warned of
        features.plausible_ranges_ = design.usual_range * np.array([1 / 150, 1, 150])
    return features
