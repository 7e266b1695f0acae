"""Two cores against one, and what a large study would cost."""

from functools import partial

import numpy as np
from joblib import Parallel, delayed
from sklearn.model_selection import GridSearchCV

import sklearn_tfeeg as tf
from benchmarks.pages import note, table
from benchmarks.timing import best_seconds

from .memory import RECIPES

TEXT = """
## Two cores

The results are equal to the last bit. The aim is a ratio of 1.7. The last column is the
ratio for two processes with half the epochs each, to show what the machine gives.

{threads}

A search with `GridSearchCV(n_jobs=2)` takes {plain:.1f} s, and {nested:.1f} s when the recipe has
`n_jobs=2` as well: inside a worker, a step keeps to that worker's share of the cores.

## A thousand hours

The features of 1,000 hours of 18-channel EEG in epochs of 8 s, which is 450,000 epochs.
Times are measured on one core and multiplied out; they leave out reading and resampling.
Epochs are independent, so on a cluster divide by the cores, less what the network costs.

{costs}
"""


def threads(data):
    for step, X in (
        (tf.ADTFDTransformer, data.neonatal[:100]),
        (tf.HHTSpectrumStats, data.arithmetic),
    ):
        calls = [partial(step(n_jobs=n_jobs).fit_transform, X) for n_jobs in (1, 2)]
        if not np.array_equal(calls[0](), calls[1]()):
            raise SystemExit(f"{step.__name__} depends on n_jobs.")
        halves = [delayed(step().fit_transform)(half) for half in np.array_split(X, 2)]
        one, two, apart = best_seconds(*calls, partial(Parallel(2), halves), budget=30)
        row = [
            f"`{step.__name__}`",
            f"{one:.2f}",
            f"{two:.2f}",
            f"**{one / two:.2f}**",
            f"{one / apart:.2f}",
        ]
        note(row)
        yield row


def search(data, n_jobs):
    model = tf.recipes.adtfd_ifia(32, n_jobs=n_jobs)
    grid = GridSearchCV(model, {"select__k": [10, 20]}, cv=2, n_jobs=2, refit=False)
    grid.fit(data.neonatal[::4], data.neonatal_target[::4])


def costs(data):
    for name, sfreq in [(name, 256) for name in RECIPES] + [("adtfd_ifia", 32)]:
        signals = tf.preprocessing.resample(data.arithmetic[:12], sfreq=250, new_sfreq=sfreq)
        X = signals[..., : 8 * sfreq].reshape(4, 18, -1)
        step = getattr(tf.recipes, name)(sfreq)["features"].fit(X)
        seconds = best_seconds(partial(step.transform, X))[0] / len(X)
        gigabytes = 450_000 * 8 * len(step.get_feature_names_out()) / 1e9
        yield [
            f"`{name}`",
            sfreq,
            f"{1000 * seconds:,.0f}",
            f"{125 * seconds:,.1f}",
            f"{gigabytes:.1f}",
        ]


def section(data):
    plain, nested = best_seconds(partial(search, data, None), partial(search, data, 2))
    return TEXT.format(
        threads=table(
            ["step", "`n_jobs=1`, s", "`n_jobs=2`, s", "ratio", "two processes"], threads(data)
        ),
        plain=plain,
        nested=nested,
        costs=table(["recipe", "Hz", "ms an epoch", "core-hours", "features, GB"], costs(data)),
    )
