"""TFClassifier and TFRegressor on a task."""

import copy
from dataclasses import replace

import numpy as np
from sklearn.metrics import make_scorer

import sklearn_tfeeg as tf
from sklearn_tfeeg.classifier._experts import EXPERTS
from sklearn_tfeeg.classifier._stack import StackedClassifier


def model_for(task):
    if task.metric == "r2":
        return tf.TFRegressor(task.sfreq)
    return tf.TFClassifier(task.sfreq, class_weight="balanced")


def evaluate(task, scoring=None, **options):
    """The task's score, and the report behind it."""
    report = tf.evaluate(
        model_for(task).set_params(**options),
        task.X,
        task.y,
        cv=task.folds,
        groups=task.groups,
        scoring=scoring,
    )
    answers = report.scores[:, 1] if task.metric == "roc_auc" else report.predictions
    by_fold = []
    for fold in range(len(task.folds)):
        rows = np.flatnonzero(report.folds == fold)
        by_fold.append(answers[rows[np.argsort(report.indices[rows])]])
    return task.score(by_fold), report


def score(task):
    return evaluate(task)[0]


def score_and_confidence(task):
    """The score, and a classifier's confidence and accuracy with classes weighted equally."""
    if task.metric == "r2":
        return [score(task)]
    tested = np.concatenate([task.y[test] for _, test in task.folds])
    classes, counts = np.unique(tested, return_counts=True)

    def share_of_confidence(y, probabilities):
        if probabilities.ndim == 1:
            probabilities = np.column_stack([probabilities, 1 - probabilities])
        weights = 1 / (len(classes) * counts[np.searchsorted(classes, y)])
        return weights @ probabilities.max(axis=1)

    found, report = evaluate(
        task, make_scorer(share_of_confidence, response_method="predict_proba")
    )
    return [found, report.scoring["score"].sum(), report.balanced_accuracy]


def chance(task):
    if task.metric == "r2":
        return 0.0
    return 0.5 if task.metric == "roc_auc" else 1 / len(set(task.y))


def permuted_within_subjects(task):
    rng, y = np.random.default_rng(0), task.y.copy()
    for subject in np.unique(task.subjects):
        y[task.subjects == subject] = rng.permutation(y[task.subjects == subject])
    return [score(replace(task, y=y)), chance(task)]


def permuted_by_subject(task, n_draws=5):
    """Deal the classes out evenly among the subjects, one to each."""
    rng, (names, members) = np.random.default_rng(0), np.unique(task.subjects, return_inverse=True)
    labels = np.resize(np.unique(task.y), len(names))
    scores = [score(replace(task, y=rng.permutation(labels)[members])) for _ in range(n_draws)]
    return [np.mean(scores), chance(task)]


class Ablatable(StackedClassifier):
    """Keeps the fitted experts and their out-of-fold scores, so that they can be weighed again."""

    def _combine(self, experts, scores, training):
        self.material = experts, scores, training
        super()._combine(experts, scores, training)

    def without(self, name):
        experts, scores, training = self.material
        others = [index for index, (other, *_) in enumerate(experts) if other != name]
        rest = copy.copy(self)
        rest._combine([experts[index] for index in others], scores[others], training)
        return rest


def ablation(task):
    """For each expert, the change in score without it, and its mean weight."""
    table = tf.recipes.tf_classifier(task.sfreq)["features"].fit_transform(task.X)
    whole, weights, without = [], [], {name: [] for name in EXPERTS}
    for train, test in task.folds:
        groups = None if task.groups is None else task.groups[train]
        fitted = Ablatable(class_weight="balanced").fit(table[train], task.y[train], groups=groups)
        whole.append(task.answer(fitted, table[test]))
        weights.append([fitted.expert_weights_.get(name, 0) for name in EXPERTS])
        for name, answers in without.items():
            answers.append(task.answer(fitted.without(name), table[test]))
    changes = [task.score(answers) - task.score(whole) for answers in without.values()]
    return [changes, np.mean(weights, axis=0)]
