"""This library's own method."""

from typing import Any

from sklearn.pipeline import Pipeline

from ..classifier import TFClassifier, TFRegressor
from ._assemble import checked


def tf_classifier(
    sfreq: float | None = None,
    *,
    n_jobs: int | None = None,
    memory: Any = None,
    relative: bool = False,
    neighbors: int = 0,
) -> Pipeline:
    """This library's default: `TFClassifier`, with its features and its learner as two steps."""
    model = TFClassifier(
        checked(sfreq),
        n_jobs=n_jobs,
        memory=memory,
        relative=relative,
        neighbors=neighbors,
        random_state=0,
    )
    return model._as_pipeline()


def tf_regressor(
    sfreq: float | None = None,
    *,
    n_jobs: int | None = None,
    memory: Any = None,
    relative: bool = False,
    neighbors: int = 0,
) -> Pipeline:
    """This library's default for a continuous target: `TFRegressor`, as two steps."""
    model = TFRegressor(
        checked(sfreq),
        n_jobs=n_jobs,
        memory=memory,
        relative=relative,
        neighbors=neighbors,
        random_state=0,
    )
    return model._as_pipeline()
