"""Cross-validate a model: check the target, split, run the folds, and make the report."""

import time
import warnings
from collections.abc import Sequence
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from sklearn.base import is_regressor
from sklearn.utils import check_consistent_length, column_or_1d, indexable
from sklearn.utils.multiclass import check_classification_targets

from .._core.channels import check_renaming
from .._core.groups import as_groups
from .._core.inputs import data_of
from .._core.mne import from_mne
from .._core.params import is_list, refuse
from .._core.recording import attach, detach
from .._core.targets import as_numbers, is_continuous
from ..compose._chain import picks_channels
from ._artefacts import find_artefacts
from ._folds import OutOfFold, run_folds
from ._intervals import UNDEFINED
from ._positive import positive_index
from ._regression_report import RegressionReport
from ._report import POOLED_SCORES, Report
from ._scores import count_confusions, sensitivity_specificity
from ._scoring import as_scorers, guessing_scores, need_whole_model
from ._splits import Split, context_warnings, kept_whole, make_splits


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
    scoring: Any = None,
    ch_names: Sequence[str] | None = None,
) -> Any:
    """Cross-validate a classifier or regressor, and report its scores beside those of guessing.

    Leading steps that learn nothing, such as a recipe's ``"features"``, run once for all
    folds. Everything after them is fitted inside each fold.

    Parameters
    ----------
    estimator : classifier, regressor or Pipeline
        It is cloned, and stays unfitted.
    X : array-like of shape (n_epochs, n_channels, n_times), or mne.Epochs
        Signals, or whatever else the estimator takes.
    y : array-like of shape (n_epochs,)
        Classes; or numbers, integers too, if the estimator's tags call it a regressor.
    cv : int, "loo", splitter or list of (train, test), default=5
        A number gives folds of neighbouring epochs, unshuffled and stratified by class, and
        "loo" leaves one epoch out. With `groups`, both split by group.
    groups : array-like of shape (n_epochs,), default=None
        Subjects, recordings or trials. Those of the training epochs go on to any step
        whose ``fit`` takes ``groups``, and to a search that splits by group; those of
        the test epochs, to any step whose ``transform`` or ``predict`` does.
    pos_label : label, default=None
        The positive class, as in `sensitivity_score`.
    n_jobs : int, default=None
        Folds fitted at once. None is one, and -1 is all cores.
    verbose : int, default=0
        Above 0, show progress on standard error.
    scoring : str, callable, list or dict, default=None
        More scores for each fold, as in ``cross_validate``; see ``Report.scoring``. The
        verdict goes by the first of them, and without any by balanced accuracy or RMSE. A
        callable that ``make_scorer`` did not make gets the whole model and the signals, so
        the features are then computed in each fold.
    ch_names : list of str, default=None
        The channels of an array; ``mne.Epochs`` bring their own. With names, a warning and
        ``Report.artefacts`` say when the score may come from the eyes or from muscles.

    Returns
    -------
    Report or RegressionReport
        The second for a regressor. Print it for the main scores and a verdict.

    See Also
    --------
    compare : Test whether one model is better than another.
    evaluate_detector : Cross-validate a detector of events.

    Examples
    --------
    >>> import sklearn_tfeeg as tf
    >>> eeg = tf.datasets.make_seizure_epochs(60, random_state=0)
    >>> report = tf.evaluate(tf.recipes.spectrogram_texture(eeg.sfreq), eeg.data, eeg.target)
    >>> report.confusion_matrix.sum(axis=1).tolist(), report.baseline
    ([30, 30], 0.5)
    """
    started = time.perf_counter()
    mne_samples = from_mne(X, None if picks_channels(estimator) else ())
    (data,) = indexable(data_of(X) if mne_samples is None else mne_samples)
    named = data if ch_names is None else _with_names(data, ch_names)
    y = np.asarray(column_or_1d(y))
    placed_groups = as_groups(groups)
    groups = None if placed_groups is None else np.asarray(placed_groups)
    check_consistent_length(data, y, groups)

    is_regression = _is_regressor(estimator)
    if is_regression:
        y = _check_continuous_target(y, pos_label)
    else:
        _check_labels(y, pos_label)
    scorers = as_scorers(scoring)
    splits, protocol = make_splits(cv, data, y, groups, stratified=not is_regression)
    _check_splits(splits, y, is_regression)
    about_context = context_warnings(estimator, splits, placed_groups, y)
    for message in about_context:
        warnings.warn(message, stacklevel=2)

    run = partial(
        run_folds,
        y=y,
        groups=placed_groups,
        splits=splits,
        scorers=scorers,
        n_classes=None if is_regression else len(np.unique(y)),
        n_jobs=n_jobs,
        verbose=verbose,
    )
    try:
        out_of_fold = run(estimator, data)
    except (AttributeError, TypeError):
        if mne_samples is None or len(X) != len(y):
            raise
        out_of_fold = run(estimator, X)  # the first step may want mne.Epochs, not their samples

    artefacts = find_artefacts(estimator, named, y, splits, out_of_fold, is_regression)
    for message in artefacts:
        warnings.warn(message, stacklevel=2)

    common_fields = {
        "artefacts": artefacts,
        "indices": out_of_fold.indices,
        "targets": y[out_of_fold.indices],
        "folds": out_of_fold.folds,
        "groups": None if groups is None else groups[out_of_fold.indices],
        "train_sizes": np.array([len(train) for train, _ in splits]),
        "scoring": out_of_fold.scoring,
        "selected": out_of_fold.selected,
        "expert_weights": out_of_fold.expert_weights,
        "protocol": protocol,
        "kept_whole": " ".join([kept_whole(splits, groups), *about_context]),
        "seconds": time.perf_counter() - started,
    }
    if is_regression:
        asks_for_mae = next(iter(scorers), None) == "neg_mean_absolute_error"
        common_fields["main_score"] = "mae" if asks_for_mae else "rmse"
        return _regression_report(out_of_fold, y, splits, common_fields)
    common_fields |= _main_score_fields(scorers, out_of_fold, y, splits)
    report = _classification_report(out_of_fold, y, pos_label, common_fields)
    return report._with_intervals_over(groups)


def _with_names(data: Any, ch_names: Sequence[str]) -> np.ndarray:
    epochs, recording = detach(data)
    are_names = is_list(ch_names) and all(isinstance(name, str) for name in ch_names)
    n_channels = epochs.shape[1] if epochs.ndim > 2 else 1
    if not are_names or len(ch_names) != n_channels:
        refuse("ch_names", ch_names, f"a name for each of the {n_channels} channel(s) of X")
    names = tuple(map(str, ch_names))
    if recording.ch_names is not None:
        check_renaming(names, recording.ch_names)
    signals = epochs[:, None] if epochs.ndim == 2 else epochs
    return attach(signals, recording._replace(ch_names=names))


def _is_regressor(estimator: Any) -> bool:
    try:
        return bool(is_regressor(estimator))
    except AttributeError:  # it has no tags
        return False


def _check_labels(y: np.ndarray, pos_label: Any) -> None:
    if is_continuous(y):
        raise ValueError(
            "y is continuous, but the estimator is no regressor. Use TFRegressor or another "
            "regressor, or turn y into classes."
        )
    check_classification_targets(y)
    positive_index(np.unique(y), pos_label)  # refuses an unknown label before any fold is fitted


def _check_continuous_target(y: np.ndarray, pos_label: Any) -> np.ndarray:
    if pos_label is not None:
        refuse("pos_label", pos_label, "None for a regressor, which has no classes")
    return as_numbers(y)


def _check_splits(splits: list[Split], y: np.ndarray, is_regression: bool) -> None:
    """Refuse a fold that cannot be trained or has nothing to test."""
    for number, (train, test) in enumerate(splits):
        if is_regression:
            if len(train) < 2 or len(test) == 0:
                raise ValueError(
                    f"Fold {number} has fewer than two epochs to train on, or none to test. "
                    "Add data, or choose another cv."
                )
        elif len(np.unique(y[train])) < 2 or len(test) == 0:
            raise ValueError(
                f"Fold {number} has fewer than two classes to train on, or no epoch to test. "
                "Each class needs epochs in at least two groups or folds: add data, or "
                "choose another cv."
            )


def _main_score_fields(
    scorers: dict[str, Any], out_of_fold: OutOfFold, y: np.ndarray, splits: list[Split]
) -> dict[str, Any]:
    """The first score asked for that can judge a classifier, and what guessing gets in it."""
    for name, scorer in scorers.items():
        if name in POOLED_SCORES:
            if name != "roc_auc" or out_of_fold.decision_values is not None:
                return {"main_score": name}
        elif len(splits) > 1 and not need_whole_model({name: scorer}):
            is_defined = np.isfinite(out_of_fold.scoring.get(name, np.nan)).all()
            baselines = guessing_scores(scorer, y, splits) if is_defined else None
            if baselines is not None:
                return {"main_score": name, "fold_baselines": baselines}
    return {"main_score": "balanced_accuracy"}


def _classification_report(
    out_of_fold: OutOfFold,
    y: np.ndarray,
    pos_label: Any,
    common_fields: dict[str, Any],
) -> Report:
    classes = np.unique(y)
    y_true = y[out_of_fold.indices]
    y_pred = out_of_fold.predictions
    unknown_labels = set(y_pred.tolist()) - set(classes.tolist())
    if unknown_labels:
        raise ValueError(
            f"The estimator predicted {unknown_labels.pop()!r}, which is none of the classes "
            "in y. If it is a regressor, its tags must say so, as RegressorMixin's do."
        )

    is_correct = y_pred == y_true
    positive = positive_index(classes, pos_label)
    confusion = count_confusions(classes, y_true, y_pred)
    sensitivity, specificity = sensitivity_specificity(confusion, positive)
    n_correct_by_fold = np.bincount(out_of_fold.folds, weights=is_correct)
    return Report(
        accuracy=float(is_correct.mean()),
        accuracy_interval=UNDEFINED,  # until the groups are allowed for
        sensitivity=sensitivity,
        specificity=specificity,
        classes=classes,
        pos_label=None if positive is None else classes.tolist()[positive],
        confusion_matrix=confusion,
        predictions=y_pred,
        scores=out_of_fold.decision_values,
        fold_accuracies=n_correct_by_fold / np.bincount(out_of_fold.folds),
        **common_fields,
    )


def _regression_report(
    out_of_fold: OutOfFold, y: np.ndarray, splits: list[Split], common_fields: dict[str, Any]
) -> RegressionReport:
    y_pred = out_of_fold.predictions.astype(np.float64)
    n_not_finite = np.count_nonzero(~np.isfinite(y_pred))
    if n_not_finite:
        raise ValueError(
            f"The estimator predicted NaN or infinity for {n_not_finite} epoch(s), so it cannot "
            "be scored. Check its settings and its input."
        )
    training_means = np.array([y[train].mean() for train, _ in splits])
    return RegressionReport(
        predictions=y_pred,
        baseline_predictions=training_means[out_of_fold.folds],
        **common_fields,
    )
