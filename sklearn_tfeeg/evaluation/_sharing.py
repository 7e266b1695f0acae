"""Compute once the features that would be the same in every fold."""

from contextlib import suppress
from typing import Any, NamedTuple

import numpy as np
from sklearn.base import clone
from sklearn.pipeline import Pipeline, make_pipeline
from sklearn.utils import _safe_indexing

from ..classifier._linked_table import BankFeatures
from ..classifier._stack import Stack
from ..compose import PerEpoch
from ..compose._chain import gives_features, is_ours, leaves

# Another subclass of Pipeline may do anything in its fit, so it is left in one piece.
_PLAIN_PIPELINES = ("sklearn.pipeline", "imblearn.pipeline")


class Task(NamedTuple):
    """What is left to fit in each fold, its input, and the names of that input's columns."""

    model: Any
    X: Any
    names: np.ndarray | None = None


def share_features(estimator: Any, X: Any, verbose: int) -> Task:
    """Run the leading steps that learn nothing and end in a feature table."""
    pipeline = estimator._as_pipeline() if _unfolds(estimator) else estimator
    if not isinstance(pipeline, Pipeline) or type(pipeline).__module__ not in _PLAIN_PIPELINES:
        return Task(estimator, X)
    steps = list(pipeline.steps)
    if _unfolds(steps[-1][1]):
        name, last = steps.pop()
        steps += [(f"{name}_{key}", step) for key, step in last._as_pipeline().steps]
    n_shared = _count_shared(steps)
    if not n_shared:
        return Task(estimator, X)

    features = _in_batches(steps[:n_shared], verbose)
    # The rows of a DataFrame would lose their link to the signals.
    is_linked = isinstance(steps[n_shared][1], Stack)
    features[-1].set_output(
        transform="default" if is_linked else _container(steps[n_shared - 1][1])
    )
    table, names = features.fit_transform(X), None
    if not is_ours(features) and _looks_across_epochs(features, X, table):
        return Task(estimator, X)
    with suppress(AttributeError, ValueError):  # not every step can name its columns
        names = features.get_feature_names_out()
    return Task(clone(pipeline).set_params(steps=steps[n_shared:]), table, names)


def _in_batches(steps: list[tuple[str, Any]], verbose: int) -> Pipeline:
    """An unfitted copy of the steps that runs them a batch at a time."""
    *before, (_, last) = steps
    if isinstance(last, BankFeatures):
        # Its table is linked to the signals that it is given, so it must get them all at once.
        parts = [PerEpoch(Pipeline(before)), last] if before else [last]
    else:
        parts = [last if not before and isinstance(last, PerEpoch) else PerEpoch(Pipeline(steps))]
    features = make_pipeline(*map(clone, parts))
    features[-1].set_params(verbose=verbose or features[-1].verbose)
    return features


def _unfolds(step: Any) -> bool:
    """Whether it is one of our whole models; a user's subclass may do anything in its fit."""
    return type(step).__module__.startswith("sklearn_tfeeg.") and hasattr(step, "_as_pipeline")


def _count_shared(steps: list[tuple[str, Any]]) -> int:
    n_shared = 0
    for position, (_, step) in enumerate(steps[:-1], 1):
        if not isinstance(step, PerEpoch) and not is_ours(step):
            break
        if gives_features(step):
            n_shared = position
    return n_shared


def _container(step: Any) -> str | None:
    """What ``set_output`` chose, since later steps may pick columns by name."""
    if isinstance(step, PerEpoch):
        return step._output
    chosen = (getattr(part, "_sklearn_output_config", {}) for part in (step, *leaves(step)))
    return next((config["transform"] for config in chosen if "transform" in config), None)


def _looks_across_epochs(features: Pipeline, X: Any, table: Any) -> bool:
    """Whether an epoch alone gives another result than among the others."""
    for _, step in features.steps:
        step.set_params(verbose=0, memory=None)
    for index in {0, len(table) // 2, len(table) - 1}:
        try:
            with np.errstate(all="ignore"):
                alone = np.asarray(features.transform(_safe_indexing(X, [index])))
        except ValueError:  # such as NaN from the spread of a single epoch
            return True
        together = np.asarray(_safe_indexing(table, [index]))
        if alone.shape != together.shape or not np.allclose(alone, together, rtol=1e-6, atol=0):
            return True
    return False
