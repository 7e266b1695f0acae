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
    class_weight: dict | str | None = None,
) -> Pipeline:
    """This library's default: `TFClassifier`, with its features and its learner as two steps.

    Parameters
    ----------
    sfreq : float, default=None
        Sampling rate in Hz. Required unless the data carries it.
    n_jobs : int, default=None
        Batches of features computed at once. None is one, and -1 is all cores.
    memory : str, path, joblib.Memory or FeatureCache, default=None
        A folder in which each epoch's features are kept, for other folds and later runs.
    relative : bool, default=False
        Also compare each epoch with the other epochs of its group, without their targets.
    neighbors : int, default=0
        Also use this many epochs on each side within a group, in the order of the rows.
    class_weight : dict or "balanced", default=None
        Multiplies each class's probability. Set "balanced" where a class is rare.

    Returns
    -------
    Pipeline
        Unfitted, with the steps "features" and "classify".

    See Also
    --------
    sklearn_tfeeg.classifier.TFClassifier : The same model as one estimator.
    """
    model = TFClassifier(
        checked(sfreq),
        class_weight=class_weight,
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
    """This library's default for a continuous target: `TFRegressor`, as two steps.

    Parameters
    ----------
    sfreq : float, default=None
        Sampling rate in Hz. Required unless the data carries it.
    n_jobs : int, default=None
        Batches of features computed at once. None is one, and -1 is all cores.
    memory : str, path, joblib.Memory or FeatureCache, default=None
        A folder in which each epoch's features are kept, for other folds and later runs.
    relative : bool, default=False
        Also compare each epoch with the other epochs of its group, without their targets.
    neighbors : int, default=0
        Also use this many epochs on each side within a group, in the order of the rows.

    Returns
    -------
    Pipeline
        Unfitted, with the steps "features" and "regress".

    See Also
    --------
    sklearn_tfeeg.classifier.TFRegressor : The same model as one estimator.
    """
    model = TFRegressor(
        checked(sfreq),
        n_jobs=n_jobs,
        memory=memory,
        relative=relative,
        neighbors=neighbors,
        random_state=0,
    )
    return model._as_pipeline()
