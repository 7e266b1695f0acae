"""A grid search with our cache, beside scikit-learn's."""

import tempfile
import time
from unittest import mock

from sklearn.model_selection import GridSearchCV

import sklearn_tfeeg as tf
from benchmarks.pages import note, table
from sklearn_tfeeg.timefreq import _adtfd

GRID = {"select__k": [10, 15, 20, 25], "classify__C": [0.1, 1, 10]}
TEXT = """
## Searching with the cache

Plain `GridSearchCV` over `adtfd_ifia`: 12 settings of the selector and classifier, 5 folds,
the 400 neonatal epochs, one core. All give the same scores. Without any cache it would
compute 24,400 ADTFDs.

{table}
"""


def search(title, model, data):
    counted = mock.patch.object(_adtfd, "wigner_ville", wraps=_adtfd.wigner_ville)
    with counted as calls:
        started = time.perf_counter()
        grid = GridSearchCV(model, GRID).fit(data.neonatal, data.neonatal_target)
        seconds = time.perf_counter() - started
    note(f"{title}: {calls.call_count} ADTFDs, {seconds:.1f} s")
    return title, calls.call_count, seconds, tuple(grid.cv_results_["mean_test_score"])


def section(data):
    with tempfile.TemporaryDirectory() as theirs, tempfile.TemporaryDirectory() as ours:
        runs = [
            search(
                "`Pipeline(memory=)`", tf.recipes.adtfd_ifia(32).set_params(memory=theirs), data
            ),
            search("`PerEpoch(memory=)`", tf.recipes.adtfd_ifia(32, memory=ours), data),
            search("the same again", tf.recipes.adtfd_ifia(32, memory=ours), data),
        ]
    if len({scores for *_, scores in runs}) > 1:
        raise SystemExit("The cache changed the scores.")
    rows = [[title, f"{n:,}", f"{s:.1f}", f"{runs[0][2] / s:.1f}"] for title, n, s, _ in runs]
    return TEXT.format(table=table(["cache", "ADTFDs computed", "seconds", "ratio"], rows))
