"""Pass the epochs' groups to whatever in a model can use them.

scikit-learn has two ways to do so: keywords such as ``align__groups``, and metadata routing.
Neither reaches every estimator, so keywords are used where they suffice, and else routing.
A fitted model is taken apart instead, and each of its steps is called by itself.
"""

import inspect
from collections.abc import Iterator, Mapping
from functools import partial
from typing import Any, NamedTuple

import numpy as np
from sklearn import config_context, get_config
from sklearn.base import clone
from sklearn.compose import ColumnTransformer
from sklearn.feature_selection import RFECV
from sklearn.metrics import check_scoring
from sklearn.pipeline import FeatureUnion, Pipeline
from sklearn.utils.metadata_routing import MetadataRequest, get_routing_for_object
from sklearn.utils.validation import has_fit_parameter

from ..classifier._model import TFModel
from ..classifier._stack import Stack
from ..features._relative import RelativeFeatures
from ._scoring import as_scorers

_RESPONSES = ("predict", "predict_proba", "predict_log_proba", "decision_function", "score")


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
        elif _scores_by_group(estimator) and gets_groups:
            estimator.scoring = _scoring_with_groups(estimator)


def _routes_groups(model: Any, method: str = "fit") -> bool:
    """Whether metadata routing will deliver the groups to anything in the model."""
    try:
        return bool(get_routing_for_object(model).consumes(method, ["groups"]))
    except NotImplementedError:  # AdaBoost, for one, has no routing
        return False


def _find_consumers(model: Any) -> Iterator[_Consumer]:
    """Walk through pipelines and searches for all that takes groups."""
    if isinstance(model, Pipeline):
        yield from _consumers_in_pipeline(model)
    elif has_fit_parameter(model, "groups"):
        yield _Consumer(model, "groups")
    elif isinstance(model, FeatureUnion | ColumnTransformer):
        branches = model.transformer_list if isinstance(model, FeatureUnion) else model.transformers
        for _, branch, *_ in branches:
            yield from (inner._replace(keyword=None) for inner in _find_consumers(branch))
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
    grids = _grids(search)
    has_grid = grids is not None
    if _scores_by_group(search):
        yield _Consumer(search, None)
    elif _splits_by_group(search.cv):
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


def _scores_by_group(search: Any) -> bool:
    """Whether it is a search whose candidates can be scored only with the groups."""
    return _grids(search) is not None and needs_groups(search)


def _grids(search: Any) -> Any:
    return getattr(search, "param_grid", getattr(search, "param_distributions", None))


def _scoring_with_groups(search: Any) -> Any:
    """The search's ``scoring``, with scorers that hand the groups on to the candidate."""
    scoring = search.scoring
    if isinstance(scoring, _ScorerWithGroups):
        return scoring
    if scoring is None or isinstance(scoring, str) or callable(scoring):
        return _ScorerWithGroups(check_scoring(search.estimator, scoring))
    return {name: _ScorerWithGroups(scorer) for name, scorer in as_scorers(scoring).items()}


class _ScorerWithGroups:
    """scikit-learn's scorers route groups to the metric, but never to ``predict``."""

    def __init__(self, scorer: Any) -> None:
        self.scorer = scorer

    def __call__(self, model: Any, X: Any, y: Any, groups: Any = None) -> Any:
        return self.scorer(given_groups(model, groups), X, y)

    def get_metadata_routing(self) -> MetadataRequest:
        request = MetadataRequest(owner=type(self).__name__)
        request.score.add_request(param="groups", alias=True)
        return request


def _parts(model: Any) -> Iterator[Any]:
    """The model and each estimator in it, also with the context that a search will try."""
    inner = model.get_params().values() if hasattr(model, "get_params") else ()
    for part in (model, *filter(_is_estimator, inner)):
        yield part
        grids = _grids(part) or []
        for grid in [grids] if isinstance(grids, Mapping) else grids:
            for name, values in grid.items():
                yield from _tried_parts(part.estimator, name, values)


def _tried_parts(model: Any, name: str, values: Any) -> Iterator[Any]:
    """The estimators that one entry of a grid puts in the model, or gives context."""
    path, _, setting = name.rpartition("__")
    owner = model.get_params().get(path, model)
    for value in values if np.iterable(values) else [1]:  # a distribution may give any number
        if _is_estimator(value):
            yield from _parts(value)
        elif setting in ("relative", "neighbors", "past") and hasattr(owner, setting):
            yield clone(owner).set_params(**{setting: value})


def _is_estimator(value: Any) -> bool:
    return hasattr(value, "fit") and not isinstance(value, type)


def _has_context(part: Any, setting: str) -> bool:
    """A step of features may have a parameter of the same name, which means something else."""
    return _takes_groups(part, "predict") and bool(getattr(part, setting, False))


def uses_neighbors(model: Any) -> bool:
    """Whether an epoch's answer may depend on the epochs just before or after it."""
    return any(
        part.past is not None
        if isinstance(part, RelativeFeatures)
        else _has_context(part, "neighbors")
        for part in _parts(model)
    )


def is_relative(model: Any) -> bool:
    """Whether the model may compare an epoch with all the others of its group."""
    return any(
        part.past is None if isinstance(part, RelativeFeatures) else _has_context(part, "relative")
        for part in _parts(model)
    )


def uses_context(model: Any) -> bool:
    return is_relative(model) or uses_neighbors(model)


def needs_groups(model: Any) -> bool:
    """Whether anything in the model takes groups when it answers."""
    # Ours always take them, but have no use for them without context.
    others = [part for part in _parts(model) if not isinstance(part, Stack | TFModel)]
    return uses_context(model) or any(
        _takes_groups(part, method) for part in others for method in ("transform", "predict")
    )


def _takes_groups(step: Any, method: str) -> bool:
    return hasattr(step, method) and "groups" in inspect.signature(getattr(step, method)).parameters


def given_groups(model: Any, groups: np.ndarray | None) -> Any:
    """The fitted `model`, for those epochs whose groups these are."""
    return _WithGroups(model, groups) if groups is not None and needs_groups(model) else model


class _WithGroups:
    """Stands in for a fitted model, and adds the groups to each call for an answer."""

    def __init__(self, model: Any, groups: np.ndarray) -> None:
        self._model, self._groups = model, groups

    def __getattr__(self, name: str) -> Any:
        attribute = getattr(self._model, name)
        if name not in _RESPONSES:
            return attribute
        method = partial(call_with_groups, self._model, name, self._groups)
        method.__name__ = name  # type: ignore[attr-defined]  # scorers go by it
        return method

    def __getitem__(self, key: Any) -> Any:
        return self._model[key]


def call_with_groups(model: Any, method: str, groups: np.ndarray | None, X: Any, *args: Any) -> Any:
    """Call a fitted model's method, with the groups for each of its steps that takes them."""
    if _takes_groups(model, method):
        return getattr(model, method)(X, *args, groups=groups)
    if not needs_groups(model):
        return getattr(model, method)(X, *args)
    if _grids(model) is not None and method != "score":
        return call_with_groups(model.best_estimator_, method, groups, X, *args)
    if not isinstance(model, Pipeline):  # such as a union
        with config_context(enable_metadata_routing=True):
            if _routes_groups(model, method):
                return getattr(model, method)(X, *args, groups=groups)
        return getattr(model, method)(X, *args)
    *steps, last = (step for _, step in model.steps)
    for step in steps:
        if hasattr(step, "transform"):  # which a sampler and "passthrough" lack
            X = call_with_groups(step, "transform", groups, X)
    is_passthrough = last is None or isinstance(last, str)
    return X if is_passthrough else call_with_groups(last, method, groups, X, *args)
