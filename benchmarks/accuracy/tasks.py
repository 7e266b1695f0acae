"""The data sets, their folds and how each is scored."""

import os
from dataclasses import dataclass
from functools import lru_cache
from pathlib import Path

import numpy as np
from sklearn.metrics import balanced_accuracy_score, r2_score, roc_auc_score
from sklearn.model_selection import GroupKFold, RepeatedStratifiedKFold, StratifiedKFold

import sklearn_tfeeg as tf

MOTOR = ("motor_graz", "motor_openbci", "motor_physionet")
EVOKED = ("erp_speller", "erp_oddball")
ACROSS_PEOPLE = (
    *("clinic_alcohol", "clinic_depression", "state_eyes_adults", "state_muse", "seizure_chbmit"),
)
ELEVEN = (*MOTOR, *EVOKED, "ssvep_exoskeleton", *ACROSS_PEOPLE)
ONE_CHANNEL = ("bonn", "neonatal", "neonatal_contiguous")
FURTHER = (*ONE_CHANNEL, "mental_arithmetic")
REGRESSION = "regression_anaesthesia"
SETS = (*ELEVEN, *FURTHER, REGRESSION)


@dataclass(frozen=True, eq=False)
class Task:
    """What one model is cross-validated on. Inner folds keep `groups` whole."""

    X: np.ndarray
    y: np.ndarray
    sfreq: float
    folds: list
    metric: str = "balanced_accuracy"
    groups: np.ndarray | None = None
    subjects: np.ndarray | None = None
    ch_names: tuple = ()

    def score(self, answers):
        """Score each fold's answers: decision values for ROC AUC, or else predictions."""
        truths = [self.y[test] for _, test in self.folds]
        if self.metric == "roc_auc":
            return np.mean([roc_auc_score(*pair) for pair in zip(truths, answers, strict=True)])
        metric = r2_score if self.metric == "r2" else balanced_accuracy_score
        return metric(np.concatenate(truths), np.concatenate(answers))

    def answer(self, model, X):
        return model.decision_function(X) if self.metric == "roc_auc" else model.predict(X)


def leave_out(values):
    return [(np.flatnonzero(values != v), np.flatnonzero(values == v)) for v in np.unique(values)]


@lru_cache(maxsize=1)
def load(name):
    """The tasks of a set."""
    return [_from_loader(name)] if name in FURTHER else list(_from_file(name))


def _from_file(name):
    with np.load(Path(os.environ["TFEEG_DATA"], "benchmark", f"{name}.npz")) as file:
        data = dict(file)
    for task in np.unique(data["task"]):
        X, y, subjects, runs, folds = (
            data[key][data["task"] == task] for key in ("X", "y", "subject", "run", "fold")
        )
        groups = subjects if len(set(subjects)) > 1 else runs
        sfreq, metric = float(data["sfreq"]), str(data["metric"])
        names = tuple(data["ch_names"].tolist())
        yield Task(X.astype(float), y, sfreq, leave_out(folds), metric, groups, subjects, names)


def _from_loader(name):
    cv, groups = RepeatedStratifiedKFold(n_splits=5, n_repeats=3, random_state=0), None
    if name == "mental_arithmetic":
        eeg = tf.datasets.load_mental_arithmetic(subjects=range(12))
        X, cv, groups = eeg.data, GroupKFold(6), eeg.groups
    elif name == "bonn":
        eeg = tf.datasets.load_bonn()
        X = eeg.data
    else:
        eeg = tf.datasets.load_neonatal()
        X = eeg.data / np.linalg.norm(eeg.data, axis=1, keepdims=True)
        cv = StratifiedKFold(10) if name == "neonatal_contiguous" else cv
    X, folds = np.asarray(X if X.ndim == 3 else X[:, None]), list(cv.split(X, eeg.target, groups))
    return Task(X, eeg.target, eeg.sfreq, folds, groups=groups, subjects=groups)


def across_subjects(name):
    """A set with a task for each subject, as one task that leaves out each subject in turn."""
    tasks = load(name)
    X, y, subjects = (
        np.concatenate([getattr(task, key) for task in tasks]) for key in ("X", "y", "subjects")
    )
    return Task(X, y, tasks[0].sfreq, leave_out(subjects), groups=subjects, subjects=subjects)
