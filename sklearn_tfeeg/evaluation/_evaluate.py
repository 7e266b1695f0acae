"""Cross-validation that computes the features once."""

import time
from collections import Counter
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike
from sklearn import get_config, model_selection
from sklearn.base import clone
from sklearn.feature_selection import SelectorMixin
from sklearn.pipeline import Pipeline
from sklearn.utils import _safe_indexing, check_consistent_length, column_or_1d
from sklearn.utils.multiclass import check_classification_targets
from sklearn.utils.parallel import Parallel, delayed

from .._params import check_choice, check_int, is_int
from .._progress import progress_bar
from .._recording import from_mne
from ..classifier import TFClassifier
from ..compose import PerEpoch
from ..compose._chain import gives_features, is_ours, leaves
from ._report import Report
from ._scores import accuracy_interval, positive_index, rates

_N_HEAVIEST = 20


class _Fold(NamedTuple):
    predictions: np.ndarray
    scores: np.ndarray | None
    selected: list[str]


def evaluate(
    estimator: Any,
    X: Any,
    y: ArrayLike,
    *,
    cv: Any = 5,
    groups: ArrayLike | None = None,
    pos_label: Any = None,
    n_jobs: int | None = None,
    verbose: int = 0,
) -> Report:
    """Cross-validate a classifier and report accuracy, sensitivity and specificity.

    Leading steps that learn nothing, such as a recipe's ``"features"``, run once for all
    folds. Everything after them is fitted inside each fold.

    Parameters
    ----------
    estimator : classifier or Pipeline
        It is cloned, and stays unfitted.
    X : signals
    y : array of shape (n_epochs,)
    cv : int, "loo", splitter or list of (train, test), default=5
        A number gives stratified folds of neighbouring epochs, unshuffled, and "loo"
        leaves one epoch out. With `groups`, both keep each group whole.
    groups : array of shape (n_epochs,), optional
        Subjects, recordings or trials.
    pos_label : label, optional
        The positive class, as in `sensitivity_score`.
    n_jobs : int, optional
        Folds fitted at once.
    verbose : int, default=0
        Above 0, show progress on standard error.

    Examples
    --------
    >>> import sklearn_tfeeg as tf
    >>> eeg = tf.datasets.make_seizure_epochs(60, random_state=0)
    >>> report = tf.evaluate(tf.recipes.spectrogram_texture(eeg.sfreq), eeg.data, eeg.target)
    >>> report.confusion_matrix.sum(axis=1).tolist()
    [30, 30]
    """
    started = time.perf_counter()
    if (epochs := from_mne(X)) is not None:
        X = epochs
    labels = column_or_1d(y)
    check_classification_targets(labels)
    members = None if groups is None else column_or_1d(groups)
    check_consistent_length(X, labels, members)
    classes = np.unique(labels)
    positive = positive_index(classes, pos_label)
    splitter = _choose_splitter(cv, members)
    splits = [
        (np.arange(len(labels))[train], np.arange(len(labels))[test])
        for train, test in splitter.split(np.zeros(len(labels)), labels, members)
    ]
    _check_splits(splits, labels)

    features, learner = _separate(estimator)
    names = None
    if features is not None:
        X = features.set_params(verbose=verbose or features.verbose).fit_transform(X)
        names = features.get_feature_names_out() if is_ours(features) else None
    folds = []
    with progress_bar("Folds ", len(splits), shown=bool(verbose)) as advance:
        for fold in Parallel(n_jobs, return_as="generator")(
            delayed(_run_fold)(clone(learner), X, labels, members, names, *split)
            for split in splits
        ):
            folds.append(fold)
            advance(1)

    indices = np.concatenate([test for _, test in splits])
    order = _by_repeat_then_epoch(indices)
    indices, predictions = (
        indices[order],
        np.concatenate([f.predictions for f in folds])[order],
    )
    correct = predictions == labels[indices]
    confusion = np.zeros((len(classes), len(classes)), np.int64)
    np.add.at(confusion, tuple(np.searchsorted(classes, [labels[indices], predictions])), 1)
    sensitivity, specificity = rates(confusion, positive)
    scores = [fold.scores for fold in folds if fold.scores is not None]
    selected = Counter(name for fold in folds for name in fold.selected)
    return Report(
        accuracy=float(correct.mean()),
        accuracy_interval=accuracy_interval(correct, indices, members),
        sensitivity=sensitivity,
        specificity=specificity,
        classes=classes,
        pos_label=None if positive is None else classes.tolist()[positive],
        confusion_matrix=confusion,
        predictions=predictions,
        indices=indices,
        scores=np.concatenate(scores)[order] if len(scores) == len(folds) else None,
        fold_accuracies=np.array(
            [
                np.mean(f.predictions == labels[test])
                for f, (_, test) in zip(folds, splits, strict=True)
            ]
        ),
        selected={name: count / len(folds) for name, count in selected.most_common()},
        protocol=_describe(splitter, cv, len(splits)),
        seconds=time.perf_counter() - started,
    )


def _choose_splitter(cv: Any, groups: np.ndarray | None) -> Any:
    if isinstance(cv, str):
        check_choice("cv", cv, ("loo",))
        return (
            model_selection.LeaveOneOut() if groups is None else model_selection.LeaveOneGroupOut()
        )
    if (cv is None or is_int(cv)) and groups is not None:
        n_folds, n_groups = (
            check_int("cv", 5 if cv is None else cv, 2),
            len(np.unique(groups)),
        )
        if n_folds > n_groups:
            raise ValueError(
                f"{n_folds} folds that keep each group whole need {n_folds} groups, but there "
                f"are {n_groups}. Lower cv, or add subjects or recordings."
            )
        return model_selection.StratifiedGroupKFold(n_folds)
    return model_selection.check_cv(cv, np.array([0, 1]), classifier=True)


def _describe(splitter: Any, cv: Any, n_folds: int) -> str:
    if isinstance(cv, str) or cv is None or is_int(cv) or hasattr(cv, "split"):
        return " ".join(repr(splitter).split())
    return f"{n_folds} given folds"


def _check_splits(splits: list[tuple[np.ndarray, np.ndarray]], labels: np.ndarray) -> None:
    if not splits:
        raise ValueError("cv gave no folds. A generator of splits can be used only once.")
    for number, (train, test) in enumerate(splits):
        if len(np.unique(labels[train])) < 2 or not len(test):
            raise ValueError(
                f"Fold {number} has fewer than two classes to train on, or no epoch to test. "
                "Each class needs epochs in at least two groups or folds: add data, or "
                "choose another cv."
            )


def _separate(estimator: Any) -> tuple[PerEpoch | None, Any]:
    """Split off the leading steps that learn nothing and end in a feature table."""
    if type(estimator) is TFClassifier:
        estimator = estimator._as_pipeline()
    elif isinstance(estimator, Pipeline) and type(estimator[-1]) is TFClassifier:
        name, last = estimator.steps[-1]
        inner = [(f"{name}_{key}", step) for key, step in last._as_pipeline().steps]
        estimator = Pipeline([*estimator.steps[:-1], *inner])
    if not isinstance(estimator, Pipeline):
        return None, estimator
    n_shared = 0
    for position, (_, step) in enumerate(estimator.steps[:-1], 1):
        if not isinstance(step, PerEpoch) and not is_ours(step):
            break
        if gives_features(step):
            n_shared = position
    if not n_shared:
        return None, estimator
    first = estimator[0]
    features = (
        first if n_shared == 1 and isinstance(first, PerEpoch) else PerEpoch(estimator[:n_shared])
    )
    return clone(features).set_output(transform="default"), estimator[n_shared:]


def _run_fold(
    model: Any,
    X: Any,
    labels: np.ndarray,
    groups: np.ndarray | None,
    names: np.ndarray | None,
    train: np.ndarray,
    test: np.ndarray,
) -> _Fold:
    # A search whose own folds go by group needs the groups of its training epochs.
    last = model[-1] if isinstance(model, Pipeline) else model
    inner_groups = {}
    if groups is not None and "Group" in type(getattr(last, "cv", None)).__name__:
        is_routed = last is model or get_config()["enable_metadata_routing"]
        prefix = "" if is_routed else f"{model.steps[-1][0]}__"
        inner_groups = {f"{prefix}groups": groups[train]}
    model.fit(_safe_indexing(X, train), labels[train], **inner_groups)
    held_out, scores = _safe_indexing(X, test), None
    method = getattr(model, "decision_function", None) or getattr(model, "predict_proba", None)
    if method is not None:
        scores = np.asarray(method(held_out))
        scores = np.column_stack([-scores, scores]) if scores.ndim == 1 else scores
        if scores.shape[1] != len(np.unique(labels)):
            scores = None
    return _Fold(np.asarray(model.predict(held_out)), scores, _selected(model, names))


def _selected(model: Any, names: np.ndarray | None) -> list[str]:
    """Names of the columns that the model's last selector kept, or else weighs most; best first."""
    if isinstance(model, Pipeline) and hasattr(model[-1], "best_estimator_"):
        model = Pipeline([*model.steps[:-1], ("best", model[-1].best_estimator_)])
    steps = [*leaves(model)]
    selectors = [i for i, step in enumerate(steps) if isinstance(step, SelectorMixin)]
    weights = getattr(steps[-1], "feature_importances_", None)
    if names is None or (not selectors and weights is None):
        return []
    for step in steps[: selectors[-1] if selectors else -1]:
        if not hasattr(step, "get_feature_names_out"):
            return []
        names = step.get_feature_names_out(names)
    if not selectors:
        weights = np.asarray(weights)
        heaviest = np.argsort(-weights, kind="stable")[
            : min(_N_HEAVIEST, np.count_nonzero(weights))
        ]
        return np.asarray(names)[heaviest].tolist()
    selector = steps[selectors[-1]]
    return np.asarray(names)[getattr(selector, "order_", selector.get_support())].tolist()


def _by_repeat_then_epoch(indices: np.ndarray) -> np.ndarray:
    by_epoch = np.argsort(indices, kind="stable")
    ordered = indices[by_epoch]
    repeat = np.arange(len(ordered)) - np.searchsorted(ordered, ordered)
    return by_epoch[np.argsort(repeat, kind="stable")]
