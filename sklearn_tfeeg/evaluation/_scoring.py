"""The ``scoring`` parameter, as scikit-learn means it."""

import warnings
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from sklearn import metrics
from sklearn.dummy import DummyClassifier

from .._core.params import refuse

# One fold's score under each name, or the error that prevented it.
ScorerResults = dict[str, float | Exception]


def as_scorers(scoring: Any) -> dict[str, Any]:
    """Check any form of ``scoring`` that `cross_validate` takes, and return scorers by name."""
    is_collection = isinstance(scoring, list | tuple | set)
    named: Mapping[str, Any]
    if scoring is None:
        named = {}
    elif isinstance(scoring, str):
        named = {scoring: scoring}
    elif callable(scoring):
        named = {"score": scoring}
    elif is_collection and all(isinstance(name, str) for name in scoring):
        named = {name: name for name in scoring}
    elif isinstance(scoring, Mapping):
        named = scoring
    else:
        refuse("scoring", scoring, "a name, a callable, a list of names, or a dict")

    for scorer in named.values():
        if not callable(scorer) and scorer not in metrics.get_scorer_names():
            takes = "a scorer that sklearn.metrics.get_scorer_names() lists, such as 'f1_macro'"
            refuse("scoring", scorer, takes)
    return {name: metrics.check_scoring(scoring=scorer) for name, scorer in named.items()}


def need_whole_model(scorers: dict[str, Any]) -> bool:
    """scikit-learn's scorers see predictions only; another callable may look at anything."""
    modules = [type(scorer).__module__ for scorer in scorers.values()]
    return not all(module.startswith("sklearn.metrics") for module in modules)


def guessing_scores(
    scorer: Any, y: np.ndarray, splits: Sequence[tuple[np.ndarray, np.ndarray]]
) -> np.ndarray | None:
    """Each fold's score under the way of guessing that suits `scorer` best.

    None if the scorer cannot judge a model: a fold lacks a class, or guessing is perfect,
    as it is for recall.
    """
    classes = np.unique(y)
    if any(len(np.unique(y[side])) < len(classes) for split in splits for side in split):
        return None
    guessers = [DummyClassifier(strategy=name, random_state=0) for name in ("prior", "stratified")]
    guessers += [DummyClassifier(strategy="constant", constant=[label]) for label in classes]
    no_features = np.zeros((len(y), 1))
    scores = np.empty((len(guessers), len(splits)))
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # that a guesser never names some class
        for row, guesser in enumerate(guessers):
            for fold, (train, test) in enumerate(splits):
                guesser.fit(no_features[train], y[train])
                try:
                    scores[row, fold] = scorer(guesser, no_features[test], y[test])
                except (ValueError, AttributeError):  # it needs decision values
                    return None
    means = np.nan_to_num(scores.mean(axis=1), nan=-np.inf)
    best = scores[means.argmax()]
    return best if np.isfinite(best).all() and (best != 1).any() else None


def apply_scorer(name: str, scorer: Any, model: Any, X: Any, y: np.ndarray) -> ScorerResults:
    """Score one fold. A scorer that returns a dict names its scores itself."""
    try:
        result = scorer(model, X, y)
    except (ValueError, AttributeError) as error:  # a missing class, or no probabilities
        return {name: error}
    if isinstance(result, Mapping):
        return {key: float(score) for key, score in result.items()}
    return {name: float(result)}


def tabulate_scorers(folds: Sequence[ScorerResults]) -> dict[str, np.ndarray]:
    """Each scorer's value in each fold; NaN and a warning where it failed."""
    names = dict.fromkeys(name for fold in folds for name in fold)
    table = {}
    for name in names:
        results = [fold.get(name, np.nan) for fold in folds]
        errors = [result for result in results if isinstance(result, Exception)]
        if errors:
            warnings.warn(
                f"Scoring by {name} failed in {len(errors)} of {len(folds)} folds, which "
                f"count as NaN: {errors[0]}",
                stacklevel=4,
            )
        scores = [np.nan if isinstance(result, Exception) else result for result in results]
        table[name] = np.array(scores)
    return table
