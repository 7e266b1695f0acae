"""The ADTFD: against SciPy, with AVX2 only, with a time step, and at the paper's rate."""

import os
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from multiprocessing import get_context
from unittest.mock import patch

import numpy as np
from sklearn.model_selection import RepeatedStratifiedKFold, cross_val_score

import sklearn_tfeeg as tf
from benchmarks.pages import table
from benchmarks.timing import best_seconds
from tests.reference import timefreq as literal

from .races import Result, difference, named, race, singly

AVX2 = {"NUMBA_CPU_NAME": "haswell", "NUMBA_CPU_FEATURES": "+avx2,+fma,+avx,+sse4.2,+bmi2"}


def _time_ours(X):
    """The images, and the seconds an epoch in a batch and singly."""
    ours = tf.ADTFDTransformer().fit(X).transform
    batch, alone = best_seconds(partial(ours, X), partial(singly, ours, X[:2]))
    return ours(X)[:, 0], batch / len(X), alone / 2


def results(eeg):
    X = eeg.neonatal[::25]
    ours = tf.ADTFDTransformer().fit(X).transform

    def theirs(X):
        return [literal.adtfd(x) for x in X]

    expected = theirs(X)

    def check_worst(images):
        pairs = zip(images, expected, strict=True)
        worst = max(pairs, key=lambda pair: literal.relative_error(*pair))
        return difference(*worst, 1e-3) + " at worst"

    peer, times = named("scipy"), race(theirs, ours, X, 2)
    yield Result("ADTFD, 256 samples", peer, *times, check_worst(ours(X)[:, 0]))

    # Numba reads its target as it is imported, so this needs a fresh process.
    with patch.dict(os.environ, AVX2), ProcessPoolExecutor(1, get_context("spawn")) as pool:
        images, *seconds = pool.submit(_time_ours, X).result()
    yield Result("ADTFD with AVX2 only, 256 samples", peer, times[0], *seconds, check_worst(images))

    for X in (eeg.neonatal[::25], eeg.arithmetic[:3, 0, :2048]):
        whole, thin = (tf.ADTFDTransformer(time_step=n).fit(X).transform for n in (1, 4))
        check = difference(thin(X), whole(X)[..., ::4], 0)
        job = f"ADTFD with `time_step=4`, {X.shape[-1]} samples"
        yield Result(job, "ours with `time_step=1`", *race(whole, thin, X, len(X)), check)


def at_the_papers_rate(eeg):
    """Accuracy on the neonatal set, when the recipe resamples and when it need not.

    That set exists only at 32 Hz, so it is raised to 256 Hz for the recipe to bring down again.
    Its epochs are scaled to one norm, as in the accuracy benchmark.
    """
    native = eeg.neonatal / np.linalg.norm(eeg.neonatal, axis=1, keepdims=True)
    raised = tf.preprocessing.resample(native, sfreq=32, new_sfreq=256)
    cv = RepeatedStratifiedKFold(n_splits=5, n_repeats=3, random_state=0)
    rows = []
    for call, model, X in (
        ("adtfd_ifia(32)", tf.recipes.adtfd_ifia(32), native),
        ("adtfd_ifia(256, max_sfreq=32)", tf.recipes.adtfd_ifia(256, max_sfreq=32), raised),
    ):
        features = model["features"].fit_transform(X)
        accuracy = cross_val_score(model[1:], features, eeg.neonatal_target, cv=cv).mean()
        rows.append([f"`{call}`", f"{accuracy:.1%}"])
    return {"resampled": table(["recipe", "accuracy"], rows)}
