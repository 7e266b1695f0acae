"""Each method on a task: its accuracy with an interval, and seconds to fit and predict a fold."""

import time
import warnings
from functools import partial

import numpy as np
from sklearn.ensemble import RandomForestClassifier
from sklearn.linear_model import LogisticRegression
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import StandardScaler
from sklearn.svm import SVC

import sklearn_tfeeg as tf
from benchmarks import isolated
from benchmarks.timing import best_seconds
from sklearn_tfeeg.evaluation._scores import accuracy_interval

CLASSIFIERS = {
    "logistic": LogisticRegression(max_iter=5000),
    "SVM": SVC(C=10),
    "forest": RandomForestClassifier(300, random_state=0),
}
# Its quick single-channel features; spect_slope fails with NumPy 2.4.
MNE_FEATURES = [
    "mean",
    "variance",
    "std",
    "ptp_amp",
    "skewness",
    "kurtosis",
    "rms",
    "quantile",
    "pow_freq_bands",
    "hjorth_mobility",
    "hjorth_complexity",
    "higuchi_fd",
    "katz_fd",
    "zero_crossings",
    "line_length",
    "spect_entropy",
    "spect_edge_freq",
    "wavelet_coef_energy",
    "teager_kaiser_energy",
]


def cross_validate(model, task, X=None):
    return tf.evaluate(model, task.X if X is None else X, task.y, cv=task.folds, groups=task.groups)


def ours(task):
    model, seconds = tf.TFClassifier(task.sfreq), []
    report = cross_validate(model, task)
    for train, test in task.folds:
        started = time.perf_counter()
        model.fit(task.X[train], task.y[train]).predict(task.X[test])
        seconds.append(time.perf_counter() - started)
    return report, np.median(seconds)


def minirocket(task):
    masks = [np.isin(np.arange(len(task.y)), test) for _, test in task.folds]
    result = isolated.run("aeon", X=task.X, y=task.y, folds=masks)
    indices = np.concatenate([np.flatnonzero(mask) for mask in masks])
    correct = result["predictions"] == task.y[indices]
    return (
        correct.mean(),
        accuracy_interval(correct, indices, task.groups),
        float(result["seconds"]),
    )


def mne_features(task):
    """The best classifier is picked on the test folds, which flatters this peer."""
    from mne_features.feature_extraction import extract_features

    edges = [edge for edge in (0.5, 4, 8, 13, 30) if edge < task.sfreq / 2] + [task.sfreq / 2]
    settings = {"pow_freq_bands__freq_bands": np.array(edges), "pow_freq_bands__log": True}
    settings |= {"pow_freq_bands__normalize": False, "spect_edge_freq__ref_freq": 0.49 * task.sfreq}
    extract = partial(
        extract_features, sfreq=task.sfreq, selected_funcs=MNE_FEATURES, funcs_params=settings
    )
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        extract(task.X[:1])
        started = time.perf_counter()
        table = np.nan_to_num(extract(task.X), posinf=0, neginf=0)
        seconds = time.perf_counter() - started
    reports = {
        name: cross_validate(make_pipeline(StandardScaler(), classifier), task, table)
        for name, classifier in CLASSIFIERS.items()
    }
    best = max(reports, key=lambda name: reports[name].accuracy)
    return reports[best], seconds + reports[best].seconds / len(task.folds), best


def without(family, task):
    """Accuracy without one family of features, and the seconds that its features take."""
    others = [name for name in ("bands", "amplitude", "waveform", "covariance") if name != family]
    alone = tf.recipes.tf_classifier(task.sfreq)["features"].set_params(
        transformer__features=family
    )
    (seconds,) = best_seconds(partial(alone.fit(task.X).transform, task.X), budget=0.5)
    return cross_validate(tf.TFClassifier(task.sfreq, features=others), task).accuracy, seconds


def with_more(step, task):
    """Accuracy with one more family, and the seconds that its features take."""
    recipe = tf.recipes.tf_classifier(task.sfreq)
    started = time.perf_counter()
    more = step.fit_transform(task.X)
    seconds = time.perf_counter() - started
    table = np.hstack([recipe["features"].fit_transform(task.X), more])
    return cross_validate(recipe[1:], task, table).accuracy, seconds
