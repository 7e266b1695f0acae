"""Each peer's score on a task. What learns nothing is computed once; the rest in each fold."""

import warnings
from functools import lru_cache

import numpy as np
from mne_features.feature_extraction import extract_features
from pyriemann.estimation import Covariances, XdawnCovariances
from pyriemann.spatialfilters import CSP
from pyriemann.tangentspace import TangentSpace
from scipy import signal
from sklearn.base import clone
from sklearn.discriminant_analysis import LinearDiscriminantAnalysis
from sklearn.ensemble import RandomForestClassifier, RandomForestRegressor
from sklearn.linear_model import LogisticRegression
from sklearn.pipeline import make_pipeline, make_union
from sklearn.preprocessing import FunctionTransformer, StandardScaler

from benchmarks import isolated

from .tasks import ELEVEN, EVOKED, MOTOR, ONE_CHANNEL, REGRESSION, SETS

BANDS = ((1, 4), (4, 8), (8, 13), (13, 20), (20, 30), (30, 45))
FLICKER = (13, 17, 21, 26, 34, 42)  # with the second harmonics
# Its quick single-channel features; spect_slope fails with NumPy 2.4.
MNE_FEATURES = [
    *("mean", "variance", "std", "ptp_amp", "skewness", "kurtosis", "rms", "quantile"),
    *("pow_freq_bands", "hjorth_mobility", "hjorth_complexity", "higuchi_fd", "katz_fd"),
    *("zero_crossings", "line_length", "spect_entropy", "spect_edge_freq"),
    *("wavelet_coef_energy", "teager_kaiser_energy"),
]
# Lengths are in samples at 64 Hz. With `n_times`, an epoch is cut into windows of that length.
EEGNET_EVOKED = {"kernel": 32, "n_filters": 8, "max_passes": 30, "batch": 64}
EEGNET_MOTOR = {"kernel": 16, "n_filters": 8, "max_passes": 40, "batch": 32}
EEGNET_FLICKER = {"kernel": 64, "n_filters": 16, "max_passes": 15, "batch": 32, "n_times": 64}
EEGNET_SETS = ("motor_graz", *EVOKED, "ssvep_exoskeleton")


def cross_validate(task, X, *steps):
    answers = []
    for train, test in task.folds:
        model = clone(make_pipeline(*steps)).fit(X[train], task.y[train])
        answers.append(task.answer(model, X[test]))
    return task.score(answers)


def filtered(task, low, high, order=4, padtype="odd"):
    sections = signal.butter(order, (low, high), "bandpass", fs=task.sfreq, output="sos")
    return signal.sosfiltfilt(sections, task.X, padtype=padtype)


def slow_waves(task):
    return filtered(task, 1, 20, padtype="even")[..., :: int(task.sfreq // 40)]


def covariances(X):
    return Covariances("oas").transform(X)


def logistic():
    return LogisticRegression(class_weight="balanced", max_iter=5000)


def lda(task):
    n_classes = len(set(task.y))
    return LinearDiscriminantAnalysis("lsqr", "auto", priors=np.full(n_classes, 1 / n_classes))


def tangent_space(task, X=None):
    X = filtered(task, 8, 30) if X is None else X
    return cross_validate(task, covariances(X), TangentSpace(), logistic())


def filter_bank(task):
    X = np.stack([covariances(filtered(task, *band)) for band in BANDS], axis=1)
    bands = [FunctionTransformer(lambda X, i=i: X[:, i]) for i in range(len(BANDS))]
    spaces = make_union(*(make_pipeline(band, TangentSpace()) for band in bands))
    return cross_validate(task, X, spaces, logistic())


def known_frequencies(task):
    # A steeper filter this narrow rings through most of an epoch.
    bands = [filtered(task, f - 0.5, f + 0.5, order=2, padtype="even") for f in FLICKER]
    return tangent_space(task, np.hstack(bands))


def csp(task):
    return cross_validate(task, covariances(filtered(task, 8, 30)), CSP(6), lda(task))


def xdawn(task):
    erp = XdawnCovariances(min(4, task.X.shape[1] // 2), estimator="oas", xdawn_estimator="oas")
    return cross_validate(task, slow_waves(task), erp, TangentSpace(), logistic())


def shrinkage_lda(task):
    return cross_validate(task, slow_waves(task).reshape(len(task.y), -1), lda(task))


def _run_isolated(peer, task, X, folds, **settings):
    """Each fold's answers, and the CPU seconds that it took."""
    masks = [np.isin(np.arange(len(task.y)), test) for _, test in folds]
    result = isolated.run(peer, X=X, y=task.y, folds=masks, metric=task.metric, **settings)
    ends = np.cumsum([len(test) for _, test in folds])
    return np.split(result["answers"], ends[:-1]), result["seconds"]


def run_minirocket(task, folds):
    return _run_isolated("aeon", task, task.X, folds)


def minirocket(task):
    return task.score(run_minirocket(task, task.folds)[0])


def run_eegnet(task, folds):
    if task.metric == "roc_auc":
        band, settings = (1, 20), EEGNET_EVOKED
    elif str(FLICKER[0]) in task.y:
        band, settings = (9, 30), EEGNET_FLICKER
    else:
        band, settings = (4, 30), EEGNET_MOTOR
    X = signal.resample_poly(filtered(task, *band, padtype="even"), 64, int(task.sfreq), axis=-1)
    return _run_isolated("braindecode", task, X, folds, **{"n_times": X.shape[-1], **settings})


def eegnet(task):
    return task.score(run_eegnet(task, task.folds)[0])


@lru_cache(maxsize=8)
def mne_table(task):
    edges = [edge for edge in (0.5, 4, 8, 13, 30) if edge < task.sfreq / 2] + [task.sfreq / 2]
    settings = {"pow_freq_bands__freq_bands": np.array(edges), "pow_freq_bands__log": True}
    settings |= {"pow_freq_bands__normalize": False, "spect_edge_freq__ref_freq": 0.49 * task.sfreq}
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        table = extract_features(task.X, task.sfreq, MNE_FEATURES, settings)
    return np.nan_to_num(table, posinf=0, neginf=0)


def mne_forest(task):
    if task.metric == "r2":
        forest = RandomForestRegressor(200, max_features=1 / 3, min_samples_leaf=5, random_state=0)
    else:
        forest = RandomForestClassifier(200, class_weight="balanced", random_state=0)
    return cross_validate(task, mne_table(task), forest)


def mne_logistic(task):
    return cross_validate(task, mne_table(task), StandardScaler(), logistic())


_SPATIAL = [name for name in (*ELEVEN, "mental_arithmetic") if name not in EVOKED]
_LOCKED = (*EVOKED, "clinic_alcohol")
_ONGOING = [name for name in (*_SPATIAL, *ONE_CHANNEL) if name != "ssvep_exoskeleton"]
# Each peer, and the sets that it is run on.
PEERS = {
    "tangent space": (tangent_space, _SPATIAL),
    "filter bank": (filter_bank, _SPATIAL),
    "known frequencies": (known_frequencies, ["ssvep_exoskeleton"]),
    "CSP": (csp, MOTOR),
    "xDAWN": (xdawn, _LOCKED),
    "shrinkage LDA": (shrinkage_lda, _LOCKED),
    "MiniRocket": (minirocket, SETS),
    "EEGNet": (eegnet, EEGNET_SETS),
    "mne-features, forest": (mne_forest, [*_ONGOING, REGRESSION]),
    "mne-features, logistic": (mne_logistic, _ONGOING),
}
