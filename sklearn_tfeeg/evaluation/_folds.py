"""Fit and test a model in each fold, and pool what the folds give."""

from collections import Counter
from typing import Any, NamedTuple

import numpy as np
from sklearn.base import clone
from sklearn.feature_selection import SelectorMixin
from sklearn.pipeline import Pipeline
from sklearn.svm import SVC
from sklearn.utils import _safe_indexing, get_tags
from sklearn.utils.parallel import Parallel, delayed

from .._core.groups import with_places
from .._core.progress import progress_bar
from ._groups import fit_with_groups, given_groups, uses_neighbors
from ._scoring import ScorerResults, apply_scorer, need_whole_model, tabulate_scorers
from ._sharing import Task, share_features
from ._splits import Split

_N_MOST_IMPORTANT = 20


class OutOfFold(NamedTuple):
    """The results of all folds, as `Report` describes them."""

    predictions: np.ndarray
    indices: np.ndarray
    folds: np.ndarray
    decision_values: np.ndarray | None  # `Report.scores`
    selected: dict[str, float]
    scoring: dict[str, np.ndarray]
    expert_weights: dict[str, float]


class _FoldResult(NamedTuple):
    """The results of one fold, in the order of its test epochs."""

    predictions: np.ndarray
    decision_values: np.ndarray | None
    selected: list[str]
    scoring: ScorerResults
    expert_weights: dict[str, float]


def run_folds(
    estimator: Any,
    X: Any,
    *,
    y: np.ndarray,
    groups: np.ndarray | None,
    splits: list[Split],
    scorers: dict[str, Any],
    n_classes: int | None,
    n_jobs: int | None,
    verbose: int,
) -> OutOfFold:
    """Fit a copy of `estimator` in each fold and test it; `n_classes` is None for a regressor."""
    if uses_neighbors(estimator):
        groups = with_places(groups, len(y))  # so that a fold knows the holes that it cuts
    if need_whole_model(scorers):
        task = Task(estimator, X)
    else:
        task = share_features(estimator, X, verbose)

    jobs = (delayed(_run_fold)(task, y, groups, split, scorers, n_classes) for split in splits)
    results = []
    with progress_bar("Folds ", len(splits), shown=bool(verbose)) as advance:
        for result in Parallel(n_jobs, return_as="generator")(jobs):
            results.append(result)
            advance(1)

    test_sets = [test for _, test in splits]
    indices = np.concatenate(test_sets)
    folds = np.repeat(np.arange(len(splits)), [len(test) for test in test_sets])
    predictions = np.concatenate([result.predictions for result in results])
    order = _order_by_repeat_then_epoch(indices)

    decision_values = None
    if all(result.decision_values is not None for result in results):
        decision_values = np.concatenate([result.decision_values for result in results])[order]

    times_selected = Counter(name for result in results for name in result.selected)
    return OutOfFold(
        predictions=predictions[order],
        indices=indices[order],
        folds=folds[order],
        decision_values=decision_values,
        selected={name: count / len(splits) for name, count in times_selected.most_common()},
        scoring=tabulate_scorers([result.scoring for result in results]),
        expert_weights=_mean_expert_weights(results),
    )


def _mean_expert_weights(results: list[_FoldResult]) -> dict[str, float]:
    """Largest first. An expert has no weight in a fold that left it out."""
    names = dict.fromkeys(name for result in results for name in result.expert_weights)
    means = {
        name: float(np.mean([result.expert_weights.get(name, 0) for result in results]))
        for name in names
    }
    return dict(sorted(means.items(), key=lambda item: -item[1]))


def _order_by_repeat_then_epoch(indices: np.ndarray) -> np.ndarray:
    """The order that lists each epoch's first test, then each epoch's second, and so on."""
    by_epoch = np.argsort(indices, kind="stable")
    sorted_indices = indices[by_epoch]
    first_position = np.searchsorted(sorted_indices, sorted_indices)
    repeat = np.arange(len(indices)) - first_position
    return by_epoch[np.argsort(repeat, kind="stable")]


def _run_fold(
    task: Task,
    y: np.ndarray,
    groups: np.ndarray | None,
    split: Split,
    scorers: dict[str, Any],
    n_classes: int | None,
) -> _FoldResult:
    """Fit a copy of the model to the training epochs, and apply it to the test epochs."""
    train, test = split
    model = clone(task.model)
    X_train = _take_epochs(task.X, train, train, model)
    fit_with_groups(model, X_train, y[train], None if groups is None else groups[train])
    del X_train  # it can be as large as the data set

    predictor = given_groups(model, None if groups is None else groups[test])

    def fresh_test_input() -> Any:
        """A new copy for each call, since a step may change its input in place."""
        return _take_epochs(task.X, test, train, model)

    scoring: ScorerResults = {}
    for name, scorer in scorers.items():
        scoring |= apply_scorer(name, scorer, predictor, fresh_test_input(), y[test])
    predictions = np.asarray(predictor.predict(fresh_test_input())).reshape(len(test))
    decision_values = None
    if n_classes is not None:
        decision_values = _decision_values(model, predictor, fresh_test_input(), n_classes)
    selected = _selected_names(model, task.names)
    expert_weights = getattr(_flatten_steps(model)[-1], "expert_weights_", {})
    return _FoldResult(predictions, decision_values, selected, scoring, expert_weights)


def _take_epochs(X: Any, epochs: np.ndarray, train: np.ndarray, model: Any) -> Any:
    """Copy the rows of `epochs`; of a precomputed kernel, only the training epochs' columns."""
    rows = _safe_indexing(X, epochs)
    takes_kernel = hasattr(model, "__sklearn_tags__") and get_tags(model).input_tags.pairwise
    return _safe_indexing(rows, train, axis=1) if takes_kernel else rows


def _decision_values(model: Any, predictor: Any, X: Any, n_classes: int) -> np.ndarray | None:
    """Decision values or probabilities, if the model gives a column for each class."""
    if hasattr(model, "decision_function") and not _needs_probabilities(model, n_classes):
        values = np.asarray(predictor.decision_function(X))
    elif hasattr(model, "predict_proba"):
        values = np.asarray(predictor.predict_proba(X))
    else:
        return None
    if values.ndim == 1:
        values = np.column_stack([-values, values])
    return values if values.shape[1] == n_classes else None


def _needs_probabilities(model: Any, n_classes: int) -> bool:
    """Whether to pass over the model's decision function, and take its probabilities."""
    classifier = _flatten_steps(model)[-1]
    # Three classes make three pairs, so the shape alone would not tell.
    if n_classes > 2 and getattr(classifier, "decision_function_shape", None) == "ovo":
        return True
    # Unlike an SVC's, our own probabilities are calibrated, so they pool well over folds.
    is_ours = any(cls.__module__.startswith("sklearn_tfeeg.") for cls in type(classifier).__mro__)
    return is_ours and not isinstance(classifier, SVC) and hasattr(model, "predict_proba")


def _selected_names(model: Any, names: np.ndarray | None) -> list[str]:
    """The features that the model's last selector kept, or else its most important; best first.

    `names` are those of the model's input columns. If names are lost, the list is empty.
    """
    steps = _flatten_steps(model)
    selectors = [i for i, step in enumerate(steps) if isinstance(step, SelectorMixin)]
    position = selectors[-1] if selectors else len(steps) - 1
    chooser = steps[position]
    importances = getattr(chooser, "feature_importances_", None)
    if names is None or (not selectors and importances is None):
        return []

    for step in steps[:position]:
        if not hasattr(step, "get_feature_names_out"):
            return []
        names = step.get_feature_names_out(names)

    if selectors:
        columns = getattr(chooser, "order_", chooser.get_support())
    else:
        ranking = np.argsort(-np.asarray(importances), kind="stable")
        n_used = np.count_nonzero(np.asarray(importances))
        columns = ranking[: min(_N_MOST_IMPORTANT, n_used)]
    return np.asarray(names)[columns].tolist()


def _flatten_steps(model: Any) -> list[Any]:
    """The steps that the data passes one after another; of a search, those of its winner."""
    model = getattr(model, "best_estimator_", model)
    if model is None or isinstance(model, str):  # "passthrough"
        return []
    if not isinstance(model, Pipeline):
        return [model]
    return [inner for _, step in model.steps for inner in _flatten_steps(step)]
