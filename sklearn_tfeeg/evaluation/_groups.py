"""Pass the epochs' groups to whatever in a model can use them.

scikit-learn has two ways to do so: keywords such as ``align__groups``, and metadata routing.
Neither reaches every estimator, so keywords are used where they suffice, and else routing.
"""

import inspect
from collections.abc import Iterator, Mapping
from typing import Any, NamedTuple

import numpy as np
from sklearn import config_context, get_config
from sklearn.feature_selection import RFECV
from sklearn.pipeline import Pipeline
from sklearn.utils.metadata_routing import get_routing_for_object
from sklearn.utils.validation import has_fit_parameter


class _Consumer(NamedTuple):
    """An estimator inside a model that takes groups in `fit`."""

    estimator: Any
    keyword: str | None  # of the model's `fit`; None if only metadata routing reaches it
    gets_groups: bool = True  # False where they would not match its rows, or could be refused


def fit_with_groups(model: Any, X: Any, y: np.ndarray, groups: np.ndarray | None) -> None:
    """Fit `model`, which must be a copy: its metadata requests may change."""
    consumers = [] if groups is None else list(_find_consumers(model))
    keywords = [consumer.keyword for consumer in consumers if consumer.gets_groups]
    if not keywords:
        model.fit(X, y)
        return

    if None in keywords or get_config()["enable_metadata_routing"]:
        with config_context(enable_metadata_routing=True):
            _request_groups(consumers)
            if _routes_groups(model):
                model.fit(X, y, groups=groups)
                return

    fit_params = {keyword: groups for keyword in keywords if keyword is not None}
    with config_context(enable_metadata_routing=False):
        model.fit(X, y, **fit_params)


def _request_groups(consumers: list[_Consumer]) -> None:
    """Tell metadata routing which of the estimators want the groups."""
    for estimator, _, gets_groups in consumers:
        if hasattr(estimator, "set_fit_request") and has_fit_parameter(estimator, "groups"):
            estimator.set_fit_request(groups=gets_groups)


def _routes_groups(model: Any) -> bool:
    """Whether metadata routing will deliver the groups to anything in the model."""
    try:
        return bool(get_routing_for_object(model).consumes("fit", ["groups"]))
    except NotImplementedError:  # AdaBoost, for one, has no routing
        return False


def _find_consumers(model: Any) -> Iterator[_Consumer]:
    """Walk through pipelines and searches for all that takes groups."""
    if isinstance(model, Pipeline):
        yield from _consumers_in_pipeline(model)
    elif has_fit_parameter(model, "groups"):
        yield _Consumer(model, "groups")
    elif hasattr(model, "cv"):
        yield from _consumers_in_search(model)


def _consumers_in_pipeline(pipeline: Pipeline) -> Iterator[_Consumer]:
    rows_match_groups = True
    for name, step in pipeline.steps:
        for inner in _find_consumers(step):
            keyword = None if inner.keyword is None else f"{name}__{inner.keyword}"
            yield _Consumer(inner.estimator, keyword, inner.gets_groups and rows_match_groups)
        if hasattr(step, "fit_resample"):  # a sampler changes the rows, but not the groups
            rows_match_groups = False


def _consumers_in_search(search: Any) -> Iterator[_Consumer]:
    """Of any estimator with folds of its own: its splitter, and what it wraps."""
    grids = getattr(search, "param_grid", getattr(search, "param_distributions", None))
    has_grid = grids is not None
    if _splits_by_group(search.cv):
        is_from_sklearn = type(search).__module__.startswith("sklearn.")
        takes_keyword = has_grid or isinstance(search, RFECV) or not is_from_sklearn
        yield _Consumer(search, "groups" if takes_keyword else None)

    varied_prefixes = tuple(f"{name}__" for name in _varied_parameters(grids))
    for inner in _find_consumers(getattr(search, "estimator", None)):
        # A grid may swap the step for one that takes no groups.
        may_be_swapped = inner.keyword is not None and inner.keyword.startswith(varied_prefixes)
        # A search keeps a plain "groups" for its own splitter.
        is_passed_on = has_grid and inner.keyword != "groups"
        keyword = inner.keyword if is_passed_on else None
        yield _Consumer(inner.estimator, keyword, inner.gets_groups and not may_be_swapped)


def _splits_by_group(cv: Any) -> bool:
    requests_groups = get_routing_for_object(cv).consumes("split", ["groups"])
    return bool(requests_groups) or "Group" in type(cv).__name__


def _varied_parameters(grids: Any) -> list[str]:
    """The names in a search's grid, or in its list of grids."""
    if grids is None:
        return []
    if isinstance(grids, Mapping):
        return list(grids)
    return [name for grid in grids for name in grid]


def split_after_groups(model: Any) -> tuple[list[Any], Any]:
    """The steps up to the last whose `transform` takes groups, as an aligner's does; the rest."""
    if not isinstance(model, Pipeline):
        return [], model
    steps = [step for _, step in model.steps[:-1]]
    positions = [i for i, step in enumerate(steps) if _transforms_by_group(step)]
    if not positions:
        return [], model
    n_leading = positions[-1] + 1
    transformers = [step for step in steps[:n_leading] if hasattr(step, "transform")]
    return transformers, model[n_leading:]


def transform_with_groups(steps: list[Any], X: Any, groups: np.ndarray | None) -> Any:
    """Pass `X` through fitted steps, with the groups for those that take them."""
    for step in steps:
        params = {"groups": groups} if _transforms_by_group(step) else {}
        X = step.transform(X, **params)
    return X


def _transforms_by_group(step: Any) -> bool:
    return hasattr(step, "transform") and "groups" in inspect.signature(step.transform).parameters
